"""A line for each position, with or without headings."""

import re
from functools import partial
from itertools import groupby

from app.errors import quote
from app.files.cells.headings import key
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.cells.wells import Well
from app.files.racks.options import RackOptions
from app.files.racks.scans import Scan, Scans, is_gap, is_no_read, position, rack_titled, roles_in
from app.files.tables.named_column import columns_headed, named_column
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table, used_columns
from app.files.tables.unused import unused_block, unused_columns

_PARAMETERS = {
    "tube": "item_column",
    "well": "well_column",
    "rack": "plate_column",
    "risk": "priors_column",
}
_WHEN = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b.*|.*\d:\d\d.*|20\d\d[01]\d[0-3]\d")


def locate_list(table: Table, options: RackOptions) -> Candidate[Scans] | None:
    asked = [given for name in _PARAMETERS.values() if (given := getattr(options, name))]
    for at, row in enumerate(table.rows[:100]):
        roles = roles_in(row)
        is_named = any(columns_headed(name, row) for name in asked if not name.isdigit())
        if is_named or "well" in roles or {"row", "column"} <= roles.keys():
            return Candidate(2, partial(_read, table, row, options))
        if any(map(position, row.cells)) and len(row.filled) > 1 and not rack_titled(row):
            above = table.rows[at - 1] if at else None
            is_header = above and roles_in(above) and len(above.cells) >= len(row.cells)
            header = above if above and is_header and not rack_titled(above) else None
            return Candidate(1, partial(_read, table, header, options))
    return None


def _read(table: Table, header: Row | None, options: RackOptions) -> Scans:
    roles = roles_in(header) if header else {}
    width = max(len(row.cells) for row in table.rows)
    for role, name in _PARAMETERS.items():
        if given := getattr(options, name):
            column = named_column(name, given, header, width)
            roles = {r: rest for r, cs in roles.items() if (rest := [c for c in cs if c != column])}
            roles[role] = [column]
    at = _position_columns(table, header, roles)
    body, wells, titles, others = _records(table, header, at)
    risk = roles["risk"][0] if "risk" in roles else None
    spare = [c for c in used_columns(body) if c not in (*at, risk) and _may_be_code(body, wells, c)]
    if "tube" in roles or "sample" in roles:
        # A plain `Barcode` that is the same on every line is the rack's.
        tubes = [c for c in roles.get("tube", ()) if len({row.cell(c) for row in body}) > 1]
        named = roles["tube"] if options.item_column else tubes or roles.get("sample")
        tube = _only(named or roles["tube"], header, "barcodes", "item_column")
    else:
        taken = [*roles.get("rack", ()), *roles.get("status", ())]
        tube = _most_varied(body, [c for c in spare if c not in taken], header)
    # With no headings, a code that holds for a stretch of lines and then changes is the rack's.
    changing = [c for c in spare if not header and c != tube and _is_in_stretches(body, c)]
    racks = roles.get("rack") or changing[:1]
    scans, rack = [], ""
    for row, well, title in zip(body, wells, titles, strict=True):
        cell = _says(table, row, tube, roles, [*at, *racks])
        # A spreadsheet may name the rack on its first line alone.
        rack = " ".join(filter(None, map(row.cell, racks))) or title or rack
        scans.append(
            Scan(rack, well, row.cell(cell), table.place(row.number, cell), row.cell(risk))
        )
    unused = unused_columns(table, header, body, {*at, *racks, tube, risk})
    return Scans(scans, unused_block(table, others) + unused, header.cell(risk) if header else "")


def _position_columns(table: Table, header: Row | None, roles: dict[str, list[int]]) -> list[int]:
    """One column of positions, or one of rows and one of columns."""
    rows = [row for row in table.rows if len(row.filled) > 1]
    wells = [
        column
        for column in roles.get("well") or used_columns(rows)[:100]
        if column not in roles.get("tube", ())
        and 2 * sum(bool(position(row.cell(column))) for row in rows)
        >= sum(bool(row.cell(column)) for row in rows if not header or row.number > header.number)
        > 0
    ]
    if "row" in roles and "column" in roles and not (wells and "well" in roles):
        return [roles["row"][0], roles["column"][0]]
    return [_only(wells or roles.get("well", []), header, "positions", "well_column")]


def _records(
    table: Table, header: Row | None, at: list[int]
) -> tuple[list[Row], list[Well], list[str], list[Row]]:
    """The lines of positions, their wells, the rack's title above each, and the other lines."""
    body: list[Row] = []
    wells, titles, others, title = [], [], [], ""
    for row in table.rows:
        cells = [row.cell(column) for column in at]
        if len(at) == 2 and re.fullmatch(r"0?[1-9]|1[0-6]", cells[0]):
            cells[0] = chr(ord("A") + int(cells[0]) - 1)
        is_below = header is None or row.number > header.number
        if header and row.cells == header.cells:
            continue
        if is_below and (well := position("".join(cells))):
            body.append(row)
            wells.append(well)
            titles.append(title)
        elif named := rack_titled(row):
            title = named
        elif is_below and _is_meant_as_record(row, at, has_begun=bool(body or header)):
            raise invalid(
                f"{table.place(row.number, at[0])}: {quote(' '.join(map(row.cell, at)))} is not a "
                "position from A1 to P24"
            )
        else:
            others.append(row)
    if not body:
        raise invalid("the file has headings, but no positions below them")
    return body, wells, titles, others


def _is_meant_as_record(row: Row, at: list[int], *, has_begun: bool) -> bool:
    """`Tubes read: 94` is a remark. `Q1,FR0001` and `,FR0001` are tubes that must not be lost."""
    if re.fullmatch(r"[A-Za-z]{1,2}\d+", row.cell(at[0])):
        return True
    is_remark = any(re.search(r"[:=](\s|$)|[^\W\d]{2} ", cell) for cell in row.filled[:1])
    has_code = any(re.search(r"\d", cell) and not _WHEN.fullmatch(cell) for cell in row.filled)
    return has_begun and has_code and not is_remark


def _may_be_code(body: list[Row], wells: list[Well], column: int) -> bool:
    """Dates, times, line numbers and parts of the position are no barcodes."""
    cells = [row.cell(column) for row in body]
    if all(_WHEN.fullmatch(cell) for cell in cells):
        return False
    plain = [cell.lstrip("0") for cell in cells]
    echoes = (
        [str(well)[0] for well in wells],
        [str(well.row + 1) for well in wells],
        [str(well.column + 1) for well in wells],
        [str(line) for line in range(1, len(body) + 1)],
    )
    return plain not in echoes or max(map(len, cells)) > 3


def _codes(body: list[Row], column: int) -> list[str]:
    cells = (row.cell(column) for row in body)
    return [cell for cell in cells if not is_gap(cell) and not is_no_read(cell)]


def _most_varied(body: list[Row], columns: list[int], header: Row | None) -> int:
    counts = {column: len(set(_codes(body, column))) for column in columns}
    most = max(counts.values(), default=0)
    # A barcode read twice must not hand the choice to another column.
    best = [c for c in columns if counts[c] == most or 2 * counts[c] > max(most, 4)]
    return _only(best, header, "barcodes", "item_column")


def _is_in_stretches(body: list[Row], column: int) -> bool:
    codes = _codes(body, column)
    stretches = [code for code, _ in groupby(codes)]
    numbered = all(re.search(r"\d", code) for code in stretches)
    return numbered and 1 < len(stretches) == len(set(stretches)) < len(codes)


def _only(columns: list[int], header: Row | None, what: str, parameter: str) -> int:
    if not columns:
        raise invalid(
            f"no column holds the tubes' {what}: name one with `{parameter}`"
            + ", or if there are none, the barcodes with `item_column`" * (what == "positions")
        )
    if len(columns) > 1:
        names = [(header and header.cell(column)) or column + 1 for column in columns]
        raise ambiguous(
            f"the columns {listing(names)} could each hold the {what}: set `{parameter}`. If "
            "they all do, put them one below the other",
            parameter,
            names,
        )
    return columns[0]


def _says(table: Table, row: Row, tube: int, roles: dict[str, list[int]], known: list[int]) -> int:
    """The barcode's column, or the one in which a scanner says that it read none."""
    barcode, statuses = row.cell(tube), roles.get("status", [])
    for column, cell in enumerate(row.cells):
        if not cell or column == tube or column in known or is_no_read(barcode):
            continue
        failed = is_no_read(cell) and len(key(cell)) > 4  # not a 0 or an NA
        if is_gap(barcode) and failed:
            return column
        if is_gap(barcode):
            is_fault = column in statuses and not is_gap(cell) and key(cell) != "ok"
        else:
            is_fault = column in statuses and (failed or (is_gap(cell) and bool(key(cell))))
        if is_fault:
            raise invalid(
                f"{table.place(row.number, column)}: the scanner says {quote(cell)} of "
                f"{' '.join(map(row.cell, known))}. Scan the rack again, or correct that line"
            )
    return tube
