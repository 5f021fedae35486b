"""A plain list of barcodes, with no positions."""

import re

from app.errors import quote
from app.files.cells.problems import invalid
from app.files.racks.options import RackOptions
from app.files.racks.scans import Scan, Scans, is_gap, is_no_read, position, rack_titled, roles_in
from app.files.tables.named_column import columns_headed, named_column
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table, used_columns
from app.files.tables.unused import unused_block, unused_columns

_PLACED = re.compile(r"(?i)[a-p]\d\d? ?[:=]")  # as in `A1=FR001`


def locate_plain(table: Table, options: RackOptions) -> Candidate[Scans] | None:
    """Any other column might hold positions, so there may be one only if `item_column` is set."""
    header = _header(table.rows, options)
    below = (row for row in table.rows if not header or row.number > header.number)
    body = [row for row in below if not rack_titled(row)]
    columns = used_columns(body)
    roles = roles_in(header) if header else {}
    if not body or options.well_column or options.plate_column or roles.keys() & {"well", "row"}:
        return None
    if any(position(cell) == (0, 0) or _PLACED.match(cell) for row in body for cell in row.cells):
        return None
    if len(columns) > 1 + bool(options.priors_column) and not options.item_column:
        return None
    if not roles and not any(re.search(r"\d", cell) for row in body for cell in row.cells):
        return None
    return Candidate(0, lambda: _read(table, header, body, options))


def _header(rows: list[Row], options: RackOptions) -> Row | None:
    asked = [n for n in (options.item_column, options.priors_column) if n and not n.isdigit()]
    for row in rows[:20]:
        # `Tube 1` is a tube.
        is_known = roles_in(row) and not re.search(r"\d$", row.filled[0])
        if is_known or any(columns_headed(name, row) for name in asked):
            return row
    return None


def _read(table: Table, header: Row | None, body: list[Row], options: RackOptions) -> Scans:
    width = max(len(row.cells) for row in table.rows)
    tube, risk = (
        named_column(name, given, header, width) if (given := getattr(options, name)) else None
        for name in ("item_column", "priors_column")
    )
    if tube is None:
        tube = next((column for column in used_columns(body) if column != risk), 0)
    if tube == risk:
        raise invalid("the file has no column of barcodes beside the one of risks")
    doubts = []
    lines = {row.number for row in body if row.cell(tube).strip("-")}
    if unclear := sorted({*range(body[0].number, body[-1].number)} - lines)[:1]:
        doubts.append(
            f"{table.place(unclear[0]).capitalize()} has no barcode, so check the tubes' "
            "positions. An empty line is skipped, but a dash or NO TUBE keeps a position empty."
        )
    first, *rest = (row.cell(tube) for row in body)
    is_word = not (re.search(r"\d", first) or is_gap(first) or is_no_read(first))
    if not header and is_word and 2 * sum(bool(re.search(r"\d", c)) for c in rest) > len(rest):
        header, *body = body
        doubts.append(f"The first line, {quote(first)}, was taken for a heading and not a tube.")
    scans = [
        Scan("", None, row.cell(tube), table.place(row.number, tube), row.cell(risk))
        for row in body
    ]
    read = {row.number for row in (header, *body) if row}
    unused = unused_block(table, [row for row in table.rows if row.number not in read])
    unused += unused_columns(table, header, body, (tube, risk))
    return Scans(scans, unused, header.cell(risk) if header else "", doubts)
