"""Results under headings: a hand-made table or an instrument's export, or several on one sheet."""

import re
from collections import defaultdict
from itertools import groupby, pairwise

from app.errors import quote
from app.files.cells.problems import invalid
from app.files.cells.wells import PlateSize, parse_well
from app.files.results.headed.blocks import (
    Block,
    is_footnote,
    is_note,
    realigned,
    split_at_titles,
    split_blocks,
    split_panes,
)
from app.files.results.headed.columns import holds_words
from app.files.results.headed.headings import KEYS, measure_named
from app.files.results.headed.measures import (
    Measures,
    check_sense,
    choose_results,
    last_resort,
    name_targets,
)
from app.files.results.headed.qualifying import qualify
from app.files.results.headed.rows import Headed
from app.files.results.instruments import TABLE, Instrument, recognise
from app.files.results.records import OtherRows, ReadContext, Record, Results
from app.files.results.wording.flags import Flag, alarm_in
from app.files.results.wording.names import caseless, is_plate_title
from app.files.results.wording.tasks import plain_role
from app.files.tables.column import Column
from app.files.tables.table import Row, Table
from app.files.tables.unused import unused_columns

_ROLE_NAMES = {"name": "pool"}


def read_tables(
    table: Table,
    rows: list[Row],
    header: Row,
    ctx: ReadContext,
    instrument: Instrument | None = None,
) -> Results:
    """Every table of results among `rows`. The one under `header` is sure to be one."""
    results = Results(instrument or recognise(header.cells), [])
    results.plate = _block_size(table.rows)
    alike: dict[tuple[str, ...], list[Block]] = defaultdict(list)
    main: tuple[str, ...] = ()
    beside: list[OtherRows] = []
    for block in split_blocks(rows, header, ctx):
        panes, lists = split_panes(block) if block.header else ([], [])
        beside += [OtherRows(table, each.rows) for each in lists]
        for pane in panes:
            for part in split_at_titles(pane, ctx):
                cells = tuple(part.header.cells if part.header else ())
                main = main or (cells if block.header is header else ())
                alike[cells].append(part)
    tables: list[tuple[Block, list[Record]]] = []
    for cells in sorted(alike, key=lambda cells: cells != main):
        tables += _read_alike(table, alike[cells], results, ctx, is_main=cells == main)
    results.records = _told_apart(tables, ctx)
    results.titled |= len(tables) > 1
    read = {record.row for record in results.records}
    read.update(block.header.number for block, _ in tables if block.header)
    results.other_rows = rows_outside(table, read) + beside
    return results


def rows_outside(table: Table, read: set[int]) -> list[OtherRows]:
    """Each run of rows whose numbers are not in `read`."""
    runs = groupby(table.rows, key=lambda row: row.number in read)
    return [OtherRows(table, list(rows)) for is_read, rows in runs if not is_read]


def _read_alike(
    table: Table, blocks: list[Block], results: Results, ctx: ReadContext, is_main: bool
) -> list[tuple[Block, list[Record]]]:
    """Blocks with the same headings are judged as one. Nothing, if they hold no results."""
    body = _without_notes([row for block in blocks for row in block.body], ctx)
    header = realigned(blocks[0].header or Row(0, []), body, ctx)
    instrument = results.instrument
    found = Headed(table, header, body, instrument, ctx, is_main)
    qualify(found.named or found.free, blocks[0].above, ctx)
    chosen = found.named or choose_results(found.free, instrument, ctx, len(body))
    is_stated = ctx.options.column or "ct" in instrument.columns
    if is_main:
        chosen = chosen or last_resort(found.free, instrument, ctx.terms)
    elif (is_stated and not found.named) or not any(_is_sure(c, ctx) for c in chosen):
        return []
    measures = name_targets(chosen, found.free, "target" in found.roles, ctx)
    if is_main and len(chosen) == 1 and not found.named and instrument is TABLE:
        found.warnings += check_sense(chosen[0], ctx.terms)
    ctx.limits.check(
        "max_pools", len(results.records) + len(body) * len(measures.targets), "results in the file"
    )
    found.used.update(measures.targets)
    found.settle_keys()
    if not is_main and KEYS.isdisjoint(found.roles):
        return []
    last = max((c.index for c in measures.targets if c.index < len(header.cells)), default=0)
    for row in body:
        _check_width(table, header, row, last)
    by_row: dict[int, list[Record]] = defaultdict(list)
    for record in found.records(measures, ctx.expected.plate or results.plate):
        by_row[record.row].append(record)
        results.records.append(record)
    _describe(found, measures, results, is_main)
    return [
        (block, [record for row in block.body for record in by_row.get(row.number, ())])
        for block in blocks
    ]


def _is_sure(column: Column, ctx: ReadContext) -> bool:
    """A table of means repeats what is above it."""
    kind = measure_named(column.heading)
    return kind != "mean ct" and (kind is not None or holds_words(column, ctx.terms))


def _describe(found: Headed, measures: Measures, results: Results, is_main: bool) -> None:
    used = {column.index for column in (*found.used, *found.roles.values())}
    results.unused += unused_columns(found.table, found.header, found.body, used)
    results.warnings += found.warnings
    results.controls.update(column.title for column in measures.controls)
    if not is_main:
        return
    decoded = [c.heading for c in measures.targets if c not in measures.controls and c.heading]
    results.heading, results.holds_ct = ", ".join(decoded) or None, measures.holds_ct
    results.columns = {_ROLE_NAMES.get(r, r): column.title for r, column in found.roles.items()}
    replicate = found.roles.get("replicate")
    if measures.are_replicates or (replicate and len(replicate.texts) > 1):
        results.repeats = "numbered"
    elif found.may_hide_runs:
        results.repeats = "unexplained"


def _without_notes(body: list[Row], ctx: ReadContext) -> list[Row]:
    """Titles, footnotes and settings are far narrower than the table, or have no result in them."""
    width = max((len(row.filled) for row in body), default=0)
    notes = {
        row.number
        for row in body
        if (len(row.filled) == 1 < width or len(row.filled) == 2)
        and (width > 4 or not any(map(ctx.terms.is_value, row.filled)))
        and is_note(row, ctx)
    }
    # As in `Slope,-3.3,cycles/log decade` below an export.
    short = (row for row in body if width > 8 and len(row.cells) == 3 and row.cell(0).isalpha())
    notes.update(row.number for row in short if is_note(row, ctx))
    notes.update(row.number for above, row in pairwise(body) if is_footnote(row, above, ctx))
    return (
        body
        if 2 * len(notes) > len(body) + 8 or len(notes) == len(body)
        else [row for row in body if row.number not in notes]
    )


def _told_apart(tables: list[tuple[Block, list[Record]]], ctx: ReadContext) -> list[Record]:
    """Tables that have the same pools are other targets or runs, and go by their titles."""
    if len(tables) == 1:
        return tables[0][1]
    tables.sort(key=lambda found: found[1][0].row if found[1] else 0)
    first: dict[tuple[object, ...], int] = {}
    overlapping: set[int] = set()
    for at, (block, records) in enumerate(tables):
        if at and plain_role(block.title) == "standard":
            records[:] = [record._replace(task=block.title) for record in records]
            continue
        for r in records:
            who = caseless(r.name) if ctx.is_name(r.name) else parse_well(r.well) or r.name
            if first.setdefault((who, r.plate, r.run, r.target, r.dye), at) != at:
                overlapping.add(at)
    titles = _distinct_titles([block for block, _ in tables])
    are_repeats = ctx.options.replicates and not ctx.targets
    found = []
    for (block, records), title in zip(tables, titles, strict=True):
        alarm = alarm_in(block.title) if block is not tables[0][0] else None
        for record in records:
            if alarm:
                flag = Flag(alarm, f"under the title {quote(block.title)}")
                record = record._replace(flags=(*record.flags, flag))
            if is_plate_title(block.title):
                record = record._replace(plate=record.plate or block.title)
            elif overlapping and (record.target or record.dye or are_repeats):
                record = record._replace(run=f"{title} {record.run}".strip())
            elif overlapping:
                record = record._replace(target=title)
            found.append(record)
    return found


def _distinct_titles(blocks: list[Block]) -> list[str]:
    """The nearest that tell the blocks apart."""
    for titles in (
        [block.title for block in blocks],
        *zip(*(b.titles for b in blocks), strict=False),
    ):
        if all(titles) and len(set(titles)) == len(titles):
            return list(titles)
    return [f"table {at} {block.title}".strip() for at, block in enumerate(blocks, 1)]


def _check_width(table: Table, header: Row, row: Row, last_value: int) -> None:
    """In `P1,29,88` the Ct is not 29."""
    if table.delimiter not in ("comma", "space") or len(row.cells) <= len(header.cells):
        return
    after = row.cell(last_value + 1)
    if table.delimiter == "space" or (
        after.isdecimal() and row.cell(last_value).lstrip("-").isdecimal()
    ):
        raise invalid(
            f"{table.place(row.number)} has more cells than the headings on line {header.number}, "
            f"so {quote(row.cell(last_value))} may not be its result: quote cells that hold a "
            f"{table.delimiter}, or separate them with semicolons"
        )


def _block_size(rows: list[Row]) -> PlateSize | None:
    for row in rows[:100]:
        if match := re.search(r"(?i)block type\W+(?:fast )?(96|384)", " ".join(row.filled)[:200]):
            return PlateSize(int(match[1]))
    return None


asides_of = rows_outside  # its released name
