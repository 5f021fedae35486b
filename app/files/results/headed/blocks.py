"""Cutting a sheet into its tables: one below another, side by side, or with a heading short."""

from itertools import pairwise, takewhile
from typing import NamedTuple

from app.files.cells.headings import key, words
from app.files.cells.labels import shape
from app.files.cells.wells import parse_well
from app.files.results.headed.columns import counts_up, holds_results, holds_wells
from app.files.results.headed.headings import KEYS, find_roles, measure_named
from app.files.results.records import ReadContext
from app.files.results.wording.flags import doubt_in
from app.files.results.wording.tasks import role_of
from app.files.results.wording.values import number_in
from app.files.tables.column import Column
from app.files.tables.table import Row, trimmed

WIDEST = 500
_MOST_PANES = 24
_PREAMBLE = 50


class Block(NamedTuple):
    header: Row | None
    body: list[Row]
    above: Row | None = None  # its title, or a first row of headings
    titles: tuple[str, ...] = ()  # the nearest first

    @property
    def title(self) -> str:
        return self.above.filled[0] if self.above and len(self.above.filled) == 1 else ""

    @property
    def rows(self) -> list[Row]:
        return [self.header, *self.body] if self.header and self.header.filled else self.body


def split_blocks(rows: list[Row], known: Row | None, ctx: ReadContext) -> list[Block]:
    """A block starts at each row of headings, such as `known`. A title goes with what is below."""
    blocks = [Block(None, [])]
    for at, row in enumerate(rows):
        before = rows[at - 1] if at else None
        last = blocks[-1]
        if not (known and row.cells == known.cells) and not _is_header(row, before, last, ctx):
            last.body.append(row)
            continue
        above = last.body[-1] if last.body else None
        preamble = takewhile(lambda each: _is_setting(each, ctx), last.body[:-_PREAMBLE:-1])
        titles = tuple(each.filled[0] for each in preamble if len(each.filled) == 1)
        if last.header and above:
            above = last.body.pop() if _is_title(above, ctx) else None
        blocks.append(Block(row, [], above, titles))
    return [block for block in blocks if block.rows]


def _is_header(row: Row, before: Row | None, last: Block, ctx: ReadContext) -> bool:
    cells = row.filled
    if not 1 < len(cells) <= len(row.cells) <= WIDEST:
        return False
    for cell in cells:
        if number_in(cell) is not None or ctx.is_name(cell):
            return False
        if ctx.terms.is_value(cell) and key(cell) not in ("pos", "invalid", "error", "failed"):
            return False
    roles = find_roles(row)
    known = len(KEYS.intersection(roles)) + sum(map(bool, map(measure_named, cells)))
    apart = before is None or before.number < row.number - 1 or len(before.filled) == 1
    same_key = last.header is not None and last.header.filled[:1] == cells[:1]
    return known > 1 or (known == 1 and (apart or same_key or last.header is None))


def is_note(row: Row, ctx: ReadContext) -> bool:
    """Whether a row names no pool, well or control, as a title or a footnote does not."""
    return not any(
        ctx.is_name(cell) or parse_well(cell) or (len(cell) < 25 and role_of("", cell) != "sample")
        for cell in row.filled
    )


def is_footnote(row: Row, above: Row, ctx: ReadContext) -> bool:
    """Such as `Omitted,P4` after an empty line. It names pools, but is the row of none."""
    cells = row.filled
    if row.number == above.number + 1 or len(cells) == 1 or ctx.is_name(cells[0]):
        return False
    lead, rest = cells[0], cells[1:]
    if len(words(lead)) > 1 and doubt_in(lead) and all(map(str.isdecimal, rest)):
        return True
    is_lead = lead.endswith(":") or doubt_in(lead) or "pools" in words(lead)
    return bool(is_lead) and all(ctx.is_plain_name(cell) or parse_well(cell) for cell in rest)


def _is_setting(row: Row, ctx: ReadContext) -> bool:
    return _is_title(row, ctx) or (
        len(row.filled) == 2 and not any(map(ctx.is_plain_name, row.filled))
    )


def _is_title(row: Row, ctx: ReadContext) -> bool:
    """Above a table, `N1` is a target and no well."""
    cells = row.filled
    is_known = key(cells[0]) in ("n1", "n2", "n3", "standards", "standardcurve")
    return len(cells) == 1 and (is_note(row, ctx) or (is_known and not ctx.is_name(cells[0])))


def split_at_titles(block: Block, ctx: ReadContext) -> list[Block]:
    """Where the same pools start again below a title or a row of words, so does a table."""
    blocks, seen = [block._replace(body=[])], set()
    for at, row in enumerate(block.body):
        below = block.body[at + 1].filled[0] if at + 1 < len(block.body) else ""
        first = row.filled[0]
        if below in seen and _is_title(row, ctx) and shape(first) != shape(below):
            blocks.append(Block(block.header, [], row, (first,)))
        elif below in seen and _is_unknown_header(row, ctx):
            blocks.append(Block(row, []))
        else:
            blocks[-1].body.append(row)
        seen.add(first)
    # A bare list of pools under a title, such as `Failed`, is a note.
    return blocks[:1] + [b for b in blocks[1:] if any(len(row.filled) > 1 for row in b.body)]


def _is_unknown_header(row: Row, ctx: ReadContext) -> bool:
    cells = row.filled
    is_wide = 1 < len(cells) <= len(row.cells) <= WIDEST
    return is_wide and not any(map(ctx.terms.is_value, cells)) and is_note(row, ctx)


def split_panes(block: Block) -> tuple[list[Block], list[Block]]:
    """Tables side by side have a key each. Those with results, and then the other lists."""
    header = block.header
    roles = find_roles(header) if header else {}
    if header is None or KEYS.isdisjoint(roles):
        return [block], []
    first = min(roles[role] for role in KEYS.intersection(roles))
    starts = [at for at, cell in enumerate(header.cells) if key(cell) == key(header.cell(first))]
    margin = first - header.cells.index(header.filled[0])
    if len(starts) == 1:  # another key, beyond an empty column
        gaps = [at for at, cell in enumerate(header.cells) if at > first and not cell]
        starts += [at + 1 for at in gaps if KEYS & find_roles(Row(0, [header.cell(at + 1)])).keys()]
        margin = 0
    edges = [0, *(start - margin for start in starts[1:]), WIDEST]
    if not 2 < len(edges) <= _MOST_PANES:
        return [block], []
    tables: list[Block] = []
    lists: list[Block] = []
    for pane in (range(*edge) for edge in pairwise(edges)):
        body = [part for row in block.body if (part := _within(row, pane))]
        has_results = any(map(measure_named, header.cells[pane.start : pane.stop]))
        above = block.above and _within(block.above, pane)
        (tables if has_results else lists).append(Block(_within(header, pane), body, above))
    if tables and all(_has_own_order(each, tables[0]) for each in lists):
        return tables, lists
    return [block], []


def _has_own_order(beside: Block, table: Block) -> bool:
    """Whether a list names the table's wells or pools, but not row for row."""
    if beside.header is None or table.header is None:
        return False
    own, others = find_roles(beside.header), find_roles(table.header)
    for role in {"well", "name"} & own.keys() & others.keys():
        mine, theirs = (
            {row.number: parse_well(cell) or cell for row in block.body if (cell := row.cell(at))}
            for block, at in ((beside, own[role]), (table, others[role]))
        )
        if not mine.items() <= theirs.items() and set(mine.values()) & set(theirs.values()):
            return True
    return False


def _within(row: Row, pane: range) -> Row | None:
    cells = trimmed(row.cells[pane.start : pane.stop])
    return Row(row.number, [""] * pane.start + cells) if cells else None


def realigned(header: Row, body: list[Row], ctx: ReadContext) -> Row:
    """R writes no heading above its row names, which leaves each heading a column too early."""
    widths = [len(row.cells) for row in body]
    if not widths or max(widths) != len(header.cells) + 1:
        return header
    columns = {column.index: column for column in Column.split(header, body)}

    def has_results(column: Column) -> bool:
        return holds_results(column, ctx.terms) and not counts_up(column)

    def holds_keys(column: Column) -> bool:
        return holds_wells(column) or column.mostly(ctx.is_plain_name)

    tests = {at: has_results for at, cell in enumerate(header.cells) if measure_named(cell)}
    tests |= {at: holds_keys for role, at in find_roles(header).items() if role in KEYS}
    now, shifted = (
        sum(at + shift in columns and test(columns[at + shift]) for at, test in tests.items())
        for shift in (0, 1)
    )
    return Row(header.number, ["", *header.cells]) if shifted > now else header
