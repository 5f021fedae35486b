"""Finding a table's columns by their headings, where each has a known job."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from app.files.cells.headings import key
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.tables.named_column import columns_headed, named_column
from app.files.tables.source import choose_sheet
from app.files.tables.table import Row, Table


class Wanted(NamedTuple):
    holds: str  # for messages
    patterns: str  # of its heading's `key`, with spaces between them and the most telling first
    stated: str | None = None  # the user's heading or number
    required: bool = True
    several: bool = False  # whether more than one may match, of which the first is given

    def among(self, row: Row) -> list[int]:
        if self.stated is not None:
            return columns_headed(self.stated, row)
        keys = list(map(key, row.cells))
        for pattern in self.patterns.split():
            if found := [at for at, plain in enumerate(keys) if re.fullmatch(pattern, plain)]:
                return found
        return []


class _Header(NamedTuple):
    rank: int
    row: Row


def _find_header(table: Table, wanted: Mapping[str, Wanted]) -> _Header | None:
    """The widest row with the most of the headings. An export's may follow thousands of rows."""
    rows = (row for row in table.rows if sum(c[:1].isalpha() for c in row.cells) > 1)
    headers = (_Header(sum(bool(each.among(row)) for each in wanted.values()), row) for row in rows)
    best = max(headers, key=lambda header: (header.rank, len(header.row.filled)), default=None)
    if best is None:
        return None
    # R numbers its rows, and writes no heading above the numbers.
    row, below = best.row, [row for row in table.rows if row.number > best.row.number]
    if below and all(
        len(each.cells) == len(row.cells) + 1 and each.cells[0] == str(count)
        for count, each in enumerate(below, 1)
    ):
        return _Header(best.rank, Row(row.number, ["", *row.cells]))
    return best


def locate_columns(
    tables: tuple[Table, ...], wanted: Mapping[str, Wanted], noun: str
) -> tuple[Table, Row, dict[str, int]]:
    """The sheet, its header, and each column that it has. `wanted` is keyed by parameter."""
    if not (found := choose_sheet(tables, lambda table: _find_header(table, wanted), noun)):
        needed = " and for ".join(each.holds for each in wanted.values() if each.required)
        raise invalid(f"the file needs a row of headings, with one for {needed}")
    table, (_, header) = found
    return table, header, _find_columns(header, wanted)


def _find_columns(header: Row, wanted: Mapping[str, Wanted]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for parameter, each in wanted.items():
        found = [at for at in each.among(header) if at not in columns.values()]
        if each.stated is not None:
            found = [named_column(parameter, each.stated, header, len(header.cells))]
        if len(found) > 1 and not each.several:
            names = listing([header.cells[at] for at in found])
            raise ambiguous(
                f"{names} could each hold {each.holds}: set `{parameter}`",
                parameter,
                [header.cells[at] for at in found],
            )
        if found:
            columns[parameter] = found[0]
        elif each.required:
            among = f" among {listing(header.filled, 20)}"
            raise ambiguous(
                f"there is no heading for {each.holds}{among}: set `{parameter}`",
                parameter,
                header.filled,
            )
    return columns
