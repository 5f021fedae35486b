"""Finding the row of headings above a sheet's results."""

import re
from functools import partial

from app.files.cells.headings import is_heading, key
from app.files.results.headed.blocks import WIDEST
from app.files.results.headed.columns import holds_results, holds_words
from app.files.results.headed.headings import KEYS, find_roles, flag_named, measure_named
from app.files.results.headed.tabular import read_tables
from app.files.results.instruments import TABLE, recognise
from app.files.results.records import ReadContext, Results
from app.files.tables.column import Column
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table, used_columns

_SECTION = re.compile(r"\[[\w ]+\]")
_TITLE_ROWS = 200


def locate_table(table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    """The best header row: an export's, else one that names both a pool and a result."""
    best: tuple[int, int] | None = None
    section, n_titled = "", 0
    for index, row in enumerate(table.rows):
        if _is_section(row):
            section = key(row.cells[0])
        # An export's results may follow thousands of rows of curves, but they have a title.
        if index > _TITLE_ROWS:
            is_titled = len(table.rows[index - 1].cells) == 1 < len(row.cells)
            n_titled += is_titled
            if not is_titled or n_titled > _TITLE_ROWS:
                continue
        if len(row.filled) < 2 or len(row.cells) > WIDEST:
            continue
        rank = _rank(row, table.rows[index + 1 : index + 50], ctx)
        # An export may repeat Ct in other sections and sheets.
        if rank >= 3 and "results" in (section, key(table.sheet or "")):
            rank += recognise(row.cells).counts_wells
        if rank and (best is None or rank > best[0]):
            best = rank, index
    if best is None:
        return None
    header = table.rows[best[1]]
    if key(table.sheet or "") == "results" and "QuantStudio" in str(table.rows[: best[1]][:40]):
        best = 5, best[1]  # its sheets of calls repeat this one
    read = partial(read_tables, table, _section_around(table, best[1]), header, ctx)
    return Candidate(best[0], read, header)


def locate_by_names(table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    """A column of the pools' names, under headings that say nothing or under none."""
    for index, row in enumerate(table.rows[:_TITLE_ROWS]):
        names = [at for at, cell in enumerate(row.cells[:WIDEST]) if ctx.is_plain_name(cell)]
        if len(names) != 1:
            continue
        body = [each for each in table.rows[index:] if len(each.filled) > 1]
        if not body or sum(ctx.is_plain_name(r.cell(names[0])) for r in table.rows[index:]) < 2:
            return None
        while index and _is_data(table.rows[index - 1], names[0], ctx):
            index -= 1
        above = table.rows[index - 1] if index else None
        if above and 1 < len(above.cells) <= WIDEST and not above.cells[0].endswith(":"):
            rows, header = table.rows, above
        elif above and measure_named(above.filled[-1]) and len(above.filled) == 1:
            header = Row(above.number, [""] * (len(body[0].cells) - 1) + above.filled)
            rows = [*table.rows[: index - 1], header, *table.rows[index:]]
        else:
            header = Row(row.number, [""] * min(WIDEST, *(len(each.cells) for each in body)))
            rows = [*table.rows[:index], header, *table.rows[index:]]
        columns = [c for c in Column.split(Row(0, []), body[:50]) if c.index != names[0]]
        is_plain = len(used_columns(body)) == 2 and columns and holds_results(columns[0], ctx.terms)
        rank = int(is_plain or any(holds_words(column, ctx.terms) for column in columns))
        return Candidate(rank, partial(read_tables, table, rows, header, ctx), header)
    return None


def locate_by_key(table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    """As a last resort, any heading of pools or wells, so that a refusal can quote the cells."""
    for row in table.rows[:_TITLE_ROWS]:
        if len(row.filled) > 1 and len(row.cells) <= WIDEST and KEYS & find_roles(row).keys():
            return Candidate(0, partial(read_tables, table, table.rows, row, ctx), row)
    return None


def _is_data(row: Row, names: int, ctx: ReadContext) -> bool:
    """A control, say, that stands above the first pool."""
    if not row.cell(names) or is_heading(row.cell(names)):
        return False
    return any(ctx.terms.shows(c) is not None for c in row.filled)


def _is_section(row: Row) -> bool:
    return len(row.cells) == 1 and _SECTION.fullmatch(row.cells[0]) is not None


def _section_around(table: Table, index: int) -> list[Row]:
    rows = table.rows
    if recognise(rows[index].cells) is TABLE:
        return rows  # in a table made by hand, `[RP]` is a title like any other
    start = next((at for at in range(index, -1, -1) if _is_section(rows[at])), 0)
    stop = next((at for at in range(index, len(rows)) if _is_section(rows[at])), len(rows))
    return rows[start:stop]


def _rank(row: Row, below: list[Row], ctx: ReadContext) -> int:
    options, terms = ctx.options, ctx.terms
    stated = (options.column, options.pool_column, options.item_column, options.well_column)
    keys = set(map(key, row.filled))
    if options.column is not None and key(options.column) in keys:
        return 4
    if options.column is None and "ct" in recognise(row.cells).columns:
        return 5
    roles = find_roles(row)
    named = [at for at, cell in enumerate(row.cells) if measure_named(cell)]
    if not KEYS.isdisjoint(roles) or any(key(heading) in keys for heading in stated if heading):
        if named:
            return 4
        if sum(map(ctx.is_plain_name, row.filled)) > 1:
            return 0  # the pools stand along this row
        if len(row.filled) == 2 and terms.is_value(row.filled[1]):
            return 0  # such as `Samples,96`
        if "task" in roles and ("dye" in roles or "target" in roles):
            return 0  # an export's other figures, such as thresholds, are no results
        return 2 * any(
            column.heading
            and column.index not in roles.values()
            and flag_named(column.heading) in (None, "call", "status")
            and holds_results(column, terms)
            for column in Column.split(row, below)
        )
    # The names may stand under a blank or unknown heading.
    if any(terms.is_value(cell) or ctx.is_plain_name(cell) for cell in row.filled):
        return 0
    cells = [later.cell(column) for later in below for column in named]
    filled = list(filter(None, cells))
    return 2 * (2 * sum(map(terms.is_value, filled)) > len(filled) > 0)
