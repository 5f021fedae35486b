"""A design as a 0/1 matrix, with or without labels."""

import re
from collections.abc import Callable
from itertools import pairwise

from app.errors import quote
from app.files.cells.headings import Side, side_named
from app.files.cells.labels import counting_labels, is_rounded, restore, rounded_barcode
from app.files.cells.problems import invalid, listing
from app.files.cells.saved import unwrapped
from app.files.designs.draft import Draft, check_labels
from app.files.designs.marks import is_binary, is_mark, mark_of, repeats_marks
from app.files.designs.options import NO_OPTIONS, DesignOptions
from app.files.designs.parts.margins import find_other_columns, labels_of, matrix_rows
from app.files.designs.parts.roles import role_of
from app.files.designs.spellings import warn_of_slips
from app.files.tables.named_column import named_column
from app.files.tables.table import Row, Table, used_columns
from app.files.tables.unused import unused_block, unused_columns

# The corner cell of an export, by whether the pools and the items have labels.
CORNERS = {
    (True, True): "pool",
    (True, False): "pool / item index",
    (False, True): "pool index / item",
    (False, False): "pool index / item index",
}


def read_matrix(table: Table, options: DesignOptions = NO_OPTIONS) -> Draft:
    header, rows = _split(table.rows)
    if not rows:
        raise invalid("the matrix has no row of zeros and ones")
    above = [row for row in table.rows if row.number < (header or rows[0]).number]
    body, below = matrix_rows(table, header, rows)
    columns = used_columns([*body, header] if header else body)
    given = _given_columns(options, header, columns[-1] + 1)
    ignored = {
        named_column("ignore_column", n, header, columns[-1] + 1) for n in options.ignore_column
    }
    columns = [c for c in columns if c not in ignored and c not in given.values()]
    if not columns:
        raise invalid("the matrix has no column of zeros and ones")
    label_column = next((at for name, at in given.items() if name != "plate_column"), None)
    if label_column is None:
        label_column = _label_column(header, body, columns)
    columns = [column for column in columns if column != label_column]
    if (
        header
        and columns
        and label_column is not None
        and _lacks_corner(header, label_column, columns)
    ):
        header = Row(header.number, ["", *header.cells])
    others, warnings = find_other_columns(header, body, columns, label_column)
    columns = [column for column in columns if column not in others]

    draft = Draft(
        "matrix",
        _members(table, body, columns),
        len(columns),
        counting_labels(len(body)),
        counting_labels(len(columns)),
        warnings=warnings,
    )
    used = {*columns, label_column}
    if label_column is not None:
        plates = [given["plate_column"]] if "plate_column" in given else list(others)
        cells, plate = labels_of(header, body, label_column, plates, "plate_column" in given)
        draft.row_labels = _labels(cells, lambda at: table.place(body[at].number, label_column))
        used.add(plate)
        warn_of_slips(draft.row_labels, warnings)
    if header:
        top, cells = header.number, [header.cell(column) for column in columns]
        draft.column_labels = _labels(cells, lambda at: table.place(top, columns[at]))
        _read_corner(draft, header.cell(label_column))
        draft.headings = header.filled
    if options.item_column or options.pool_column or options.well_column:
        draft.heading = "items" if options.item_column else "pools"
    left_out = [name for column, name in others.items() if column not in used]
    if left_out := left_out + [block[0].filled[0] for block in below]:
        warnings.insert(
            0, f"These were left out, since they are not part of the matrix: {listing(left_out)}."
        )
    gaps = [b.number for a, b in pairwise(body) if b.number > a.number + 1]
    if label_column is None and 0 < 2 * len(gaps) < len(body):
        warnings.append(f"The rows from {table.place(gaps[0])} on were read as the same matrix.")
    draft.unused = unused_columns(table, header, body, {c for c in used if c is not None})
    draft.unused += [part for block in [above, *below] for part in unused_block(table, block)]
    return draft


def _given_columns(options: DesignOptions, header: Row | None, width: int) -> dict[str, int]:
    names = [("pool_column", name) for name in options.pool_column]
    names += [("item_column", name) for name in options.item_column]
    names += [("well_column", options.well_column)] if options.well_column else []
    if len(names) > 1:
        raise invalid(
            "a matrix has one column of labels: give one `pool_column`, `item_column` or "
            "`well_column`"
        )
    names += [("plate_column", options.plate_column)] if options.plate_column else []
    return {parameter: named_column(parameter, name, header, width) for parameter, name in names}


def _labels(cells: list[str], place: Callable[[int], str]) -> list[str]:
    labels = [restore(unwrapped(cell)) for cell in cells]
    for at, label in enumerate(labels):
        if is_rounded(label):
            raise rounded_barcode(place(at), label)
    check_labels(labels, place)
    return labels


def _split(rows: list[Row]) -> tuple[Row | None, list[Row]]:
    """The row of labels, if any, and the matrix below it. Titles above are dropped."""
    width = max(len(row.filled) for row in rows)
    for start, row in enumerate(rows):
        if _corner_side(row.filled[0]) and len(row.filled) == width > 1 and not repeats_marks(row):
            return row, rows[start + 1 :]
        if all(is_mark(cell) for cell in row.filled) or repeats_marks(row):
            break
        # `Version,1` is a title, unless a full row of labels stands above it.
        titled = start > 0 and len(rows[start - 1].filled) >= width - 1
        if is_binary(row) and (titled or len(row.cells) >= min(width, 3)):
            break
    else:
        return None, []
    for above in range(start - 1, -1, -1):
        if len(rows[above].filled) > 1:
            if 2 * len(rows[above].filled) > width:
                return rows[above], rows[above + 1 :]
            break
    return None, rows[start:]


def _label_column(header: Row | None, body: list[Row], columns: list[int]) -> int | None:
    """One headed `pool` or the like, the first, or the last where a table runs right to left."""
    for column in columns[:5] if header else ():
        if header and _corner_side(header.cell(column)) and _is_labelling(header, body, column):
            return column
    for column in (columns[0], columns[-1]):
        cells = [row.cell(column) for row in body]
        heading = header.cell(column) if header else None
        if heading is not None and _corner_side(heading):
            return column
        worded = 2 * sum(bool(cell) and not is_mark(cell) for cell in cells) > len(cells)
        if column != columns[0]:
            return column if worded and heading == "" else None
        counts_up = (
            len(cells) > 1
            and cells[-1] != "1"
            and any(cells == [str(base + at) for at in range(len(cells))] for base in (0, 1))
        )
        if heading == "" or worded or counts_up:
            return column
    return None


def _is_labelling(header: Row, body: list[Row], column: int) -> bool:
    """Past the first column, `Test` may be an assay and `Samples` a count."""
    cells = {row.cell(column) for row in body}
    is_first = not any(header.cells[:column]) and not any(body[0].cells[:column])
    role = role_of(header.cell(column))
    is_pool = role.side == "pools" and not body[0].cell(column).isdigit()
    return is_first or (role.kind == "name" and (len(cells) > 1 or is_pool))


def _lacks_corner(header: Row, label_column: int, columns: list[int]) -> bool:
    """R writes no cell above the row labels."""
    corner = header.cell(label_column)
    return bool(corner) and not _corner_side(corner) and len(header.cells) == columns[-1]


def _members(table: Table, body: list[Row], columns: list[int]) -> list[list[int]]:
    # Blank means "not in the pool" only where no cell says so with a zero.
    has_zeros = any(mark_of(row.cell(c)) is False for row in body[:200] for c in columns[:1000])
    members = []
    for row in body:
        held = []
        for index, column in enumerate(columns):
            if column >= len(row.cells) and not has_zeros:
                break
            cell = row.cell(column)
            mark = mark_of(cell)
            if mark:
                held.append(index)
            elif mark is None and (cell or has_zeros):
                what = quote(cell) if cell else "blank"
                raise invalid(f"{table.place(row.number, column)} is {what}, not 0 or 1")
        members.append(held)
    return members


def _corner_side(corner: str) -> Side | None:
    """In `Sample \\ Pool` the first word names the rows."""
    return side_named(re.split(r"[\\/]", corner)[0])


def _read_corner(draft: Draft, corner: str) -> None:
    draft.heading = _corner_side(corner)
    labelled = next((sides for sides, text in CORNERS.items() if text == corner), (True, True))
    if not labelled[0] and draft.row_labels == [str(i) for i in range(len(draft.members))]:
        draft.row_labels = None
    if not labelled[1] and draft.column_labels == [str(i) for i in range(draft.n_columns)]:
        draft.column_labels = None
