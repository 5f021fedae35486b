"""Labels that come again on another plate, in another batch or in another block."""

import re
from collections.abc import Iterator
from itertools import groupby, islice

from app.errors import InvalidInput, quote
from app.files.cells.headings import NOUNS, Side
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.designs.draft import Entry
from app.files.designs.members.forms import are_wells, is_filler
from app.files.designs.parts.columns import DesignColumn
from app.files.designs.parts.sheet import Sheet, Sides

_MOST_COLUMNS = 30


def plate_columns(sheet: Sheet) -> list[DesignColumn]:
    """The one that `plate_column` names comes first."""
    given = sheet.named("plate_column", sheet.options.plate_column)
    # Beside `Source well`, a `Source barcode` is its plate's.
    placed = {c.role.side for c in sheet.columns if c.role.kind == "well" and c.index in sheet.used}
    found = [
        column
        for column in [*sheet.spare, *filter(None, [sheet.sections])]
        if column.role.kind == "plate"
        or (column.role.kind == "vessel" and column.role.side in placed)
    ]
    return list(dict.fromkeys(given + found))[:_MOST_COLUMNS]


def tell_apart(sheet: Sheet, sides: Sides, entries: list[Entry]) -> list[Entry]:
    """Give the labels their plate, as in `2:A1`, where one label is on several."""
    plates = plate_columns(sheet)
    if sides.side is None:
        _check_restarts(sheet, entries, is_label=True)
        return entries
    is_label = sides.side == "items"
    for_items = _items_plate(sheet, sides, entries, plates)
    for_pools = _pools_plate(sheet, sides, entries, plates, for_items)
    if for_pools is None and not any(plate.role.side == "pools" for plate in plates):
        _check_restarts(sheet, entries, is_label=not is_label, settled=plates)
    if for_items:
        entries = _qualified(sheet, entries, for_items, "items", is_label=is_label)
    if for_pools:
        entries = _qualified(sheet, entries, for_pools, "pools", is_label=not is_label)
    return entries


def _labels(entries: list[Entry], is_label: bool) -> Iterator[tuple[int, str]]:
    if is_label:
        return ((entry.row, entry.label) for entry in entries if entry.label)
    return ((e.row, cell) for e in entries for cell in e.members if not is_filler(cell))


def _recurring(entries: list[Entry], plate: DesignColumn, is_label: bool) -> list[str]:
    first: dict[str, str] = {}
    found: dict[str, None] = {}
    for row, label in _labels(entries, is_label) if len(plate.values) > 1 else ():
        if (on := plate.cells.get(row)) and first.setdefault(label, on) != on:
            found[label] = None
    return list(found)


def _are_places(sides: Sides, side: Side, entries: list[Entry]) -> bool:
    if sides.of(side)[0].role.kind == "well":
        return True
    labels = (label for _, label in _labels(entries, side == sides.side))
    return are_wells(list(dict.fromkeys(islice(labels, 5000))))


def _items_plate(
    sheet: Sheet, sides: Sides, entries: list[Entry], plates: list[DesignColumn]
) -> DesignColumn | None:
    own = [plate for plate in plates if plate.role.side == "items"]
    are_places = bool(plates) and _are_places(sides, "items", entries)
    if not own and are_places and not _are_places(sides, "pools", entries):
        own = [plate for plate in plates if plate.role.side is None]
    for plate in own:
        if recurring := _recurring(entries, plate, sides.side == "items"):
            if not are_places and not _is_given(sheet, plate):
                raise _doubt(plate, "sample", recurring[0], f"set ignore_column={plate.name}")
            return plate
    return None


def _pools_plate(
    sheet: Sheet,
    sides: Sides,
    entries: list[Entry],
    plates: list[DesignColumn],
    for_items: DesignColumn | None,
) -> DesignColumn | None:
    own = [
        plate
        for plate in plates
        if plate.role.side == "pools" or (plate.role.side is None and _is_given(sheet, plate))
    ]
    for plate in own or [plate for plate in plates if plate.role.side is None]:
        if not (recurring := _recurring(entries, plate, sides.side == "pools")):
            continue
        # With wells for the items too, a plain `Plate` may be theirs.
        is_contested = _are_places(sides, "items", entries) or any(
            column.role.kind == "well" and column.role.side != "pools" for column in sheet.spare
        )
        is_spoken_for = any(other.role.side == "items" for other in plates)
        is_plate = re.search("(?i)pla[tqc]|labware", plate.heading) is not None
        if own or (
            is_plate
            and _are_places(sides, "pools", entries)
            and (is_spoken_for or not is_contested)
        ):
            return plate
        if plate is not for_items and _are_places(sides, "items", entries):
            raise _doubt(plate, "pool", recurring[0], "head that column `Source plate`")
        if plate is not for_items:
            raise _doubt(plate, "pool", recurring[0], f"set ignore_column={plate.name}")
        if not sheet.options.pool_column:
            raise _doubt(
                plate, "pool", recurring[0], f"set pool_column={sides.of('pools')[0].name}"
            )
    return None


def _is_given(sheet: Sheet, plate: DesignColumn) -> bool:
    return plate in sheet.named("plate_column", sheet.options.plate_column)


def _doubt(plate: DesignColumn, noun: str, label: str, if_one: str) -> InvalidInput:
    if plate.index < 0:
        return ambiguous(
            f"{quote(label)} is in more than one of the blocks "
            f"{listing(list(dict.fromkeys(plate.cells.values())))}. If it is one {noun}, delete "
            "the lines between the blocks; if several, add a column of plates and set "
            "`plate_column`"
        )
    return ambiguous(
        f"{quote(label)} comes with several values of {plate}. If it is a different {noun} with "
        f"each, set plate_column={plate.name}; if it is one {noun}, {if_one}",
        "plate_column",
        [plate.name],
    )


def _check_restarts(
    sheet: Sheet, entries: list[Entry], *, is_label: bool, settled: list[DesignColumn] | None = None
) -> None:
    """Whatever its heading, a column under which the pools start again may hold their plates."""
    unknown = [c for c in sheet.spare if c.role.kind in ("unknown", "blank", "metadata")]
    blocks, block = {}, ""
    for before, row in zip([None, *sheet.rows], sheet.rows, strict=False):
        block = block if before and row.number == before.number + 1 else f"line {row.number}"
        blocks[row.number] = block
    for column in [*unknown[:_MOST_COLUMNS], sheet.sections or DesignColumn(-1, "", blocks)]:
        stretches = sum(1 for _ in groupby(column.cells.values()))
        if column in (settled or ()) or not 1 < stretches == len(column.values) <= len(entries) / 2:
            continue
        pairs = [(column.cells.get(row), label) for row, label in _labels(entries, is_label)]
        groups = [pair for pair, _ in groupby(pairs)]
        recurring = _recurring(entries, column, is_label)
        # Each pool's rows stand together, and then the same pools follow with other members.
        starts = [next(group)[1] for _, group in groupby(groups, key=lambda pair: pair[0])]
        if len(groups) < 2 or len(set(starts)) > 1 or groups[0][0] != groups[1][0] or not recurring:
            continue
        if len(set(groups)) == len(groups) <= 2 * len(pairs) / 3:
            raise _doubt(column, "pool", recurring[0], f"set ignore_column={column.name}")
        if len(recurring) > 1 and (column.index >= 0 or sheet.sections):
            sheet.warnings.append(
                f"The labels start again at {quote(starts[0])} part of the way down. A repeated "
                "label was read as the same pool or sample each time. If they are on several "
                "plates, set `plate_column`."
            )


def check_twins(sheet: Sheet, entries: list[Entry]) -> None:
    """A pair that is listed twice may be two pairs, which another column tells apart."""
    first: dict[tuple[str, ...], int] = {}
    for entry in entries:
        earlier = first.setdefault((entry.label, *entry.members), entry.row)
        if earlier == entry.row or not entry.members:
            continue
        for column in sheet.spare:
            differs = column.cells.get(earlier) != column.cells.get(entry.row)
            if (
                differs
                and column.repeats
                and column.role.kind in ("unknown", "metadata", "mention")
            ):
                raise ambiguous(
                    f"{sheet.table.place(entry.row)}: {quote(entry.members[0])} is listed twice "
                    f"for {quote(entry.label)}, with two values of {column}. If that tells apart "
                    f"pools of one name, set plate_column={column.name}. If it tells samples "
                    "apart, change its heading to `Source plate`"
                )
        return


def _qualified(
    sheet: Sheet, entries: list[Entry], plate: DesignColumn, side: Side, *, is_label: bool
) -> list[Entry]:
    number_of = plate_numbers(plate)

    def qualify(row: int, label: str) -> str:
        if not label or is_filler(label):
            return label
        if row not in plate.cells:
            raise invalid(f"{sheet.table.place(row, plate.index)}: {quote(label)} has no plate")
        return f"{number_of[plate.cells[row]]}:{label}"

    sheet.use([plate], "plate")
    names = [f"{name} as {number}" for name, number in number_of.items() if name != str(number)]
    sheet.warnings.append(
        f"{NOUNS[side].title()}s of one name were told apart by {plate}, and labelled with the "
        f"plate's number and a colon{': ' + listing(names) if names else ''}."
    )
    if is_label:
        return [entry._replace(label=qualify(entry.row, entry.label)) for entry in entries]
    return [e._replace(members=[qualify(e.row, cell) for cell in e.members]) for e in entries]


def plate_numbers(plate: DesignColumn) -> dict[str, int]:
    """`Plate 2` is 2, if the plates are so counted from 1. Others go by order of appearance."""
    names = list(dict.fromkeys(plate.cells.values()))
    own = [int(found[1]) if (found := re.search(r"(\d{1,9})\D*$", n[-40:])) else 0 for n in names]
    counted = list(range(1, len(names) + 1))
    return dict(zip(names, own if sorted(own) == counted else counted, strict=True))
