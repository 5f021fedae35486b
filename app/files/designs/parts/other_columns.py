"""The columns that were not chosen. One that could change the design is used, or refused."""

import re
from collections import Counter, defaultdict

from app.errors import quote
from app.files.cells.headings import NOUNS, Side, key
from app.files.cells.labels import counting_labels, natural_order
from app.files.cells.problems import ambiguous, listing
from app.files.cells.wells import lay_out, parse_well
from app.files.designs.draft import Entry
from app.files.designs.marks import mark_of
from app.files.designs.parts.columns import DesignColumn
from app.files.designs.parts.sheet import Sheet, Sides
from app.files.designs.parts.sides import PARAMETERS

_WITHDRAWN = re.compile(
    r"(?i)\b(cancell?ed|rejected|excluded?|removed?|omit(ted)?|skip(ped)?|withdrawn|deleted"
    r"|discarded|void(ed)?|aborted|fail(ed|ure)?|error|insufficient|qns|leaked|lost|missing|clot"
    r"|(do )?not (pool|add|use|includ|transferr|receiv|dispens|pipett)\w*"
    r"|no (liquid|tube|sample))\b"
)
_MAY_BE_LABELS = ("unknown", "mention", "blank", "vessel", "first", "last")
_NOTHING = re.compile(r"(?i)0+([.,]0*)? ?([uµμnm]l)?")


def rows_left_out(sheet: Sheet, sides: Sides) -> set[int]:
    """The rows that another column says are no pair: a 0, a `no`, no volume."""
    label, member = sides.label, sides.members[0]
    size = len(label.values), len(member.values)
    # A melted matrix lists every pair.
    is_melted = len(sides.members) == 1 and min(size) > 1 and size[0] * size[1] == len(label.cells)
    found = {}
    for column in sheet.spare:
        kind, is_binary = column.role.kind, len(column.values) == 2
        # A `member` or `In pool` that was not taken for labels says yes or no.
        is_deciding = is_melted or kind in ("volume", "include", "exclude")
        is_deciding |= is_binary and kind == "name"
        is_doubtful = is_binary and (kind in ("unknown", "blank") or key(column.heading) == "value")
        rows = _rows_denied(column, label) if is_deciding or is_doubtful else set()
        if is_deciding and 0 < len(rows) < len(label.cells):
            found[column] = rows
        elif rows and all(mark_of(cell) is not None for cell in column.values):
            sheet.warnings.append(
                f"Every row was read as pooled, whatever {column} says. If that column says which "
                "rows were pooled, change its heading to `include`."
            )
    if is_melted and len(set(map(frozenset, found.values()))) > 1:
        raise ambiguous(
            "the file lists every sample beside every pool, and "
            f"{listing([c.name for c in found])} could each say which of them were pooled: set "
            "`ignore_column` to those that do not",
            "ignore_column",
            [column.name for column in found],
        )
    for column, rows in found.items():
        sheet.use([column], "selection")
        if not is_melted:
            pairs = [f"{label.cells[row]}, {member.cells.get(row, '')}" for row in sorted(rows)]
            sheet.warnings.append(
                f"These rows were left out, since {column} says that they were not pooled: "
                f"{listing(pairs)}."
            )
    left_out = set().union(*found.values())
    for column in sheet.spare:
        _check_withdrawn(sheet, column, label, left_out)
    return left_out


def _rows_denied(column: DesignColumn, label: DesignColumn) -> set[int]:
    marks = {cell: mark_of(cell) for cell in column.values}
    if column.role.kind == "exclude":
        return {row for row, cell in column.cells.items() if marks[cell] and row in label.cells}
    denials = {cell for cell, mark in marks.items() if mark is False or _NOTHING.fullmatch(cell)}
    if not denials and all(marks.values()) and column.role.kind != "volume":
        is_whole = 10 * len(column.cells) >= len(label.cells) or column.role.kind == "include"
        return label.cells.keys() - column.cells.keys() if is_whole else set()
    if column.role.kind in ("count", "plate", "well") or column.counts_rows:
        return set()
    return {row for row, cell in column.cells.items() if cell in denials and row in label.cells}


def _check_withdrawn(
    sheet: Sheet, column: DesignColumn, label: DesignColumn, left_out: set[int]
) -> None:
    """An item that never went into its pool must not be cleared by that pool."""
    is_flag = column.role.kind == "exclude"
    words = {
        cell
        for cell in column.values
        if (is_flag and mark_of(cell) is None) or _WITHDRAWN.search(cell[:200])
    }
    for row, cell in column.cells.items() if words else ():
        if cell in words and row in label.cells and row not in left_out:
            raise ambiguous(
                f"{sheet.table.place(row, column.index)} says {quote(cell)} of "
                f"{quote(label.cells[row])}. Delete the rows of what was not pooled; if all of "
                f"it was, set ignore_column={column.name}",
                "ignore_column",
                [column.name],
            )


def check_rivals(sheet: Sheet, sides: Sides) -> None:
    """Refuse a column that looks like more pools or items, or like truer names for them."""
    for side, chosen in sides.sided():
        if sheet.options.named(side):
            continue
        for column in sheet.spare:
            if _is_more(column, chosen[0], side):
                raise ambiguous(
                    f"{column} looks like more {NOUNS[side]}s, beside {chosen[0]}. To use both, "
                    f"give `{PARAMETERS[side]}` once for each; else set "
                    f"ignore_column={column.name}"
                )
            if len(chosen) == 1 and (merged := _tells_apart(column, chosen[0])):
                raise ambiguous(
                    f"{column} tells apart {NOUNS[side]}s that {chosen[0]} calls "
                    f"{listing(merged, 3)}. Set `{PARAMETERS[side]}` to the column that "
                    "identifies them",
                    PARAMETERS[side],
                    (column.name, chosen[0].name),
                )


def _is_more(column: DesignColumn, main: DesignColumn, side: Side) -> bool:
    if not column.sample or column.role.side not in (None, side) or column.counts_rows:
        return False
    if column.role.kind not in _MAY_BE_LABELS:
        # The heading says otherwise, so only labels of the very same series count.
        is_coded = column.form == "code" and not (column.is_constant or column.holds_wells)
        is_free = column.role.kind in ("metadata", "plate") and not column.clashes(main)
        return is_coded and is_free and column.shape is not None and column.shape == main.shape
    if column.clashes(main):
        return column.role.kind == "mention" and not column.renames(main)
    if column.repeats and column.renames(main):
        return False
    if column.role.kind == "mention":
        return column.is_like(main) or (side == "pools" and column.repeats)
    if column.form == "number":
        return main.form == "number" and not column.is_constant and column.counts_on(main)
    if main.form == "word" or column.form == "word":
        return 2 * len(column.values & main.values) > len(column.values)
    if key(column.heading) in ("row", "col", "column"):
        return False
    shares = not column.values.isdisjoint(main.values)
    return shares or (column.shape is not None and column.shape == main.shape)


def _tells_apart(column: DesignColumn, main: DesignColumn) -> list[str]:
    """The labels that stand for several of this identifier's, as two people's one name does."""
    if column.role.kind not in _MAY_BE_LABELS or column.form not in ("code", "number"):
        return []
    if column.counts_rows or 2 * len(column.cells) < len(main.cells) or main.splits(column):
        return []
    merged = column.splits(main)
    return merged if 2 * len(merged) < len(main.values) else []


def check_entries(sheet: Sheet, sides: Sides, entries: list[Entry]) -> None:
    """Warn where a count or the wells in the file disagree with what was read."""
    sizes: Counter[str] = Counter()
    for entry in entries:
        sizes[entry.label] += len(entry.members)
    _check_positions(sheet, sides, entries)
    for column in sheet.spare[:100]:
        if column.role.kind == "count" and column.form == "number" and not column.counts_rows:
            stated = {e.label: column.cells[e.row] for e in entries if e.row in column.cells}
            wrong = [label for label, cell in stated.items() if cell != str(sizes[label])]
            if wrong and (2 * len(wrong) <= len(stated) or not sides.label.repeats):
                sheet.warnings.append(
                    f"The number of members listed for {listing(wrong)} is not the number in "
                    f"{column}."
                )
        elif column.role.kind == "well" and sides.side and len(sides.of("pools")) == 1:
            _check_wells(sheet, sides.of("pools")[0], column)
        elif column.role.kind in ("unknown", "blank") and sides.side and len(sides.members) == 1:
            _check_grouping(sheet, sides.of("pools")[0], sides.of("items")[0], column)


def _check_grouping(
    sheet: Sheet, pools: DesignColumn, items: DesignColumn, column: DesignColumn
) -> None:
    """A column of few values that cuts across the pools may be an array's other axis."""
    if not 1 < len(column.values) <= len(column.cells) / 2 or column.form in ("quantity", "date"):
        return
    if not column.splits(pools) or all(mark_of(cell) is not None for cell in column.values):
        return
    if recurring := column.splits(items):
        sheet.warnings.append(
            f"{quote(recurring[0])} comes with several values of {column}, and was read as one "
            "sample. If it is several, give each a label of its own."
        )
    elif not items.repeats and not sheet.options.pool_column:
        crossings = {(pools.cells.get(row), cell) for row, cell in column.cells.items()}
        if len(crossings) == len(column.cells):
            sheet.warnings.append(
                f"The values of {column} cross the pools, as an array's columns cross its rows. If "
                "they are pools too, give `pool_column` once for each."
            )


def _check_positions(sheet: Sheet, sides: Sides, entries: list[Entry]) -> None:
    """Items that are counted from 1 again in every pool are places in it."""
    if sides.side is None or sheet.options.item_column:
        return
    [items, *more] = sides.of("items")
    rivals = [column for column in sheet.spare if not column.repeats and not column.counts_rows]
    if more or not rivals or items.form != "number":
        return
    pairs = [(entry.label, member) for entry in entries for member in entry.members]
    held: dict[str, set[str]] = defaultdict(set)
    for pool, item in pairs if sides.side == "pools" else (pair[::-1] for pair in pairs):
        held[pool].add(item)
    if len(held) > 1 and all(each == set(counting_labels(len(each))) for each in held.values()):
        raise ambiguous(
            f"{items} starts from 1 in every pool, so it may be a place in the pool: set "
            f"`item_column` to the column that identifies the samples, such as {rivals[0]}",
            "item_column",
            [column.name for column in rivals],
        )


def _check_wells(sheet: Sheet, pools: DesignColumn, wells: DesignColumn) -> None:
    if wells.role.side == "items" or not wells.holds_wells or wells.splits(pools):
        return
    well_of = {pool: parse_well(wells.cells.get(row, "")) for row, pool in pools.cells.items()}
    orders = (list(well_of), natural_order(well_of))
    usual = [spot.well for spot in lay_out(len(well_of), tuple(orders[1]), None, "rows").spots]
    if all([well_of[pool] for pool in order] != usual for order in orders):
        sheet.warnings.append(
            f"The pools' wells in {wells} are not kept, so results must name the pools. To match "
            f"results by these wells, set well_column={wells.name} and no pool_column."
        )
