"""The rest of a file. It may name the wells, flag them, or say that the run failed."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from app.errors import InvalidInput
from app.files.cells.wells import Well, parse_well
from app.files.results.headed.blocks import split_blocks
from app.files.results.headed.headings import KEYS, find_roles, flag_named, is_routine
from app.files.results.headed.rows import Headed
from app.files.results.instruments import recognise
from app.files.results.layouts.grid import grids_as_table
from app.files.results.layouts.prose import read_lines
from app.files.results.records import OtherRows, ReadContext, Record, Results
from app.files.results.wording.flags import Flag, Verdict, alarm_in, answer_in, is_alarm
from app.files.results.wording.names import caseless, numbered
from app.files.results.wording.tasks import plain_role
from app.files.tables.table import Row, Table
from app.files.tables.unused import unused_block


def account_for(results: Results, sheets: list[Table], ctx: ReadContext) -> None:
    """Use what the other rows and `sheets` say of the wells, and list what is left."""
    own = len(results.other_rows)
    other_rows = results.other_rows + [
        OtherRows(sheet, sheet.rows) for sheet in sheets if sheet.rows
    ]
    is_named = any(ctx.is_name(name) for name in {record.name for record in results.records})
    wants_names = not is_named and ctx.options.match != "well"
    flagged: list[Record] = []
    for at, part in enumerate(other_rows):
        notes = list(_notes(part, results, ctx))
        flags = [note for note in notes if note.flags]
        flagged += flags
        ctx.limits.check("max_pools", len(flagged), "wells named in notes")
        gave_names = wants_names and _take_names(results, notes, ctx)
        wants_names &= not gave_names
        controls = list(_stray_controls(part, ctx))
        results.stray_controls += controls
        is_used = gave_names | _take_tasks(results, notes) | bool(flags or controls)
        if at < own and not is_used:
            results.unused += unused_block(*part)
        elif at >= own and is_used:
            results.other_sheets.add(part.table.sheet)
    if flagged:
        results.records = _with_flags(results.records, flagged, ctx)


def _notes(part: OtherRows, results: Results, ctx: ReadContext) -> Iterator[Record]:
    """Records with no value. A mere remark does not count: this may be any kind of list."""
    for note in _tables_and_lines(part, results, ctx):
        yield note._replace(flags=tuple(f for f in note.flags if f.verdict >= Verdict.DOUBT))


def _tables_and_lines(part: OtherRows, results: Results, ctx: ReadContext) -> Iterator[Record]:
    table = part.table
    with suppress(InvalidInput):  # what is no sound grid is read as lines
        if grids := grids_as_table(replace(table, rows=part.rows), ctx):
            yield from _records(grids, grids.rows[0], grids.rows[1:], results, ctx)
    alarm = alarm_in(table.sheet or "") if len(part.rows) == len(table.rows) else None
    for block in split_blocks(part.rows, None, ctx):
        if block.header and KEYS & find_roles(block.header).keys():
            titled = alarm_in(block.title) or alarm or alarm_in(block.header.filled[0])
            with suppress(InvalidInput):
                for note in _records(table, block.header, block.body, results, ctx):
                    flag = Flag(titled, f"listed at {note.place}") if titled else None
                    yield note._replace(flags=(*note.flags, flag)) if flag else note
                kinds = set(map(flag_named, block.header.filled)) - {None}
                if kinds == {"remark"} and 2 * len(block.body) < ctx.n_names:
                    yield from read_lines(table, block.body, None, results, ctx)
                continue
        yield from read_lines(table, block.rows, alarm, results, ctx)


def _records(
    table: Table, header: Row, body: list[Row], results: Results, ctx: ReadContext
) -> list[Record]:
    texts = {cell for row in body for cell in row.cells if cell and cell[0] not in "-0123456789"}
    if not (
        "name" in find_roles(header)
        or any(map(flag_named, header.filled))
        or any(ctx.is_name(cell) or is_alarm(cell) for cell in texts)
    ):
        return []  # curves, most likely, and thousands of rows of them
    instrument = results.instrument if results.instrument.counts_wells else recognise(header.cells)
    found = Headed(table, header, body, instrument, ctx)
    return list(found.records(None, ctx.expected.plate or results.plate))


def _take_names(results: Results, notes: list[Record], ctx: ReadContext) -> bool:
    """Name the wells from a map of the plate. Whether that was done."""
    named = [note for note in notes if ctx.is_name(note.name)]
    if 2 * len({numbered(note.name) for note in named}) <= min(ctx.n_names, 6):
        return False
    several = len({record.plate for record in results.records}) > 1

    def spot(record: Record) -> tuple[str, Well | None]:
        return caseless(record.plate) if several else "", parse_well(record.well)

    pairs = {(spot(note), note.name) for note in named}
    spots = {spot(record) for record in results.records if parse_well(record.well)}
    # A list of what went into each pool has wells too, but they are the samples'.
    is_map = len({place for place, _ in pairs} & spots) == len(pairs) and (
        len({name for _, name in pairs}) == len(pairs) or ctx.options.replicates
    )
    if not is_map:
        results.warnings.append(
            f"The pools' names at {named[0].place} could not be tied to the results, so they were "
            "not used."
        )
        return False
    notes_at = {spot(note): note for note in [*notes, *named] if note.name or note.task}
    results.records = [
        record._replace(name=note.name or record.name, task=record.task or note.task)
        if (note := notes_at.get(spot(record)))
        else record
        for record in results.records
    ]
    results.warnings.append(f"The wells were named from the list or map at {named[0].place}.")
    return True


def _stray_controls(part: OtherRows, ctx: ReadContext) -> Iterator[Record]:
    """Lines such as `NTC,31.2`, apart from the results. A setting or a tally is not one."""
    for row in part.rows:
        if len(cells := row.filled) not in (2, 3) or ctx.terms.shows(cells[-1]) is None:
            continue
        name, value = " ".join(cells[:-1]), cells[-1]
        is_tally = (value.isdecimal() and len(value) != 2) or answer_in(value) is not None
        if plain_role(name) in ("negative", "positive") and not (is_tally or is_routine(name)):
            yield Record(part.table, row.number, len(row.cells) - 1, value, name)


def _take_tasks(results: Results, notes: list[Record]) -> bool:
    """Mark the controls that a list of samples declares. Whether there were any."""
    tasks = {note.name: note.task for note in notes if note.name and plain_role(note.task)}
    found = [
        at
        for at, r in enumerate(results.records if tasks else ())
        if r.name in tasks and not r.task
    ]
    for at in found:
        record = results.records[at]
        results.records[at] = record._replace(task=tasks[record.name])
    return bool(found)


def _with_flags(records: list[Record], notes: list[Record], ctx: ReadContext) -> list[Record]:
    """A note goes by its well where both sides have wells, and else by its name."""
    has_wells = any(parse_well(record.well) for record in records)
    # By well or name, then by target: the gravest. Under None is the gravest for any target.
    flags: dict[object, dict[str | None, Flag]] = defaultdict(dict)
    for note in notes:
        well = parse_well(note.well) if has_wells else None
        known, flag = flags[well or numbered(note.name)], max(note.flags)
        for target in (caseless(note.target), None):
            known[target] = max(flag, known.get(target, flag))
    flags.pop("", None)
    found = []
    for at, record in enumerate(records):
        name = record.name
        if not name and not has_wells:  # a bare list, in the pools' order
            name = ctx.expected.names[at] if at < len(ctx.expected.names) else str(at + 1)
        more = [
            flags[who][target]
            for who in (parse_well(record.well), numbered(name), parse_well(name))
            for target in (("", caseless(record.target)) if record.target else (None,))
            if target in flags.get(who, ())
        ]
        found.append(record._replace(flags=(*record.flags, *more)) if more else record)
    return found
