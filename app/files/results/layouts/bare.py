"""Results with no row of headings: a column or a row of values, or names beside values."""

import re
from collections.abc import Callable
from functools import partial

from app.errors import quote
from app.files.cells.headings import CT_WORDS, key
from app.files.cells.labels import restore
from app.files.cells.problems import ambiguous
from app.files.cells.wells import PlateSize, Well
from app.files.results.headed.tabular import rows_outside
from app.files.results.instruments import GRID, TABLE
from app.files.results.layouts.from_json import table_from_json
from app.files.results.layouts.lone import is_value_heading, names_ct, read_column, read_row
from app.files.results.records import ReadContext, Record, Results
from app.files.results.wording.values import Vocabulary
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table, used_columns

__all__ = ["locate_bare", "table_from_json"]

_DECIMAL = re.compile(r"-?[0-9]+,[0-9]+")


def locate_bare(table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    rows, n_pools = _rejoin_decimals(table, ctx), ctx.expected.n_pools
    start = _first_data_row(rows, ctx.terms)
    if start is None:
        return None
    header, body = rows[start - 1] if start else None, rows[start:]
    columns = used_columns(body)
    rank = 1
    read: Callable[[], Results]
    if len(columns) == 1:
        rank += header is not None and is_value_heading(header)
        read = partial(read_column, table, header, body, n_pools)
    elif len(body) == 1 and (len(columns) > 2 or n_pools > 1):
        read = partial(read_row, table, header, body[0], n_pools)
    elif len(columns) == 2:
        read = partial(_pairs, table, header, body, columns, ctx.terms)
    elif grid := _bare_grid(table, body, n_pools):
        read = partial(Results, GRID, grid[1], plate=grid[0])
    else:
        return None
    return Candidate(rank, partial(_with_other_rows, table, header, read))


def _with_other_rows(table: Table, header: Row | None, read: Callable[[], Results]) -> Results:
    results = read()
    used = {record.row for record in results.records}
    if header and (is_value_heading(header) or results.instrument is TABLE):
        used.add(header.number)
    results.other_rows = rows_outside(table, used)
    return results


def _bare_grid(
    table: Table, rows: list[Row], n_pools: int
) -> tuple[PlateSize, list[Record]] | None:
    """A grid with no column numbers counts only if it has a plate's full width."""
    columns = used_columns(rows)
    lettered = [row.cell(columns[0]).upper() for row in rows] == list(
        "ABCDEFGHIJKLMNOP"[: len(rows)]
    )
    first = columns[0] + lettered
    size = next((size for size in PlateSize if size.columns == columns[-1] + 1 - first), None)
    if size is None or not 1 < len(rows) <= size.rows:
        return None
    if not lettered and len(rows) not in (size.rows, -(-n_pools // size.columns)):
        return None
    if not lettered and len(rows) < size.rows and rows[-1].number - rows[0].number >= len(rows):
        return None  # an empty line may be an empty row of the plate
    records = [
        Record(
            table, row.number, first + column, row.cell(first + column), well=str(Well(at, column))
        )
        for at, row in enumerate(rows)
        for column in range(size.columns)
    ]
    return size, records


def _rejoin_decimals(table: Table, ctx: ReadContext) -> list[Row]:
    """A lone column of `29,88` splits at the commas, as `pool,value` would."""
    rows, is_value = table.rows, ctx.terms.is_value
    split = [row for row in rows if len(row.cells) > 1 and is_value(row.cells[-1])]
    if (
        not split
        or table.delimiter != "comma"
        or not all(_DECIMAL.fullmatch(",".join(r.cells)) for r in split)
    ):
        return rows
    whole = [row for row in rows if len(row.cells) == 1 and is_value(row.cells[0])]
    if not whole and not any(map(is_value_heading, rows)):
        return rows
    firsts = [row.cells[0] for row in sorted(split + whole)]
    numbers = [[str(base + n) for n in range(ctx.expected.n_pools)] for base in (0, 1)]
    for names in [list(ctx.expected.names), *numbers]:
        if names and set(names) <= set(firsts) and len(set(firsts)) == len(firsts):
            if whole and firsts[: len(names)] != names:
                raise ambiguous(
                    f"{table.place(split[0].number)} may be a pool and its result, or a number "
                    "with a decimal comma: head the columns `pool,result`, or set delimiter=tab",
                    "delimiter",
                    ["tab"],
                )
            return rows
    joined = {row.number for row in split}
    return [Row(r.number, [",".join(r.cells)]) if r.number in joined else r for r in rows]


def _first_data_row(rows: list[Row], terms: Vocabulary) -> int | None:
    """Titles are skipped, and `Operator,7` above a lone column too. A value never is."""
    is_value = terms.is_value
    ending = [row for row in rows if is_value(row.cells[-1]) and not is_value_heading(row)]
    if not ending:
        return None
    lone = 2 * sum(len(row.filled) == 1 for row in ending) > len(ending)
    for start, row in enumerate(rows):
        if lone and start and len(row.filled) == 1 and key(rows[start - 1].cells[-1]) in CT_WORDS:
            return start  # whatever it holds, so that a slip here is named as one
        if is_value_heading(row) and not (start and is_value(row.cells[-1])):
            continue
        if lone and len(row.filled) > 1 and not is_value(row.filled[0]):
            continue
        if is_value(row.cells[-1]) or sum(map(is_value, row.filled)) > 1:
            return start
    return None


def _pairs(
    table: Table, header: Row | None, body: list[Row], columns: list[int], terms: Vocabulary
) -> Results:
    names, values = columns

    def readable(column: int) -> int:
        return sum(terms.is_value(row.cell(column)) for row in body)

    if readable(names) > readable(values) and 2 * readable(values) < len(body):
        names, values = values, names
    if 2 * readable(values) < len(body):
        raise ambiguous(
            f"neither column holds results, as in {quote(' '.join(body[-1].filled))}: head them "
            "`pool,result`"
        )
    # A pool with a blank result may stand above the first value.
    if header is not None and len(header.filled) == 1 and header.cell(names):
        body = [header, *body] if any(map(str.isdigit, header.cell(names))) else body
    records = [
        Record(table, row.number, values, row.cell(values), restore(row.cell(names)))
        for row in body
    ]
    return Results(TABLE, records, holds_ct=names_ct(header))
