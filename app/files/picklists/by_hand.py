"""Transfers for a person to follow, with one tip or several, and the volumes that they come to."""

from collections.abc import Iterator
from itertools import groupby, product

from app.files.cells.wells import PlateSize, Spot, Well
from app.files.picklists.transfers import Bench, digits
from app.files.tables.spreadsheet import Cell

_Transfer = tuple[Well, Well]
_Step = tuple[int, int]  # rows and columns from one tip to the next


def one_by_one(bench: Bench) -> Iterator[list[Cell]]:
    yield ["sample", "source_plate", "source_well", "pool", "pool_plate", "pool_well", "volume_ul"]
    design, volume = bench.design, digits(bench.volume)
    for item, source, pool, target in bench.transfers():
        yield [
            *(design.item_name(item), source.plate, str(source.well)),
            *(design.pool_name(pool), target.plate, str(target.well), volume),
        ]


def volumes(bench: Bench) -> Iterator[list[Cell]]:
    """With a dead volume, a further column says what each well must hold."""
    width = 7 if bench.dead_volume else 6
    yield [*("kind", "name", "plate", "well", "transfers", "total_ul", "must_hold_ul")[:width]]
    for kind, name, layout, counts, dead in (
        ("sample", bench.design.item_name, bench.sources, bench.draws(), bench.dead_volume),
        ("pool", bench.design.pool_name, bench.pools, bench.fills(), 0),
    ):
        for index, ((plate, well), count) in enumerate(zip(layout.spots, counts, strict=True)):
            totals = digits(count * bench.volume), digits(count * bench.volume + dead)
            yield [*(kind, name(index), plate, str(well), count, *totals)[:width]]


def multichannel(bench: Bench, channels: int) -> Iterator[list[Cell]]:
    """A row is one move: from a line of wells to a line of wells, first to first."""
    yield ["source_plate", "source_wells", "pool_plate", "pool_wells", "tips", "volume_ul"]
    steps = list(product(_steps(bench.sources.size), _steps(bench.pools.size)))
    volume = digits(bench.volume)
    for (source_plate, pool_plate), transfers in groupby(bench.transfers(), _plates):
        left = {(source.well, target.well) for _, source, _, target in transfers}
        moves = []
        for first in sorted(left):
            if first in left:
                moves.append(max((_line(first, *pair, left, channels) for pair in steps), key=len))
                left -= set(moves[-1])
        for move in sorted(moves, key=lambda move: move[0][::-1]):
            sources, targets = zip(*move, strict=True)
            yield [source_plate, _span(sources), pool_plate, _span(targets), len(move), volume]


def _plates(transfer: tuple[int, Spot, int, Spot]) -> tuple[int, int]:
    return transfer[1].plate, transfer[3].plate


def _steps(size: PlateSize) -> list[_Step]:
    """Tips are 9 mm apart, which is every second well of 384."""
    pitch = 1 if size == 96 else 2
    return [(pitch, 0), (0, pitch)]


def _line(
    first: _Transfer, source_step: _Step, pool_step: _Step, left: set[_Transfer], channels: int
) -> list[_Transfer]:
    line = [first]
    while len(line) < channels:
        source, target = line[-1]
        following = _beside(source, source_step), _beside(target, pool_step)
        if following not in left:
            break
        line.append(following)
    return line


def _beside(well: Well, step: _Step) -> Well:
    return Well(well.row + step[0], well.column + step[1])


def _span(wells: tuple[Well, ...]) -> str:
    return f"{wells[0]}:{wells[-1]}" if len(wells) > 1 else str(wells[0])
