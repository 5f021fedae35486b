"""Where each sample and pool sits, and how much it gives or holds."""

import io
from collections.abc import Callable

from pydantic import BaseModel, Field
from pydantic_core import to_json

from app.files.cells.wells import Layout, PlateSize, WellOrder
from app.files.picklists.transfers import Bench


class ItemWell(BaseModel):
    item: str | int
    plate: int = Field(description="Counts from 1.")
    well: str


class PoolWell(BaseModel):
    pool: str | int
    plate: int = Field(description="Counts from 1.")
    well: str


class PlateMap(BaseModel):
    """Where each sample and pool sits, in the design's order."""

    plate: PlateSize
    source_plate: PlateSize
    well_order: WellOrder
    volume: float = Field(description="Microlitres per transfer.")
    dead_volume: float = Field(
        default=0, description="Microlitres that stay in each sample's well."
    )
    items: list[ItemWell]
    item_volumes: list[float] = Field(description="Microlitres to supply, without the dead volume.")
    pools: list[PoolWell]
    pool_volumes: list[float] = Field(description="Microlitres that each ends up holding.")


def plate_map_json(bench: Bench, order: WellOrder) -> bytes:
    """A `PlateMap`, written well by well: a million of them as models would take a gigabyte."""
    out = io.BytesIO()

    def write(kind: str, name: Callable[[int], object], layout: Layout, counts: list[int]) -> None:
        out.write(f',"{kind}s":['.encode())
        for index, (plate, well) in enumerate(layout.spots):
            entry = {kind: name(index), "plate": plate, "well": str(well)}
            out.write(b"," * bool(index) + to_json(entry))
        out.write(f'],"{kind}_volumes":'.encode())
        out.write(to_json([float(count * bench.volume) for count in counts]))

    sizes = {"plate": bench.pools.size, "source_plate": bench.sources.size}
    amounts = {"volume": float(bench.volume), "dead_volume": float(bench.dead_volume)}
    out.write(to_json({**sizes, "well_order": order, **amounts})[:-1])
    write("item", bench.design.item_name, bench.sources, bench.draws())
    write("pool", bench.design.pool_name, bench.pools, bench.fills())
    out.write(b"}")
    return out.getvalue()
