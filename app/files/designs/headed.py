"""Lists under headings such as `pool` and `samples`."""

import re
from typing import NamedTuple

from app.errors import quote
from app.files.cells.headings import VALUE_WORDS, Side, key, side_named, side_numbered
from app.files.cells.problems import invalid
from app.files.designs.draft import DesignLayout, Draft, Entry
from app.files.designs.lists import draft_of, read_lists
from app.files.designs.members.entries import read_cells
from app.files.designs.options import NO_OPTIONS, USUAL_LIMITS, DesignOptions
from app.files.designs.parts.blocks import read_sheet
from app.files.designs.parts.non_members import only_members
from app.files.designs.parts.roles import is_plural, role_of
from app.files.designs.parts.sides import choose_sides
from app.files.tables.named_column import columns_headed
from app.files.tables.table import Row, Table
from app.files.tables.unused import unused_columns
from app.limits import Limits

WELL_LIKE = re.compile(r"[A-P]\d\d?|P\d+")


class Header(NamedTuple):
    at: int  # its index in the table's rows
    named: dict[Side, int]  # the column of each side that has a heading


def find_header(rows: list[Row]) -> Header | None:
    """The first row that names both sides, else the first that names one above the data."""
    single = None
    for index, row in enumerate(rows[:100]):
        named: dict[Side, int] = {}
        for column, cell in enumerate(row.cells[:100]):
            if side := side_named(cell):
                named.setdefault(side, column)
        if len(named) == 2:
            return (
                single if single and _heads_table(rows, single.at, index) else Header(index, named)
            )
        # `Samples,384` and `Test,SARS-CoV-2` are lines of a preamble.
        is_remark = len(row.filled) == 2 and (
            row.filled[1].isdigit() or key(row.filled[0]) == "test"
        )
        is_header = (named and not is_remark) or (index < 30 and _names_both_loosely(row))
        # A title may hold the word `Pools`.
        is_plainer = single and single.named and index < single.at + 6 and _names_both_loosely(row)
        if is_header and len(row.filled) > 1 and (single is None or is_plainer):
            single = Header(index, named)
    return single


def _names_both_loosely(row: Row) -> bool:
    """As `Source well` and `Destination well` do. `Pool 1` and `Sample 1` are labels."""
    roles = [role_of(cell) for cell in row.cells[:100] if cell and not cell[-1].isdigit()]
    sides = {role.side for role in roles if role.kind in ("well", "vessel", "mention")}
    return {"pools", "items"} <= sides


def _heads_table(rows: list[Row], first: int, second: int) -> bool:
    """Whether the first heading row has a design below it, so that the second starts another."""
    return second > first + 2 and sum(map(bool, map(side_numbered, rows[first].filled))) > 1


def header_with(rows: list[Row], names: list[str]) -> Header | None:
    """The first row that has all of these headings."""
    for index, row in enumerate(rows[:100]):
        if len(row.filled) > 1 and all(columns_headed(name, row) for name in names):
            return Header(index, {})
    return None


def holds_results(rows: list[Row], header: Header) -> bool:
    """A pool or sample column beside values, with no members, is a results file."""
    headings = rows[header.at].cells
    others = {role_of(cell).side for cell in headings[:100]} - {None, *header.named}
    return (
        len(header.named) == 1
        and any(key(cell) in VALUE_WORDS for cell in headings)
        and not any(map(side_numbered, headings))
        and not others
    )


def read_headed(
    table: Table,
    header: Header,
    layout: DesignLayout | None,
    options: DesignOptions = NO_OPTIONS,
    limits: Limits = USUAL_LIMITS,
) -> Draft:
    sheet = read_sheet(table, table.rows[header.at], header.at + 1, options)
    sides = choose_sides(sheet)
    given = options.item_column if sides.side == "pools" else options.pool_column
    if len(given) < len(sides.members):
        sides = sides._replace(members=only_members(sheet, sides.label, sides.members))
    first = sides.members[0]
    is_count = is_plural(first.heading) and first.form == "number" and not given
    has_one_each = sides.side == "pools" and len(sides.members) == 1 and not sides.label.repeats
    if is_count and has_one_each and first.repeats and len(sides.label.cells) == len(sheet.rows):
        raise invalid(
            f"{first} seems to count each pool's samples, and no column lists them. If one does, "
            "set `item_column` to it"
        )
    return read_lists(sheet, sides, layout, limits)


def read_columns(
    table: Table, index: int, options: DesignOptions = NO_OPTIONS, limits: Limits = USUAL_LIMITS
) -> Draft:
    """Headings such as `Pool 1`, `P2` or `A3`, each above its members."""
    top = table.rows[index]
    sheet = read_sheet(table, top, index + 1, options)
    held = {column.index: column for column in sheet.columns}
    entries = []
    for at, heading in enumerate(top.cells):
        if side_numbered(heading) or WELL_LIKE.fullmatch(heading):
            members = list(held.pop(at).cells.values()) if at in held else []
            entries.append(Entry(top.number, heading, members))
            sheet.used[at] = "member"
    for column in held.values():
        if not column.heading and not column.counts_rows:
            row, cell = next(iter(column.cells.items()))
            raise invalid(
                f"{table.place(row, column.index)}: {quote(cell)} has no heading above it"
            )
    if sheet.sections:
        raise invalid(f"the headings of {table.place(top.number)} stand above several blocks")
    cells = read_cells(sheet, entries, limits, is_listing=True, at_spaces=False)
    draft = draft_of(table, cells.entries, "members")
    draft.warnings = sheet.warnings + draft.warnings
    draft.unused = sheet.unused + unused_columns(table, top, sheet.rows, sheet.used)
    return draft
