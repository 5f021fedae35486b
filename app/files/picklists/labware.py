"""What a plate's name says that it holds, and whether the transfers fit in it."""

import re
from decimal import ROUND_DOWN, Context, Decimal
from typing import NamedTuple

from app.errors import InvalidInput
from app.files.cells.wells import Layout, PlateSize
from app.files.picklists.options import TransferOptions
from app.files.picklists.transfers import Bench, digits

OPENTRONS_PLATES = {96: "corning_96_wellplate_360ul_flat", 384: "corning_384_wellplate_112ul_flat"}

# Opentrons' load names state both: `nest_96_wellplate_2ml_deep`.
_WELLS = re.compile(r"_(\d+)_(?:wellplate|tuberack|aluminumblock)")
_CAPACITY = re.compile(r"_(\d+(?:\.\d+)?)(ul|ml)(?:_|$)")
_GRIDS = {6: (2, 3), 12: (3, 4), 24: (4, 6), 48: (6, 8), 96: (8, 12), 384: (16, 24)}
# The most microlitres that an Echo works with in a source well, and those that it leaves there.
_ECHO_SOURCES = {"384PP": (Decimal(65), Decimal(15)), "384LDV": (Decimal(14), Decimal(3))}


class _Labware(NamedTuple):
    name: str = "the plate"
    grid: tuple[int, int] | None = None  # rows and columns
    capacity: Decimal | None = None  # microlitres in a well
    dead: Decimal = Decimal(0)  # those of them that cannot be drawn


def echo_source_size(plate_type: str | None) -> PlateSize | None:
    """An Echo's plate types start with their number of wells."""
    return next((size for size in PlateSize if (plate_type or "").startswith(f"{size:d}")), None)


def dead_volume(options: TransferOptions) -> Decimal:
    if options.dead_volume is None:
        return _echo_volumes(options.source_plate_type or "")[1]
    return Decimal(repr(options.dead_volume))


def check_fit(bench: Bench, options: TransferOptions) -> None:
    """Refuses transfers that the labware, as far as it is known, cannot take."""
    source, target, step = _Labware(), _Labware(), None
    if options.format == "opentrons":
        source = _opentrons(options.source_labware or OPENTRONS_PLATES[bench.sources.size])
        target = _opentrons(options.pool_labware or OPENTRONS_PLATES[bench.pools.size])
    elif options.format == "echo":
        step = options.droplet_nanolitres / 1000
    if options.source_plate_type:
        source = _echo(options.source_plate_type, bench)
    source = source._replace(dead=bench.dead_volume)
    if options.pool_capacity:
        target = target._replace(capacity=Decimal(repr(options.pool_capacity)))
    _check_wells(source, bench.sources, "source_labware")
    _check_wells(target, bench.pools, "pool_labware")
    demands = [
        (max(labware.capacity - labware.dead, Decimal(0)) / count, count, what, labware)
        for labware, count, what in (
            (target, max(bench.fills()), "the largest pool takes"),
            (source, max(bench.draws()), "a sample must supply"),
        )
        if labware.capacity
    ]
    if not demands:
        return
    most, count, what, (name, _, capacity, dead) = min(demands)
    if capacity and count * bench.volume + dead > capacity:
        left = f" + a dead volume of {digits(dead)}" if dead else ""
        fits = most // step * step if step else Context(2, ROUND_DOWN).plus(most)
        advice = f"volume={digits(fits)} fits, or choose" if fits else "choose"
        raise InvalidInput(
            f"volume: {what} {count} × {digits(bench.volume)}{left} = "
            f"{digits(count * bench.volume + dead)} µL, and a well of {name} holds "
            f"{digits(capacity)} µL: {advice} deeper wells",
            code="labware_too_small",
        )


def _opentrons(name: str) -> _Labware:
    wells, sizes = _WELLS.search(name), _CAPACITY.findall(name)
    capacity = max((Decimal(n) * (1000 if unit == "ml" else 1) for n, unit in sizes), default=None)
    return _Labware(name, _GRIDS.get(int(wells[1])) if wells else None, capacity)


def _echo(plate_type: str, bench: Bench) -> _Labware:
    if (size := echo_source_size(plate_type)) not in (None, bench.sources.size):
        raise InvalidInput(
            f"source_plate_type: {plate_type} has {size:d} wells, and the samples are laid out on "
            f"plates of {bench.sources.size:d}"
        )
    return _Labware(plate_type, None, *_echo_volumes(plate_type))


def _echo_volumes(plate_type: str) -> tuple[Decimal | None, Decimal]:
    known = (ul for kind, ul in _ECHO_SOURCES.items() if plate_type.upper().startswith(kind))
    return next(known, (None, Decimal(0)))


def _check_wells(labware: _Labware, layout: Layout, option: str) -> None:
    if labware.grid is None:
        return
    rows, columns = labware.grid
    for _, well in layout.spots:
        if well.row >= rows or well.column >= columns:
            raise InvalidInput(
                f"{option}: {labware.name} has no well {well}: the wells are laid out for a plate "
                f"of {layout.size:d}",
                code="labware_too_small",
            )
