"""Barcodes laid out as the rack is, with or without row letters and column numbers."""

from functools import partial

from app.errors import quote
from app.files.cells.problems import invalid
from app.files.cells.wells import Well
from app.files.racks.scans import Scan, Scans, position, rack_titled
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table
from app.files.tables.unused import unused_block

_BARE_SHAPES = ((8, 12), (16, 24))


def locate_grid(table: Table) -> Candidate[Scans] | None:
    pairs = zip(table.rows, table.rows[1:], strict=False)
    if any(_numbered(top) and position(f"{row.filled[0]}1") for top, row in pairs):
        return Candidate(2, partial(_read_grids, table))
    # Only a full rectangle from the first line shows where A1 is.
    shape = (table.rows[-1].number, max(len(row.cells) for row in table.rows))
    listed = all(any(map(position, row.cells[:4])) for row in table.rows[1:])
    return (
        Candidate(1, partial(_read_bare, table)) if shape in _BARE_SHAPES and not listed else None
    )


def _numbered(row: Row) -> bool:
    """Whether the row counts columns, perhaps after a corner cell."""
    cells = [cell.lstrip("0") for cell in row.filled]
    cells = cells if cells[0] == "1" else cells[1:]
    return 1 < len(cells) <= 24 and cells == [str(n) for n in range(1, len(cells) + 1)]


def _read_grids(table: Table) -> Scans:
    """Each grid is a rack."""
    scans: list[Scan] = []
    others: list[Row] = []
    racks: list[str] = []
    top, title = None, ""
    for row in table.rows:
        first = position(f"{row.filled[0]}1")
        if _numbered(row):
            top = row
            racks.append(title or f"grid {len(racks) + 1}")
            title = ""
        elif top and first:
            letter = row.cells.index(row.filled[0])
            count = int(top.cells[-1])
            # A row of numbers with no corner cell starts above the letters.
            start = max(len(top.cells) - count, letter + 1)
            for column, cell in enumerate(row.cells[letter + 1 :], letter + 1):
                place = table.place(row.number, column)
                if 0 <= column - start < count:
                    scans.append(Scan(racks[-1], Well(first.row, column - start), cell, place))
                elif cell:
                    raise invalid(f"{place}: {quote(cell)} has no column number above it")
        elif top and len(row.filled) > 4:
            raise invalid(f"{table.place(row.number)}: {quote(row.filled[0])} is not a row letter")
        else:
            title = rack_titled(row) or title
            others.append(row)
    return Scans(scans, unused_block(table, others))


def _read_bare(table: Table) -> Scans:
    scans = [
        Scan("", Well(row.number - 1, column), cell, table.place(row.number, column))
        for row in table.rows
        for column, cell in enumerate(row.cells)
    ]
    return Scans(scans, [])
