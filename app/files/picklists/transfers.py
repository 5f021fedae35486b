"""A design laid out on plates, and the transfers that make its pools."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from app.engine.design import Design
from app.errors import InvalidInput
from app.files.cells.wells import Layout, PlateSize, Spot, Well, WellOrder


class Bench(NamedTuple):
    design: Design
    sources: Layout
    pools: Layout
    volume: Decimal  # microlitres
    dead_volume: Decimal = Decimal(0)  # what must stay in a source well

    def transfers(self) -> Iterator[tuple[int, Spot, int, Spot]]:
        """By plate of items, then plate of pools, so that each pair of plates is loaded once."""
        graph, sources, targets = self.design.graph, self.sources.spots, self.pools.spots
        plates = np.fromiter((spot.plate for spot in sources), np.int64, len(sources))
        order = np.argsort(plates, kind="stable")
        for items in np.split(order, np.flatnonzero(np.diff(plates[order])) + 1):
            pairs = [
                (item, pool)
                for item in items.tolist()
                for pool in graph.item_pools[
                    graph.item_start[item] : graph.item_start[item + 1]
                ].tolist()
            ]
            for item, pool in sorted(pairs, key=lambda pair: targets[pair[1]].plate):
                yield item, sources[item], pool, targets[pool]

    def draws(self) -> list[int]:
        """How many transfers each item gives."""
        return list(self.design.pools_per_item.tolist())

    def fills(self) -> list[int]:
        """How many transfers each pool takes."""
        return list(self.design.pool_sizes.tolist())


def lay_out_around(
    count: int, reserved: Collection[Well], size: PlateSize, order: WellOrder
) -> Layout:
    """Fills plates in `order`, and leaves the `reserved` wells of every plate free."""
    wells = [well for at in range(size) if (well := size.well(at, order)) not in reserved]
    if not wells:
        raise InvalidInput(f"all {size} wells are taken, which leaves none for a pool")
    places = (divmod(index, len(wells)) for index in range(count))
    return Layout(size, [Spot(plate + 1, wells[at]) for plate, at in places])


def digits(number: Decimal) -> str:
    return f"{number.normalize():f}"
