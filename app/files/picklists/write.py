"""A picklist in the format asked for."""

import io

from app.engine.design import Design
from app.files.cells.wells import Layout, PlateSize, WellOrder, lay_out
from app.files.picklists.by_hand import multichannel, one_by_one, volumes
from app.files.picklists.labware import check_fit, dead_volume, echo_source_size
from app.files.picklists.options import PicklistOptions, TransferOptions
from app.files.picklists.plate_map import plate_map_json
from app.files.picklists.robots import deck_for, echo, opentrons, tecan
from app.files.picklists.transfers import Bench
from app.files.tables.spreadsheet import CSV, TEXT, Download, write_csv
from app.limits import Limits


def item_layout(design: Design, size: PlateSize | None, order: WellOrder) -> Layout:
    # C1, C2, ... number cases; they are not row C.
    is_series = design.items is not None and len({item[0] for item in design.items}) == 1
    return lay_out(design.n_items, None if is_series else design.items, size, order)


def write_picklist(design: Design, options: PicklistOptions, limits: Limits) -> Download:
    """Items and pools fill their plates in the design's order."""
    order = options.well_order
    size = options.source_plate or echo_source_size(options.source_plate_type) or options.plate
    sources = item_layout(design, size, order)
    pools = lay_out(design.n_pools, design.pool_labels, options.plate, order)
    return write_transfers(design, sources, pools, order, options, limits)


def write_transfers(
    design: Design,
    sources: Layout,
    pools: Layout,
    order: WellOrder,
    options: TransferOptions,
    limits: Limits,
) -> Download:
    """Item `i` is at `sources.spots[i]` and pool `p` at `pools.spots[p]`, with any gaps between."""
    options.refuse_inapplicable()
    bench = Bench(design, sources, pools, options.microlitres, dead_volume(options))
    check_fit(bench, options)
    if options.format == "json":
        return Download(plate_map_json(bench, order), "application/json", ".json")
    if options.format == "volumes":
        return Download(write_csv(volumes(bench)), CSV, "-volumes.csv")
    limits.check("max_file_cells", design.n_pairs, "transfers")
    if options.format == "tecan":
        out = io.BytesIO()
        out.writelines(map(str.encode, tecan(bench)))
        return Download(out.getvalue(), TEXT, "-tecan.gwl")
    if options.format == "echo":
        rows = echo(bench, options.droplet_nanolitres, options.source_plate_type)
        return Download(write_csv(rows), CSV, "-echo.csv")
    if options.format == "opentrons":
        deck = deck_for(bench, options.load)
        rows = opentrons(bench, deck, options.source_labware, options.pool_labware)
        plates = (
            f"samples{deck.sources[0]}-{deck.sources[-1]}-pools{deck.pools[0]}-{deck.pools[-1]}"
        )
        # The cherry-picking protocol splits its input at line feeds.
        return Download(write_csv(rows).replace(b"\r", b""), CSV, f"-opentrons-{plates}.csv")
    if options.format == "multichannel":
        rows = multichannel(bench, options.channels or 12)
        return Download(write_csv(rows), CSV, "-multichannel.csv")
    return Download(write_csv(one_by_one(bench)), CSV, ".csv")
