"""Opening a results file, and finding the sheet and the layout that hold its results."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from app.files.cells.problems import invalid, listing
from app.files.results.headed.locate import locate_by_key, locate_by_names, locate_table
from app.files.results.headed.tabular import read_tables
from app.files.results.instruments import RDML, Instrument, recognise
from app.files.results.layouts.bare import locate_bare
from app.files.results.layouts.from_json import beside_outcomes, table_from_json
from app.files.results.layouts.grid import locate_abreast, locate_grid
from app.files.results.layouts.rdml import read_rdml
from app.files.results.layouts.recast import locate_turned
from app.files.results.records import OtherRows, ReadContext, Results
from app.files.results.wording.flags import is_alarm
from app.files.results.wording.names import mentions
from app.files.results.wording.tasks import is_internal_control
from app.files.tables.source import Candidate, Source, choose_sheet, open_source
from app.files.tables.table import Table

_Sheets = list[tuple[Table, Candidate[Results]]]


class Opened(NamedTuple):
    source: Source
    tables: tuple[Table, ...]
    other_rows: Sequence[OtherRows] = ()
    maker: Instrument = RDML


def open_results(data: bytes, ctx: ReadContext) -> Opened:
    options, limits = ctx.options, ctx.limits
    if rdml := read_rdml(data, limits):
        if options.sheet or options.delimiter or options.encoding:
            raise invalid("`sheet`, `delimiter` and `encoding` do not apply to an RDML file")
        return Opened(Source("rdml", "XML"), (rdml[0],), maker=rdml[1])
    source = open_source(data, options, limits)
    if source.format == "json":
        value = source.json(limits)
        table = table_from_json(value, limits)
        return Opened(source, (table,), beside_outcomes(value, table))
    return Opened(source, source.tables(options, limits))


def locate(opened: Opened, table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    if opened.source.format == "rdml":
        read = partial(read_tables, table, table.rows, table.rows[0], ctx, opened.maker)
        return Candidate(4, read, table.rows[0])
    found = [locate_grid(table, ctx), locate_table(table, ctx)]
    return (
        max(filter(None, found), key=lambda candidate: candidate.rank, default=None)
        or locate_abreast(table, ctx)
        or locate_turned(table, ctx)
        or locate_by_names(table, ctx)
        or locate_bare(table, ctx)
        or locate_by_key(table, ctx)
    )


def find_results(opened: Opened, ctx: ReadContext) -> tuple[Table, Results]:
    """The results, and the first sheet that they came from."""
    found = {id(table): locate(opened, table, ctx) for table in opened.tables if table.rows}
    top = max((candidate.rank for candidate in found.values() if candidate), default=0)
    best = [(t, c) for t in opened.tables if (c := found.get(id(t))) and c.rank == top]
    if sheets := _sheets_of_targets(best, ctx):
        return sheets[0][0], _as_targets(sheets)
    # A few rows that name no pool, such as the controls, are no rival to the plate.
    plates = [(t, c) for t, c in best if len(t.rows) > min(ctx.n_names, 12) or _has_names(t, ctx)]
    if len(best) > 1 == len(plates) and _has_names(plates[0][0], ctx):
        return plates[0][0], plates[0][1].read()
    chosen = choose_sheet(opened.tables, lambda table: found[id(table)], "results")
    if chosen is None:
        rows = [row for table in opened.tables for row in table.rows[:4]][:4]
        start = listing([" ".join(row.filled) for row in rows]) or "it"
        raise invalid(
            f"the file holds no results in {start}: "
            "expected a column of values, `pool` or `well` beside `Ct`, `count` or `result`, a "
            "grid shaped like the plate, or an instrument's export. Other words for results go in "
            "`negative` and `positive`"
        )
    return chosen[0], chosen[1].read()


def _has_names(table: Table, ctx: ReadContext) -> bool:
    return any(ctx.is_name(cell) for row in table.rows for cell in row.filled)


def _sheets_of_targets(sheets: _Sheets, ctx: ReadContext) -> _Sheets:
    """All that are like a target's sheet: a control's must count, and no flag may cross over."""
    known = [(t, c) for t, c in sheets if recognise(_headings(c)).sheet_for_each_target]
    sheets = known or sheets
    named = [(t, c) for t, c in sheets if any(mentions(t.sheet or "", k) for k in ctx.targets)]
    if len(sheets) < 2:
        return named if known else []
    if not known and not 0 < len(ctx.targets) <= len(named):
        named = [(t, c) for t, c in sheets if is_internal_control(t.sheet or "")]
    shapes = [_headings(c) for _, c in known or named]
    alike = [(t, c) for t, c in sheets if _headings(c) in shapes and not is_alarm(t.sheet or "")]
    found = named + [each for each in alike if each not in named]
    return found if len(found) > 1 or ctx.targets else []


def _headings(candidate: Candidate[Results]) -> list[str]:
    return candidate.header.cells if candidate.header else []


def _as_targets(sheets: _Sheets) -> Results:
    """Some instruments save a sheet for each target."""
    parts = [(table.sheet or "", candidate.read()) for table, candidate in sheets]
    for sheet, part in parts:
        part.records = [record._replace(target=record.target or sheet) for record in part.records]
    results = parts[0][1]
    results.titled = True
    for sheet, part in parts[1:]:
        results.other_sheets.add(sheet)
        results.records += part.records
        results.other_rows += part.other_rows
        results.unused += part.unused
        results.warnings += part.warnings
        results.controls |= part.controls
    return results
