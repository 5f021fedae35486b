"""Which columns under known headings hold the pools, and which the items."""

import re
from collections import Counter

from app.errors import quote
from app.files.cells.headings import NOUNS, Side, key, other, side_numbered
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.designs.marks import is_mark
from app.files.designs.parts.columns import DesignColumn, member_counts
from app.files.designs.parts.roles import is_plural, stem
from app.files.designs.parts.sheet import Sheet, Sides

PARAMETERS: dict[Side, str] = {"pools": "pool_column", "items": "item_column"}
_NAMES = ("name", "person", "test")
_NEVER_LABELS = ("volume", "count", "include", "exclude", "metadata")


def choose_sides(sheet: Sheet) -> Sides:
    found = {s: sheet.named(name, sheet.options.named(s)) for s, name in PARAMETERS.items()}
    wells = sheet.named("well_column", sheet.options.well_column)
    plates = sheet.named("plate_column", sheet.options.plate_column)
    given = [*found["pools"], *found["items"], *plates]
    if len(set(given)) < len(given):
        raise invalid("`pool_column`, `item_column` and `plate_column` name one column twice")
    free = [column for column in sheet.columns if column not in {*given, *wells}]
    for side in PARAMETERS:
        found[side] = found[side] or _by_heading(sheet, side, free)
    if wells:
        _take_wells(sheet, found, wells[0])
    for side in PARAMETERS:
        taken = {*found["pools"], *found["items"]}
        rest = [column for column in free if column not in taken]
        found[side] = found[side] or _by_default(sheet, side, rest, found[other(side)])
    for side, columns in found.items():
        columns += _run_on(columns, free, found[other(side)])
    side = _row_side(found)
    return Sides(found[side][0], sorted(found[other(side)], key=lambda c: c.index), side)


def _by_heading(sheet: Sheet, side: Side, free: list[DesignColumn]) -> list[DesignColumn]:
    if side == "items" and (span := _span(sheet, free)):
        return [span]
    own = [column for column in free if column.role.side == side]
    further = [column for column in own if column.role.kind == "further"]
    names = [column for column in own if column.role.kind in _NAMES]
    if len(names) + len(further) > 1:
        names = _without_impostors(names, further, free)
    if any(column.role.kind in ("unknown", "well", "mention") for column in free):
        names = [column for column in names if not _is_assay(column) or _is_varied(column)]
    if not names:
        return further
    main = next((column for column in names if column.role.kind == "name"), names[0])
    # Where a name and a person go one to one, the first of them is the label.
    main = names[0] if names[0].renames(main) else main
    same = [column for column in names if key(column.heading) == key(main.heading)]
    for rival in names:
        is_giver = rival.role.kind == "person" and not rival.splits(main)
        if rival not in same and not is_giver and not _is_alias(rival, main, free):
            both = ", or once for each to use both" if side == "pools" else ""
            raise ambiguous(
                f"{main} and {rival} both name {NOUNS[side]}s, and do not agree: set "
                f"`{PARAMETERS[side]}` to the one that identifies them{both}",
                PARAMETERS[side],
                (main.name, rival.name),
            )
    if plainer := [column for column in names if _is_plain(column) and not _is_plain(main)]:
        sheet.warnings.append(
            f"The {NOUNS[side]}s are named by {main}. To name them by {plainer[0]}, set "
            f"`{PARAMETERS[side]}`."
        )
    # `Pool` beside `Pool 2` is a second pool, unless it is a copy of the first.
    copies = [c for c in [*same, *further] if c is not main and c.cells == main.cells]
    return [column for column in [*same, *further] if column not in copies]


def _without_impostors(
    names: list[DesignColumn], further: list[DesignColumn], free: list[DesignColumn]
) -> list[DesignColumn]:
    """`Samples` may count them, `Test` may be the assay, and `Barcode` may be the plate's."""
    if len(names) <= 10:
        names = [c for c in names if not _is_count(c, [*names, *further], free)]
        # Beside a list on each row, a lone `Barcode` is the row's own.
        names = [column for column in names if _is_list(column, free)] or names
    # In a melted matrix, `member` says yes or no.
    names = [c for c in names if not (c.repeats and all(map(is_mark, c.values)))] or names
    real = [column for column in names if not _is_assay(column)]
    names = real if real or further else names
    varied = [column for column in names if not column.is_constant]
    headings = {key(column.heading) for column in varied}
    return [c for c in names if key(c.heading) in headings] if varied else names


def _is_plain(column: DesignColumn) -> bool:
    """`Sample` surely names the items. `Barcode` and `Patient` may well."""
    return column.role.kind == "name" and not key(column.heading).startswith("barcode")


def _is_list(column: DesignColumn, free: list[DesignColumn]) -> bool:
    if not is_plural(column.heading):
        return False
    runs_on = any(c.index == column.index + 1 and not c.heading and c.is_like(column) for c in free)
    return runs_on or 3 * member_counts([column]).total() > 4 * len(column.cells)


def _is_assay(column: DesignColumn) -> bool:
    is_counted = column.shape in ("#", "t#", "p#", "test #", "well") and not column.is_constant
    return column.role.kind == "test" and not is_counted


def _is_varied(column: DesignColumn) -> bool:
    """A lab has few assays, and their names are no series."""
    is_series = "#" in (column.shape or "") or all(len(cell) == 1 for cell in column.values)
    return is_plural(column.heading) or (is_series and len(column.values) > 2)


def _is_count(column: DesignColumn, rivals: list[DesignColumn], free: list[DesignColumn]) -> bool:
    others = [rival for rival in rivals if key(rival.heading) != key(column.heading)]
    if column.form != "number" or not others or not is_plural(column.heading):
        return False
    sizes = [dict(member_counts(others))]
    for label in [c for c in free if c.role.kind in _NAMES and c not in rivals][:1]:
        rows = Counter(label.cells.values())
        sizes.append({row: rows[cell] for row, cell in label.cells.items()})
    return any(2 * column.tallies(each) > len(column.cells) for each in sizes)


def _is_alias(rival: DesignColumn, main: DesignColumn, free: list[DesignColumn]) -> bool:
    """Whether it is a second name of this side, or of the other, as a pool's barcode is."""
    if rival.renames(main):
        is_second = rival.is_like(main) and not rival.values.isdisjoint(main.values)
        return rival.cells == main.cells or not (is_second and rival.form != "number")
    across = [c for c in free if c.role.kind == "name" and c.role.side != main.role.side]
    return rival.repeats and any(map(rival.renames, across[:3]))


def _span(sheet: Sheet, free: list[DesignColumn]) -> DesignColumn | None:
    """`First sample` and `Last sample`, or `From` and `To` beside the pools, as ranges."""
    has_pools = any(column.role == ("name", "pools") for column in free)
    firsts = [c for c in free if c.role.kind == "first" or re.match("first|from$", key(c.heading))]
    lasts = [c for c in free if c.role.kind == "last" or key(c.heading) == "to"]
    if not (firsts and lasts and (has_pools or sheet.options.pool_column)):
        return None
    first, last = firsts[0], lasts[0]
    is_named = any(column.role == ("name", "items") for column in free)
    if "pools" in (first.role.side, last.role.side) and key(last.heading) != "to":
        return None
    if is_named or not first.is_like(last) or first.form == "date":
        return None
    sheet.use([last], "item")
    cells = {
        row: cell if last.cells.get(row, cell) == cell else f"{cell} to {last.cells[row]}"
        for row, cell in first.cells.items()
    }
    return DesignColumn(first.index, first.heading, cells)


def _take_wells(sheet: Sheet, found: dict[Side, list[DesignColumn]], wells: DesignColumn) -> None:
    pools = found["pools"]
    if wells in pools or wells in found["items"]:
        return
    side = wells.role.side or ("items" if pools else "pools")
    if side == "items" and not found["items"]:
        found["items"] = [wells]
    elif pools and (split := wells.splits(pools[0]) or [c.heading for c in pools[1:]]):
        raise invalid(
            f"well_column: {wells} does not give one well to the pool {quote(split[0])}. Leave "
            "the parameter out if these are the samples' wells"
        )
    elif not sheet.options.pool_column:
        found["pools"] = [wells]


def _by_default(
    sheet: Sheet, side: Side, free: list[DesignColumn], across: list[DesignColumn]
) -> list[DesignColumn]:
    """The columns of a side that no heading names plainly."""
    if side == "pools" and sheet.sections and sheet.sections.heading == "pool":
        return [sheet.sections]
    for kind in ("mention", "well", "vessel"):
        if found := [column for column in free if column.role == (kind, side)]:
            break
    else:
        found = _unexplained(side, free)
        found = [c for c in found if side_numbered(c.heading) == side] or found
        # What never changes within a pool is no list of its items.
        varying = [c for c in found[:100] if side == "items" and c.splits(across[0])]
        if len(varying) == 1 and varying[0].role.kind == "unknown":
            found = varying
    if len(found) > 1 and found[0].role.kind == "well":
        found = [column for column in found if column.holds_wells] or found
    if not found:
        raise invalid(
            f"none of the columns {listing([c.name for c in sheet.columns], 20)} is known to hold "
            f"{NOUNS[side]}s, and any others are empty or ignored: set `{PARAMETERS[side]}`"
        )
    if len({stem(column.heading) for column in found if column.role.kind != "blank"}) > 1:
        raise ambiguous(
            f"which of {listing([column.name for column in found])} holds the {NOUNS[side]}s? Set "
            f"`{PARAMETERS[side]}`, once for each column that does",
            PARAMETERS[side],
            [column.name for column in found],
        )
    return found


def _unexplained(side: Side, free: list[DesignColumn]) -> list[DesignColumn]:
    found = [
        column
        for column in free
        if column.role.kind not in _NEVER_LABELS
        and column.role.side != other(side)
        and column.form != "date"
        and not (column.role.kind == "blank" and column.counts_rows and column is free[0])
    ]
    headed = [column for column in found if column.role.kind != "blank"]
    varied = [c for c in headed if not c.is_constant]
    # Samples that share a well are pooled in it, and the plate only tells wells apart.
    wells = [c for c in headed if c.role.kind == "well" and c.holds_wells]
    plates = [c for c in varied if c.role.kind == "plate"]
    if len(wells) == 1 and len(plates) == 1 and len({*varied, *wells}) == 2:
        spots = {(plates[0].cells.get(row), cell) for row, cell in wells[0].cells.items()}
        if side == "items" or len(spots) < len(wells[0].cells):
            return wells
    return varied or headed or found


def _run_on(
    chosen: list[DesignColumn], free: list[DesignColumn], across: list[DesignColumn]
) -> list[DesignColumn]:
    """Members may run on to the right, under no heading."""
    own, others, found, is_open = set(chosen), set(across), [], False
    for column in sorted({*free, *chosen, *across}, key=lambda c: c.index):
        if column in own or column in others or column.role.kind != "blank":
            is_open = column in own and bool(column.heading)
        elif is_open:
            found.append(column)
    # The label side has no run-on, unless what follows is more of the same.
    is_last = chosen[0].index > across[0].index
    return found if is_last else [c for c in found if c.is_like(chosen[0]) and c.form != "number"]


def _row_side(found: dict[Side, list[DesignColumn]]) -> Side:
    """The side with one label a row: the first column, unless that one holds lists."""
    first, second = sorted(found, key=lambda side: found[side][0].index)
    if len(found[first]) > 1 and len(found[second]) > 1:
        raise ambiguous(
            f"the pools are in columns {listing([c.index + 1 for c in found['pools']])} and the "
            f"samples in {listing([c.index + 1 for c in found['items']])}. Put tables that stand "
            "side by side one below the other, or pick one with `pool_column` and `item_column`"
        )
    if len(found[first]) > 1 or len(found[second]) > 1:
        return first if len(found[first]) == 1 else second
    left, right = found[first][0], found[second][0]
    plural = [is_plural(column.heading) for column in (left, right)]
    has_lists = 2 * sum("," in cell or ";" in cell for cell in left.cells.values()) > len(
        left.cells
    )
    if plural == [True, False] or (has_lists and not plural[1] and not right.repeats):
        return second
    # A heading that names one side alone names the rows.
    is_named = right.role.kind in _NAMES and left.role.kind == "unknown"
    return second if is_named and not _is_list(right, []) else first
