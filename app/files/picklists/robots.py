"""Transfers in each robot's own columns, units and well numbers. No label is written."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from app.errors import InvalidInput
from app.files.cells.wells import Layout, Spot
from app.files.picklists.labware import OPENTRONS_PLATES
from app.files.picklists.transfers import Bench, digits
from app.files.tables.spreadsheet import Cell

# An OT-2 has 11 slots, and one must hold tips.
_DECK_PLATES = 10


class Deck(NamedTuple):
    """The plates on an Opentrons deck. They fill its slots from 1, the items' plates first."""

    sources: range
    pools: range


def echo(
    bench: Bench, droplet: Decimal = Decimal("2.5"), plate_type: str | None = None
) -> Iterator[list[Cell]]:
    nanolitres = bench.volume * 1000
    if nanolitres % droplet:
        nearest = max(round(nanolitres / droplet), 1) * droplet / 1000
        raise InvalidInput(
            f"volume: {digits(nanolitres)} nL is not a whole number of the Echo's "
            f"{digits(droplet)} nL droplets. The nearest that fits is volume={digits(nearest)}"
        )
    typed = {"Source Plate Type": plate_type} if plate_type else {}
    yield [
        *("Source Plate Name", "Source Well", "Destination Plate Name", "Destination Well"),
        *("Transfer Volume", *typed),
    ]
    volume = digits(nanolitres)
    for _, source, _, target in bench.transfers():
        yield [
            *(f"Samples{source.plate}", str(source.well), f"Pools{target.plate}", str(target.well)),
            *(volume, *typed.values()),
        ]


def deck_for(bench: Bench, load: int | None) -> Deck:
    """More plates than a deck holds are worked through in several loads."""
    n_sources, n_pools = (max(layout.spots).plate for layout in (bench.sources, bench.pools))
    pool_slots = min(n_pools, max(_DECK_PLATES // 2, _DECK_PLATES - n_sources))
    source_slots = _DECK_PLATES - pool_slots
    groups = sorted(
        {
            ((source.plate - 1) // source_slots, (target.plate - 1) // pool_slots)
            for _, source, _, target in bench.transfers()
        }
    )
    if (load is None and len(groups) > 1) or (load or 1) > len(groups):
        raise InvalidInput(
            f"{n_sources} plates of samples and {n_pools} of pools take {len(groups)} loads of an "
            f"Opentrons deck's 11 slots: download each with load=1 to load={len(groups)}"
        )
    sources, pools = groups[(load or 1) - 1]
    return Deck(
        range(1, n_sources + 1)[sources * source_slots :][:source_slots],
        range(1, n_pools + 1)[pools * pool_slots :][:pool_slots],
    )


def opentrons(
    bench: Bench, deck: Deck, source_labware: str | None, pool_labware: str | None
) -> Iterator[list[Cell]]:
    yield [
        *("Source Labware", "Source Slot", "Source Well"),
        "Source Aspiration Height Above Bottom (in mm)",
        *("Dest Labware", "Dest Slot", "Dest Well", "Volume (in ul)"),
    ]
    source_labware = source_labware or OPENTRONS_PLATES[bench.sources.size]
    pool_labware = pool_labware or OPENTRONS_PLATES[bench.pools.size]
    volume = digits(bench.volume)
    for _, source, _, target in bench.transfers():
        if source.plate in deck.sources and target.plate in deck.pools:
            pool_slot = len(deck.sources) + deck.pools.index(target.plate) + 1
            yield [
                *(source_labware, deck.sources.index(source.plate) + 1, str(source.well), 1),
                *(pool_labware, pool_slot, str(target.well), volume),
            ]


def tecan(bench: Bench) -> Iterator[str]:
    volume = digits(bench.volume)

    def record(action: str, rack: str, layout: Layout, spot: Spot) -> str:
        position = spot.well.column * layout.size.rows + spot.well.row + 1  # down the columns
        return f"{action};{rack}{spot.plate};;;{position};;{volume};;;;\r\n"

    for _, source, _, target in bench.transfers():
        yield record("A", "Samples", bench.sources, source)
        yield record("D", "Pools", bench.pools, target)
        yield "W;\r\n"
