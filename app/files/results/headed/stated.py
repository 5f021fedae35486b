"""The columns that the user named, and those that the instrument is known to use."""

import re
from typing import NamedTuple

from app.errors import quote
from app.files.cells.headings import key
from app.files.cells.problems import invalid
from app.files.results.instruments import Instrument
from app.files.results.records import ReadContext
from app.files.tables.column import Column
from app.files.tables.named_column import columns_headed, named_column
from app.files.tables.table import Row


class Stated(NamedTuple):
    results: list[Column]
    roles: dict[str, Column]
    ignored: set[Column]


def find_stated(
    header: Row, columns: list[Column], instrument: Instrument, ctx: ReadContext, strict: bool
) -> Stated:
    """If `strict`, a column that is named for a role must be there."""
    options = ctx.options
    by_index = {column.index: column for column in columns}
    width = max(by_index, default=-1) + 1

    def under(parameter: str, heading: str | None, required: bool) -> list[Column]:
        if heading is None:
            return []
        found = columns_headed(heading, header)
        if required and (not found or (len(found) > 1 and parameter != "column")):
            found = [named_column(parameter, heading, header, width)]
        return [by_index.get(index) or Column(index, "") for index in found]

    name, other = "pool_column", "item_column"
    if ctx.expected.by_item:
        name, other = other, name
    # One description serves a lab's files of pools and of retests, so either name may be absent.
    ignored = set(under(other, getattr(options, other), False))
    for heading in options.ignore_column:
        ignored.update(under("ignore_column", heading, strict and heading.isdecimal()))
    stated = Stated(under("column", options.column, strict), {}, ignored)
    taken = dict.fromkeys(stated.results, "column")
    for role in ("name", "well", "plate", "target", "status"):
        parameter = name if role == "name" else f"{role}_column"
        for column in under(parameter, getattr(options, parameter), strict)[:1]:
            if (first := taken.setdefault(column, parameter)) != parameter:
                raise invalid(f"`{first}` and `{parameter}` both name {quote(column.title)}")
            stated.roles[role] = column
    ignored.difference_update(taken)
    for role, pattern in instrument.columns.items():
        found = [c for c in columns if re.fullmatch(pattern, key(c.heading))]
        found = [c for c in found if c.cells and c not in taken and c not in ignored]
        if role == "ignore":
            ignored.update(found)
        elif role == "ct":
            stated.results.extend(found if ctx.expected.prefer_ct and not options.column else ())
        elif found and len(stated.results) < 2:
            stated.roles.setdefault(role, found[-1])
    return stated
