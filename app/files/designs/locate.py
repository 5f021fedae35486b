"""Telling which layout a sheet's design has."""

from collections.abc import Callable
from functools import partial

from app.files.cells.headings import key, side_numbered
from app.files.cells.problems import listing
from app.files.designs.draft import DesignLayout, Draft
from app.files.designs.headed import (
    WELL_LIKE,
    Header,
    find_header,
    header_with,
    holds_results,
    read_columns,
    read_headed,
)
from app.files.designs.headless import read_headless
from app.files.designs.indexed import is_indexed, read_indexed
from app.files.designs.marks import is_binary, is_matrix
from app.files.designs.matrix import read_matrix
from app.files.designs.notations.grids import by_array, by_well, spread_digits
from app.files.designs.options import NO_OPTIONS, USUAL_LIMITS, DesignOptions
from app.files.designs.parts.blocks import without_comments
from app.files.designs.parts.merged import unmerged
from app.files.designs.parts.roles import role_of
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table
from app.files.tables.unused import unused_block
from app.limits import Limits


def locate_design(
    table: Table,
    layout: DesignLayout | None,
    options: DesignOptions = NO_OPTIONS,
    limits: Limits = USUAL_LIMITS,
) -> Candidate[Draft] | None:
    """A sheet with headings or a matrix outranks one that merely could be lists."""
    is_plain = not (options.columns or options.ignore_column)
    if layout in (None, "pairs") and is_plain and is_indexed(table):
        return Candidate(2, partial(read_indexed, table))
    table, comments = without_comments(unmerged(table, limits))
    found = _locate(table, layout, options, limits)
    return found and Candidate(found.rank, partial(_with_comments, found.read, table, comments))


def _locate(
    table: Table, layout: DesignLayout | None, options: DesignOptions, limits: Limits
) -> Candidate[Draft] | None:
    if layout in (None, "matrix"):
        table = spread_digits(table)
    if layout is None and not options.columns:
        table = by_array(by_well(table))
    rows = table.rows
    if layout != "unnamed" and all(len(row.filled) < 2 for row in rows):
        return None
    header = None if layout == "unnamed" else find_header(rows)
    if names := [name for name in options.columns if not name.isdigit()]:
        header = header_with(rows, names)
        if header is None:
            return None
    matrix = partial(read_matrix, table, options)
    if layout == "matrix":
        return Candidate(1 + is_matrix(rows), matrix)
    if layout is None and not (options.pool_column and options.item_column):
        if header and holds_results(rows, header) and not is_matrix(_without_last(rows)):
            return None
        if not (header and _is_listed(rows, header)) and is_matrix(_first_block(rows, header)):
            return Candidate(2, matrix)
    if header:
        return Candidate(2, partial(read_headed, table, header, layout, options, limits))
    first = next((index for index, row in enumerate(rows) if len(row.filled) > 1), 0)
    if (
        layout in (None, "members")
        and not options.columns
        and _heads_columns(rows[first], rows[-1])
    ):
        return Candidate(2, partial(read_columns, table, first, options, limits))
    headless = partial(read_headless, table, layout, options, limits)
    return Candidate(1, headless) if len(rows) > 1 else None


def _with_comments(read: Callable[[], Draft], table: Table, comments: list[Row]) -> Draft:
    draft = read()
    draft.unused += unused_block(table, comments)
    if lines := [", ".join(row.filled[:4]) for row in comments if len(row.filled) > 1]:
        draft.warnings.append(f"These lines were left out as comments: {listing(lines)}.")
    return draft


def _is_listed(rows: list[Row], header: Header) -> bool:
    """Beside `pool` and `sample` columns, ones are volumes or plate numbers."""
    top = rows[header.at]
    roles = [role_of(cell) for cell in top.cells[:100]]
    sides = {
        role.side for role in roles if role.kind in ("name", "test", "person", "well", "vessel")
    }
    below = rows[header.at + 1 : header.at + 50]
    is_narrow = all(len(row.cells) <= len(top.cells) or not is_binary(row) for row in below[:1])
    numbered = sum(cell[-1:].isdigit() for cell in top.cells[:100])
    return {"pools", "items"} <= sides and is_narrow and 2 * numbered <= len(top.cells[:100])


def _first_block(rows: list[Row], header: Header | None) -> list[Row]:
    """The rows that tell the layout: those above another table, if one follows a gap."""
    start = header.at if header else 0
    for index in range(start + 3, min(len(rows), 200)):
        row = rows[index]
        is_apart = row.number > rows[index - 1].number + 1
        is_other = len(row.cells) == 2 or not any(map(str.isdigit, row.filled[0]))
        if is_apart and is_other and not is_binary(row):
            return rows[:index]
    return rows


def _heads_columns(top: Row, last: Row) -> bool:
    never_labels = ("metadata", "count", "volume")
    labels = [c for c in top.filled if key(c) != "no" and role_of(c).kind not in never_labels]
    if len(labels) > 2 and top.cells[0] and all(map(WELL_LIKE.fullmatch, labels)):
        return not any(map(WELL_LIKE.fullmatch, last.filled))
    sides = set(map(side_numbered, labels))
    return (
        len(sides) == 1 and None not in sides and sides.isdisjoint(map(side_numbered, last.filled))
    )


def _without_last(rows: list[Row]) -> list[Row]:
    return [Row(row.number, row.cells[:-1]) for row in rows[:200] if any(row.cells[:-1])]
