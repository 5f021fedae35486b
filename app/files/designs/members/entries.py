"""Each row's cells to its labels: lists split, ranges spelt out and padding dropped."""

from collections.abc import Collection
from typing import NamedTuple

from app.errors import quote
from app.files.cells.labels import is_rounded, rounded_barcode
from app.files.cells.problems import invalid, listing
from app.files.cells.saved import plain_number
from app.files.designs.draft import Entry
from app.files.designs.members.forms import is_filler
from app.files.designs.members.padding import check_members, find_padding
from app.files.designs.members.ranges import expand_ranges
from app.files.designs.members.splitting import Lists, find_lists, parts_of, rejoined
from app.files.designs.parts.sheet import Sheet
from app.files.tables.table import is_spreadsheet_error
from app.limits import Limits


class Labelled(NamedTuple):
    entries: list[Entry]
    unplaced: list[str]  # members on a row whose label is a filler
    is_crossed: bool  # some row had a list for its label, and is several entries
    ranges: list[str]  # the members' cells that were two labels with a hyphen between them


def read_cells(
    sheet: Sheet, entries: list[Entry], limits: Limits, *, is_listing: bool, at_spaces: bool
) -> Labelled:
    """`is_listing` says that a row is likely to list all its members."""
    if sheet.options.cells == "labels":
        _check(sheet, entries)
        return Labelled(entries, [], False, [])
    asked = sheet.options.cells == "lists"
    entries = [e._replace(members=rejoined(e.members)) if e.members[1:] else e for e in entries]
    is_listing = is_listing and all(len(entry.members) < 2 for entry in entries)
    members = _distinct(entries)
    lists = find_lists(members, is_listing=is_listing, asked=asked, at_spaces=at_spaces)
    whole = [cell for cell in members if cell not in lists and "-" in cell]
    lists = _with_ranges(sheet, members, lists, limits, is_listing=is_listing)
    ranges = [cell for cell in whole if len(lists.get(cell, ())) > 2]
    labels = dict.fromkeys(entry.label for entry in entries if entry.label)
    # Asking for lists is about the labels only where the members have none.
    crossed = find_lists(labels, is_listing=False, asked=asked and not lists, at_spaces=False)
    crossed = _with_ranges(sheet, labels, crossed, limits, is_listing=False, may_ask=not lists)
    if lists or crossed:
        entries = _spelt_out(entries, lists, crossed, limits)
    if odd := [cell for cell, parts in (lists | crossed).items() if _lost_a_mark(cell, parts)]:
        sheet.warnings.append(f"Cells such as {listing(odd[:2])} were read as lists.")

    padding = find_padding([entry.members for entry in entries], asked=asked)
    unlabelled = set()
    if any(map(is_filler, labels)):
        unlabelled = find_padding([[label] for label in labels], asked=False)
    if padding or unlabelled:
        sheet.warnings.append(
            f"Cells that hold {listing(sorted(padding | unlabelled))} were read as empty."
        )
        entries = [e._replace(members=[m for m in e.members if m not in padding]) for e in entries]
    unplaced = [cell for entry in entries if entry.label in unlabelled for cell in entry.members]
    entries = [entry for entry in entries if entry.label not in unlabelled]
    _check(sheet, entries)
    return Labelled(entries, unplaced, bool(crossed), ranges)


def _lost_a_mark(cell: str, parts: list[str]) -> bool:
    """Whether it was split at a mark that labels often hold."""
    return any(mark in cell and mark not in "".join(parts) for mark in "/+&\\")


def _distinct(entries: list[Entry]) -> dict[str, None]:
    return dict.fromkeys(cell for entry in entries for cell in entry.members)


def _with_ranges(
    sheet: Sheet,
    cells: Collection[str],
    lists: Lists,
    limits: Limits,
    *,
    is_listing: bool,
    may_ask: bool = True,
) -> Lists:
    asked = may_ask and sheet.options.cells == "lists"
    parts = dict.fromkeys(parts_of(cells, lists))
    ranges = expand_ranges(parts, limits, asked=asked, is_listing=is_listing)
    if not ranges:
        return lists
    sheet.warnings.append(f"Cells such as {listing(list(ranges)[:2])} were read as ranges.")
    size = sum(len(ranges.get(part, "x")) for held in lists.values() for part in held)
    limits.check("max_pairs", size, "labels in ranges")
    return ranges | {cell: parts_of(held, ranges) for cell, held in lists.items()}


def _spelt_out(entries: list[Entry], lists: Lists, crossed: Lists, limits: Limits) -> list[Entry]:
    pairs = sum(
        len(crossed.get(entry.label, "x")) * sum(len(lists.get(m, "x")) for m in entry.members)
        for entry in entries
    )
    limits.check("max_pairs", pairs, "sample-pool pairs")
    return [
        Entry(entry.row, label, parts_of(entry.members, lists))
        for entry in entries
        for label in crossed.get(entry.label, (entry.label,))
    ]


def _check(sheet: Sheet, entries: list[Entry]) -> None:
    def place(cell: str) -> str:
        return sheet.table.place(next(e.row for e in entries if cell in (e.label, *e.members)))

    for cells in (dict.fromkeys(entry.label for entry in entries), _distinct(entries)):
        for cell in cells:
            if is_spreadsheet_error(cell):
                raise invalid(f"{place(cell)} holds the spreadsheet error {quote(cell)}")
            if is_rounded(cell) and plain_number(cell) is None:
                raise rounded_barcode(place(cell), cell)
        if sheet.options.cells != "labels":
            check_members([cell for cell in cells if cell and not plain_number(cell)], place)
