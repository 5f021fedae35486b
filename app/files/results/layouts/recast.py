"""Results of another shape, recast as a table so that one reader judges them all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from app.files.results.headed.headings import measure_named
from app.files.results.headed.tabular import read_tables, rows_outside
from app.files.results.records import ReadContext, Results
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table, trimmed

_MOST_LINES = 50


@dataclass(frozen=True, kw_only=True)
class Recast(Table):
    """Its first row is the headings. Its places are those of the file."""

    origin: Callable[[int, int | None], str]

    def place(self, row: int, column: int | None = None) -> str:
        return self.origin(row, column)


def recast(
    lines: list[list[str]], origin: Callable[[int, int | None], str], sheet: str | None = None
) -> Recast:
    """`origin` takes an index of `lines`."""
    rows = [Row(at, cells) for at, line in enumerate(lines) if (cells := trimmed(line))]
    return Recast(rows, sheet, origin=origin)


def locate_turned(table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    """A table on its side: the pools along a row, above lines such as `Ct` and `Status`."""
    for at, names in enumerate(table.rows[:_MOST_LINES]):
        if 2 * sum(map(ctx.is_plain_name, names.filled)) > max(ctx.n_names, 2):
            lines = table.rows[at : at + _MOST_LINES]
            is_captioned = len(lines) > 2 and (
                not names.cell(0) or not ctx.is_name(names.filled[0])
            )
            if is_captioned and any(measure_named(row.filled[0]) for row in lines[1:]):
                return Candidate(2, partial(_read_turned, table, lines, ctx))
    return None


def _read_turned(table: Table, lines: list[Row], ctx: ReadContext) -> Results:
    first = min(row.cells.index(row.filled[0]) for row in lines)
    width = max(len(row.cells) for row in lines)
    ctx.limits.check("max_file_cells", width * len(lines), "cells")
    turned = recast(
        [[row.cell(column) for row in lines] for column in range(first, width)],
        lambda row, column: table.place(lines[column or 0].number, first + row),
        table.sheet,
    )
    results = read_tables(turned, turned.rows, turned.rows[0], ctx)
    results.other_rows += rows_outside(table, {row.number for row in lines})
    return results
