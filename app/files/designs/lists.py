"""Chosen columns to a draft: pairs, or one row per pool or item with its members."""

from collections import defaultdict

from app.errors import quote
from app.files.cells.headings import key
from app.files.cells.labels import natural_order
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.designs.draft import DesignLayout, Draft, Entry, check_labels
from app.files.designs.members.entries import read_cells
from app.files.designs.members.splitting import find_lists, parts_of
from app.files.designs.parts.merged import fill_down, is_evenly_spaced
from app.files.designs.parts.other_columns import check_entries, check_rivals, rows_left_out
from app.files.designs.parts.plates import check_twins, plate_columns, tell_apart
from app.files.designs.parts.roles import is_plural
from app.files.designs.parts.sheet import Sheet, Sides
from app.files.designs.spellings import labels_for
from app.files.tables.table import Table
from app.files.tables.unused import unused_columns
from app.limits import Limits


def read_lists(sheet: Sheet, sides: Sides, layout: DesignLayout | None, limits: Limits) -> Draft:
    """`layout` is told from the rows if it is None."""
    label, members, side = sides
    sheet.use([label], side[:-1] if side else "label")
    sheet.use(members, "member" if side is None else "item" if side == "pools" else "pool")
    is_grouped = _fill_groups(sheet, sides)
    left_out = rows_left_out(sheet, sides)
    check_rivals(sheet, sides)

    entries = _entries(sheet, sides, left_out)
    are_lists = any(is_plural(column.heading) for column in members)
    repeats = len({entry.label for entry in entries}) < len(entries)
    is_listing = layout != "pairs" and (layout is not None or are_lists or not repeats)
    cells = read_cells(
        sheet, entries, limits, is_listing=is_listing, at_spaces=are_lists or side is None
    )
    if side == "items" and cells.ranges and sheet.options.cells is None:
        raise ambiguous(
            f"{quote(cells.ranges[0])} may be two pools, or all the pools between them: write two "
            "with a semicolon, or set cells=lists for a range",
            "cells",
            ["lists"],
        )
    entries = tell_apart(sheet, sides, cells.entries)
    check_entries(sheet, sides, entries)

    lists = sum(len(entry.members) > 1 for entry in entries)
    if layout is None:
        repeats = len({entry.label for entry in entries}) < len(entries)
        is_paired = repeats and not (are_lists and lists) and 2 * lists <= len(entries)
        layout = (
            "pairs" if is_paired or (repeats and (is_grouped or cells.is_crossed)) else "members"
        )
    if layout == "pairs" and not is_grouped:
        for entry in _entries(sheet, sides, left_out):
            if len(entry.members) != 1:
                raise invalid(f"{sheet.table.place(entry.row)} is not one pool and one sample")
    if layout == "pairs":
        check_twins(sheet, entries)
    draft = draft_of(sheet.table, entries, layout, cells.unplaced)
    draft.heading = side
    draft.warnings = sheet.warnings + draft.warnings
    draft.unused = sheet.unused + unused_columns(sheet.table, sheet.header, sheet.rows, sheet.used)
    draft.headings = sheet.header.filled if sheet.header else []
    for index, purpose in sorted(sheet.used.items()):
        if sheet.header and index >= 0 and sheet.header.cell(index):
            draft.columns.setdefault(purpose, []).append(sheet.header.cell(index))
    return draft


def _fill_groups(sheet: Sheet, sides: Sides) -> bool:
    """Fill the blanks below a merge. True if the labels had any."""
    chosen = [sides.label, *sides.members]
    plates = [plate for plate in plate_columns(sheet) if plate.index >= 0]
    for plate in plates:
        fill_down(sheet, plate, chosen, [])
    is_grouped = fill_down(sheet, sides.label, sides.members, plates)
    # A short list of items leaves blanks too, but an item's pool is blank only below a merge.
    for column in sides.members[:20] if sides.side == "items" else ():
        is_last = column is sides.members[-1] and len(sides.members) > 1
        is_sparser = len(column.cells) < len(sides.members[-1].cells)
        if len(sides.members) == 1 or is_sparser or (is_last and is_evenly_spaced(sheet, column)):
            fill_down(sheet, column, [sides.label], plates)
    return is_grouped


def _entries(sheet: Sheet, sides: Sides, left_out: set[int]) -> list[Entry]:
    held: dict[int, list[str]] = defaultdict(list)
    prefixes = _axes(sides)
    for column, prefix in zip(sides.members, prefixes, strict=True):
        for row, cell in column.cells.items():
            held[row].append(prefix + cell)
    labels = sides.label.cells
    return [
        Entry(row, labels.get(row, ""), held.get(row, []))
        for row, _ in sheet.rows
        if (row in labels or row in held) and row not in left_out
    ]


def _axes(sides: Sides) -> list[str]:
    """Row pool 1 is not column pool 1: where the two are counted alike, headings go before them."""
    columns = sides.members
    headings = {key(column.heading) for column in columns} - {""}
    if sides.side == "items" and len(headings) == len(columns) > 1:
        clashes = columns[1].clashes(columns[0])
        if clashes > 1 or (clashes and any("row" in each for each in headings)):
            return [f"{column.heading} " for column in columns]
    return [""] * len(columns)


def split_members(entries: list[Entry], *, at_spaces: bool) -> list[Entry]:
    """Split cells such as `S1, S2`. `read_cells` does that and more, but needs their sheet."""
    cells = dict.fromkeys(cell for entry in entries for cell in entry.members)
    is_listing = all(len(entry.members) < 2 for entry in entries)
    lists = find_lists(cells, is_listing=is_listing, asked=False, at_spaces=at_spaces)
    return [entry._replace(members=parts_of(entry.members, lists)) for entry in entries]


def draft_of(
    table: Table, entries: list[Entry], layout: DesignLayout, unplaced: list[str] | None = None
) -> Draft:
    """Only pairs may repeat a row's label. The members `unplaced` belong to no row."""
    if not entries:
        raise invalid("the file has headings, but no rows below them")
    warnings: list[str] = []
    cells = [cell for entry in entries for cell in entry.members]
    label_of = labels_for(cells + (unplaced or []), warnings)
    row_label_of = labels_for((entry.label for entry in entries), warnings)
    rows = [row_label_of[entry.label] for entry in entries]
    if layout == "pairs":
        if blank := next((entry for entry in entries if not entry.label), None):
            raise invalid(
                f"{table.place(blank.row)} is not one pool and one sample: fill the blank beside "
                f"{listing(blank.members, 1)}"
            )
        row_labels = natural_order(rows)
    else:
        check_labels(rows, lambda at: table.place(entries[at].row))
        row_labels = rows
    columns = natural_order(label_of.values())
    row_of = {label: index for index, label in enumerate(row_labels)}
    column_of = {label: index for index, label in enumerate(columns)}
    members: list[dict[int, None]] = [{} for _ in row_labels]
    for entry, label in zip(entries, rows, strict=True):
        held = members[row_of[label]]
        for cell in entry.members:
            column = column_of[label_of[cell]]
            if column in held:
                raise invalid(
                    f"{table.place(entry.row)}: {quote(cell)} is listed twice for {quote(label)}"
                )
            held[column] = None
    if empty := [label for label, held in zip(row_labels, members, strict=True) if not held]:
        warnings.append(f"These rows list no members: {listing(empty)}.")
    return Draft(
        layout, list(map(list, members)), len(columns), row_labels, columns, None, warnings
    )
