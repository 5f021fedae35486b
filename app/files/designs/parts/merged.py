"""Cells that were merged, or left blank or dittoed below the first of a group."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import pairwise

from app.files.cells.headings import is_heading
from app.files.designs.marks import mark_of
from app.files.designs.parts.columns import DesignColumn
from app.files.designs.parts.sheet import Sheet
from app.files.tables.table import Row, Table
from app.limits import Limits

_DITTO = {'"', "''", "〃", "”", "„", "ditto", "same", "same as above", "as above", "idem", "^", "↓"}


def unmerged(table: Table, limits: Limits) -> Table:
    """A merged cell holds for every row that it spans, and a matrix's mark for every column."""
    if not table.merged:
        return table
    area = sum((end - top + 1) * (right - left + 1) for top, left, end, right in table.merged)
    limits.check("max_file_cells", area, "merged cells")
    numbers = [row.number for row in table.rows]
    rows = [Row(row.number, list(row.cells)) for row in table.rows]
    for top, left, bottom, right in table.merged:
        first, stop = bisect_left(numbers, top), bisect_right(numbers, bottom)
        cell = rows[first].cell(left) if first < stop and numbers[first] == top else ""
        if not cell or is_heading(cell):
            continue
        end = right + 1 if mark_of(cell) and left else left + 1
        for row in rows[first:stop]:
            row.cells.extend([""] * (end - len(row.cells)))
            row.cells[left:end] = [cell] * (end - left)
    return replace(table, rows=rows)


def is_evenly_spaced(sheet: Sheet, column: DesignColumn) -> bool:
    at = [index for index, row in enumerate(sheet.rows) if row.number in column.cells]
    steps = {after - before for before, after in pairwise([*at, len(sheet.rows)])}
    return len(at) > 1 and len(steps) == 1


def fill_down(
    sheet: Sheet, column: DesignColumn, among: list[DesignColumn], within: list[DesignColumn]
) -> bool:
    """Fill the column's blanks on the rows that `among` has, if it names each group once.

    A name may come again under another value of the columns `within`.
    """
    numbers = [r.number for r in sheet.rows]
    if any(cell.casefold() in _DITTO for cell in column.values):
        dittoed = {row for row, cell in column.cells.items() if cell.casefold() in _DITTO}
        numbers = [row for row in numbers if row in column.cells]
        heads = [row for row in numbers if row not in dittoed]
    elif len(column.cells) == len(numbers):
        return False
    else:
        held = set(column.cells).union(*(other.cells for other in among))
        numbers = [row for row in numbers if row in held]
        heads = list(column.cells)
        groups = {(column.cells[row], *(c.cells.get(row) for c in within)) for row in heads}
        followed = sum(a in column.cells and b not in column.cells for a, b in pairwise(numbers))
        if len(groups) < len(heads) or 2 * followed < len(heads):
            return False
    if not heads or heads[0] != numbers[0]:
        return False
    sheet.warnings.append(f"In {column}, a blank or a ditto was read as the cell above it.")
    starts, cell, cells = set(heads), "", {}
    for row in numbers:
        cells[row] = cell = column.cells[row] if row in starts else cell
    column.refill(cells)
    return True
