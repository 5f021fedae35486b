"""Where a design's pools would be, for a file decode whose names do not say which is which."""

import re
from collections.abc import Mapping, Sequence

from app.engine.design import Design
from app.errors import quote
from app.files.cells.labels import counting_labels
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.cells.wells import Layout, PlateSize, lay_out, named_wells, smallest_plate
from app.files.results.options import ResultsOptions
from app.files.results.pools.posted import PostedWell
from app.files.results.records import Results
from app.files.results.wording.names import numbered, pool_within, series_numbers
from app.findings import Finding, check

_PLATE_NUMBER = re.compile(r"(?i)(?:pools?|(?:pool)?[ _]?plate|p)?[ _]?0*([0-9]{1,6})")


def plate_number(text: str) -> int | None:
    """The 2 of `Plate 2` and `Pools2`."""
    match = _PLATE_NUMBER.fullmatch(text)
    return int(match[1]) if match else None


def check_wells(wells: Sequence[PostedWell], size: PlateSize) -> None:
    for posted in wells:
        if (well := posted.well) and not size.holds(well) and (posted.key or posted.record.value):
            larger = [384] if PlateSize.WELLS_384.holds(well) else []
            advice = ": set plate=384 if the pools were laid out on 384 wells" if larger else ""
            raise invalid(
                f"{posted.where}there is no well {quote(posted.record.well)} on a "
                f"{size}-well plate{advice}",
                "plate",
                larger,
            )


def plate_size(results: Results, wells: Sequence[PostedWell], options: ResultsOptions) -> PlateSize:
    """The file's plate, where nothing hangs on it but whether a lone `A13` is a slip."""
    beyond = {w.well for w in wells if w.well and not PlateSize.WELLS_96.holds(w.well)}
    is_large = len(beyond) > 1 or results.instrument.writes_ct
    return options.plate or results.plate or PlateSize(384 if is_large else 96)


def guess_layout(
    results: Results, wells: Sequence[PostedWell], design: Design, options: ResultsOptions
) -> Layout:
    """The picklist's. Each well is given its plate of it."""
    if not any(well.well for well in wells):
        raise invalid("match=well was asked for, but the file names no wells")
    if labelled := named_wells(design.pool_labels):
        size = options.plate or max(smallest_plate(labelled), plate_size(results, wells, options))
    elif options.plate is None and results.plate == 384:
        size = _size_on_384(results, wells, design, options)
    else:
        size = options.plate or PlateSize.WELLS_96
    check_wells(wells, size)
    layout = lay_out(design.n_pools, design.pool_labels, size, options.well_order)
    for well in wells if layout.n_plates > 1 else ():
        well.plate = plate_number(plate := well.record.plate)
        if well.well and not well.plate:
            found = f"has the plate {quote(plate)}" if plate else "names no plate"
            raise ambiguous(
                f"{well.record.place} {found}, and the pools fill {layout.n_plates} plates "
                f"of {layout.size} wells: number them from 1 in a `plate` column, name the pools, "
                "or check `plate_column` and `plate`"
            )
    return layout


def _size_on_384(
    results: Results, wells: Sequence[PostedWell], design: Design, options: ResultsOptions
) -> PlateSize:
    """A run on a 384-well block may still hold pools laid out for 96 wells."""
    filled = {w.well for w in wells if w.record.value or results.instrument.writes_ct}
    layouts = [
        [spot.well for spot in lay_out(design.n_pools, None, size, options.well_order).spots]
        for size in PlateSize
    ]
    fits_96 = design.n_pools <= 96 and filled.issuperset(layouts[0]) and layouts[0] != layouts[1]
    if fits_96 and all(PlateSize.WELLS_96.holds(well) for well in filled if well):
        return PlateSize.WELLS_96
    if fits_96:
        raise ambiguous(
            "the file is of a 384-well plate, and the design's pools could fill its rows by 12 or "
            "by 24: set plate=384 if the picklist was made for 384 wells, or else label the pools "
            "by well",
            "plate",
            [384],
        )
    return PlateSize.WELLS_384


def check_picklist_applies(
    named: Mapping[str, tuple[PostedWell, int]], design: Design, how: str
) -> list[Finding]:
    """Going by the picklist is a guess if the file has names of its own, or the design has.

    `named` gives each such name's well, and the pool that the picklist puts there.
    """
    for name, (well, pool) in named.items():
        number = pool_within(name)
        label = design.pool_labels[pool] if design.pool_labels else str(pool + 1)
        if number and numbered(label).isdecimal() and number != numbered(label):
            raise ambiguous(
                f"{well.where}{quote(name)} seems to name a pool, but the picklist puts the pool "
                f"{quote(label)} in {quote(well.record.well)}: write the names as the design "
                "has them, or set match=well if their numbers are not the pools'",
                "match",
                ["well"],
            )
    labelled = design.pool_labels not in (None, tuple(counting_labels(design.n_pools)))
    if named and labelled:
        raise ambiguous(
            f"none of the file's names ({listing(named, 4)}) is a pool of the design "
            f"({listing(design.pool_labels or (), 4)}): check the design, or set match=well to "
            f"match {how}",
            "match",
            ["well"],
        )
    if not (named or labelled):
        return []
    cause = f"'s names ({listing(named, 3)}) are not pools" if named else " names no pools"
    text = f"The file{cause}, so rows were matched {how}. Confirm with match=well."
    if series_numbers(named, design.n_pools) not in (None, [p + 1 for _, p in named.values()]):
        text += (
            " Their numbers run in another order: if those are the pools' numbers, the calls "
            "are wrong, so write the names as `Pool 1`, `Pool 2` and so on."
        )
    return [check("matched_by_well", text)]
