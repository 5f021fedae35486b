"""What stands around a matrix and is no part of it: totals, plates, volumes and other tables."""

from collections import Counter

from app.errors import quote
from app.files.cells.headings import VALUE_WORDS, key
from app.files.cells.labels import shape
from app.files.cells.problems import ambiguous, listing
from app.files.designs.marks import is_binary, is_mark
from app.files.designs.parts.columns import DesignColumn
from app.files.designs.parts.plates import plate_numbers
from app.files.designs.parts.roles import role_of
from app.files.tables.table import Row, Table

_OTHER_HEADINGS = VALUE_WORDS | {"total", "totals", "sum", "note", "notes", "comment", "comments"}
_ATTRIBUTES = ("metadata", "volume", "count", "well", "plate", "name", "test", "person")
_MOST_BLOCKS = 50


def matrix_rows(
    table: Table, header: Row | None, rows: list[Row]
) -> tuple[list[Row], list[list[Row]]]:
    """The matrix's own rows, and the blocks below or among them."""
    body: list[Row] = []
    blocks: list[list[Row]] = []
    is_foreign = False
    for before, row in zip([header, *rows], rows, strict=False):
        is_apart = before is not None and row.number > before.number + 1
        if header and row.cells == header.cells and body:
            is_foreign = False
        elif is_foreign:
            blocks[-1].append(row)
        elif body and is_apart and len(row.filled) > 1 and not any(map(is_mark, row.cells[:200])):
            is_foreign = True
            blocks.append([row])
        elif body and (_is_margin(row, body[0]) or _is_remark(row, body[0])):
            blocks.append([row])
        else:
            body.append(row)
    for top, *rest in blocks:
        cells = [cell for row in rest[:20] for cell in row.cells[1:200]]
        if len(top.filled) > 2 and cells and all(is_mark(cell) or not cell for cell in cells):
            raise ambiguous(
                f"{table.place(top.number)}: {quote(', '.join(top.filled[:4]))} starts a second "
                "matrix. Join the two, or give each a file or a `sheet`"
            )
    rest = [row for block in blocks[_MOST_BLOCKS:] for row in block]
    return body, blocks[:_MOST_BLOCKS] + ([rest] if rest else [])


def _is_margin(row: Row, first: Row) -> bool:
    """A row of totals or volumes. Below labels that are words, only the plainest names count."""
    label = row.filled[0]
    if any(map(str.isdigit, label)) or is_mark(label):
        return False
    is_series = any(map(str.isdigit, first.filled[0]))
    if key(label) == "all":  # pandas' name for the totals
        return not is_binary(row)
    return key(label) in _OTHER_HEADINGS or (
        is_series and role_of(label).kind in ("volume", "count")
    )


def _is_remark(row: Row, first: Row) -> bool:
    cell = row.filled[0]
    is_unlike = "#" in shape(first.filled[0]) != shape(cell)
    return len(row.filled) == 1 and " " in cell and is_unlike


def find_other_columns(
    header: Row | None, body: list[Row], columns: list[int], label_column: int | None
) -> tuple[dict[int, str], list[str]]:
    """The name of each column that is no item or pool, and warnings about doubtful ones."""
    if header is None:
        return {}, []
    shapes = Counter(shape(header.cell(column)) for column in columns)
    is_series = 2 * sum(n for each, n in shapes.items() if "#" in each) >= len(columns)
    others, odd = {}, []
    for column in columns:
        heading = header.cell(column)
        cells = [cell for row in body[:50] if (cell := row.cell(column))]
        is_odd = is_series and shapes[shape(heading)] == 1 and len(columns) > 2
        is_known = is_odd and role_of(heading).kind in _ATTRIBUTES and not heading[-1].isdigit()
        is_known |= (
            is_odd and "#" not in shape(heading) and 2 * sum(map(is_mark, cells)) < len(cells)
        )
        counts_rows = label_column is not None and column < label_column and not key(heading)
        is_index = counts_rows or (key(heading) in ("no", "index") and is_series)
        if key(heading) in _OTHER_HEADINGS or is_known or is_index or _is_prose(cells):
            others[column] = heading or f"column {column + 1}"
        elif is_odd and "#" not in shape(heading) and heading and max(shapes.values()) > 1:
            odd.append(heading)
    doubt = f"These headings are unlike the others, and were read as labels: {listing(odd)}."
    return others, [doubt] if odd else []


def _is_prose(cells: list[str]) -> bool:
    return bool(cells) and all(
        not is_mark(cell) and len(cell) > 1 and any(map(str.isalpha, cell)) and cell[0] != "#"
        for cell in cells
    )


def labels_of(
    header: Row | None, body: list[Row], column: int, others: list[int], is_given: bool
) -> tuple[list[str], int | None]:
    """The rows' labels, with their plates where they repeat, and the column of those plates."""
    labels = [row.cell(column) for row in body]
    if len(set(labels)) < len(labels):
        for other in others:
            cells = {row.number: row.cell(other) for row in body}
            is_plate = is_given or (header and role_of(header.cell(other)).kind == "plate")
            if is_plate and all(cells.values()) and all(labels):
                number_of = plate_numbers(DesignColumn(other, "", cells))
                return [f"{number_of[r.cell(other)]}:{r.cell(column)}" for r in body], other
    return labels, None


find_asides = find_other_columns  # its released name
