"""Columns that stand among the members and are not members: counts, volumes, dates, notes."""

from itertools import pairwise, takewhile
from math import prod

from app.files.cells.headings import key
from app.files.cells.problems import ambiguous
from app.files.designs.parts.columns import DesignColumn, member_counts
from app.files.designs.parts.roles import is_plural, stem
from app.files.designs.parts.sheet import Sheet

_NEVER_MEMBERS = ("volume", "count", "metadata", "include", "exclude")


def only_members(
    sheet: Sheet, label: DesignColumn | None, members: list[DesignColumn]
) -> list[DesignColumn]:
    """`members` may have no headings, so their cells decide."""
    if len(members) < 2 or sheet.options.cells == "labels":
        return members
    is_table = label is not None and label.repeats
    left_out = {
        column: why for column in members if (why := _why_no_member(sheet, column, members))
    }
    members = [column for column in members if column not in left_out] or members
    for column in (members[0], members[-1]):
        others = [other for other in members if other is not column]
        if others and _is_count(sheet, column, others):
            left_out[column], members = "counts", others
    main = next((column for column in members if not column.is_constant), members[0])
    for column in members:
        if column is not main and _is_fixed(sheet, column, main, is_table=is_table):
            left_out[column] = "the same on every row"
        elif column is not main and _is_note(sheet, column, main):
            left_out[column] = "notes"
    members = [column for column in members if column not in left_out] or members
    for column, why in list(left_out.items())[:8]:
        if column not in members:
            sheet.warnings.append(f"Left out {column}, which is not part of the design ({why}).")
    _check_alike(sheet, label, members)
    return members


def _why_no_member(sheet: Sheet, column: DesignColumn, members: list[DesignColumn]) -> str | None:
    if column.role.kind in _NEVER_MEMBERS:
        return "by its heading"
    is_full = 2 * len(column.cells) > len(sheet.rows)
    if is_full and column.form in ("date", "quantity"):
        unlike = any(other.form != column.form for other in members[:3])
        return ("dates" if column.form == "date" else "quantities") if unlike else None
    return None


def _is_count(sheet: Sheet, column: DesignColumn, others: list[DesignColumn]) -> bool:
    if column.form != "number" or len(column.cells) != len(sheet.rows) or len(sheet.rows) < 2:
        return False
    if any(len(cell) > 4 for cell in column.values):
        return False
    sizes = member_counts(others)
    # In `S1,1,7` the 1 is a pool, though one cell follows it.
    is_telling = max(sizes.values(), default=0) > 1 and (
        len(sheet.rows) > 2 or others[0].form != "number"
    )
    return is_telling and column.tallies(sizes) == len(column.cells)


def _is_fixed(sheet: Sheet, column: DesignColumn, main: DesignColumn, *, is_table: bool) -> bool:
    """One pool that holds every item is rare, and has a label like the other pools'."""
    if not column.is_constant or len(column.cells) < len(sheet.rows) or not column.sample:
        return False
    if column.role.kind in ("name", "further") or len(sheet.rows) < 3:
        return False
    if column.form == main.form == "number":
        return is_table and column.values <= {"1", "1.0"} and column.index > main.index
    return not column.is_like(main)


def _is_note(sheet: Sheet, column: DesignColumn, main: DesignColumn) -> bool:
    """Words beside one `pool` or `sample`, under no heading."""
    is_single = main.role.kind == "name" and not is_plural(main.heading)
    is_wordy = column.form == "word" and main.form in ("code", "number")
    return is_wordy and column.role.kind == "blank" and (is_single or " " in column.sample[0])


def _check_alike(sheet: Sheet, label: DesignColumn | None, members: list[DesignColumn]) -> None:
    main = members[0]
    are_coordinates = _are_coordinates(label, members)
    for before, column in pairwise(members):
        is_named = column.role.kind in ("name", "further")
        if is_named and not _is_beside(sheet, column):
            continue
        is_full = 2 * len(column.cells) > len(sheet.rows) > 2
        is_like = column.is_like(main) or column.is_like(before)
        is_odd = is_full and (not is_like or _is_far_constant(column, main))
        # An array's axes are all alike, or each of its own kind.
        is_axis = are_coordinates and (before is main or not before.is_like(main))
        if is_named or _are_headed_apart(label, main, column) or (is_odd and not is_axis):
            raise ambiguous(
                f"{main} and {column} do not look like members of one list. Set `pool_column` "
                "and `item_column` to the columns that hold them, once for each, or set "
                "`ignore_column` to the one that holds neither",
                "ignore_column",
                (main.name, column.name),
            )
        if is_odd:
            sheet.warnings.append(f"Both {main} and {column} were read as members.")
            return


def _are_headed_apart(label: DesignColumn | None, main: DesignColumn, column: DesignColumn) -> bool:
    """Under headings that differ, only one series of labels makes one list."""
    kinds = main.role.kind, column.role.kind
    if "blank" in kinds or stem(column.heading) == stem(main.heading):
        return False
    has_gaps = column.form == main.form == "number" and not column.counts_on(main)
    is_table = label is None or label.repeats or "plate" in kinds
    is_unrelated = main.form == "word" and main.values.isdisjoint(column.values)
    return is_table or has_gaps or is_unrelated or column.clashes(main) > 0


def _is_beside(sheet: Sheet, column: DesignColumn) -> bool:
    """Whether it belongs to a table of its own, beyond an empty column."""
    top = sheet.header
    if top is None or column.role.kind != "name" or top.cell(column.index - 1):
        return False
    following = takewhile(bool, top.cells[column.index + 1 : column.index + 3])
    return any(key(cell) != key(column.heading) for cell in following)


def _is_far_constant(column: DesignColumn, main: DesignColumn) -> bool:
    """A 500 on every row, among pools 1 to 8."""
    if not (column.is_constant and column.sample and column.sample[0].isdecimal()):
        return False
    highest = max((int(cell[:18]) for cell in main.values if cell.isdecimal()), default=0)
    return int(column.sample[0][:18]) > 3 * highest + 1


def _are_coordinates(label: DesignColumn | None, members: list[DesignColumn]) -> bool:
    """As an array's row and column are, or as labels with a prefix for each position."""
    if label is None or label.repeats or any(column.is_constant for column in members):
        return False
    if not any(column.repeats for column in members):
        return len({column.form for column in members}) == 1
    if len(members) > 20 or not all(column.repeats for column in members):
        return False
    spots = {tuple(column.cells.get(row) for column in members) for row in label.cells}
    # Beside a count of lines, two columns may just as well be a list of pairs.
    sides = [len(column.values) for column in members]
    is_array = len(spots) > prod(sides) - max(sides)
    return len(spots) == len(label.cells) and (is_array or not label.counts_rows)


without_strays = only_members  # its released name
