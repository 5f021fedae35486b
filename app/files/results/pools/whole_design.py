"""What a file decode asks of a match: every pool of the design, in one file."""

from collections.abc import Iterator, Sequence
from functools import cache

from app.engine.design import Design
from app.errors import InvalidInput
from app.files.cells.headings import key
from app.files.cells.labels import counting_labels, shape
from app.files.cells.problems import counted, invalid, listing
from app.files.cells.wells import named_wells
from app.files.results.options import ResultsOptions
from app.files.results.pools.by_well import (
    check_picklist_applies,
    check_wells,
    guess_layout,
    plate_size,
)
from app.files.results.pools.controls import described
from app.files.results.pools.matching import Matched, match
from app.files.results.pools.posted import ExpectedTest, Matching, PostedWell
from app.files.results.records import Results
from app.files.results.wording.tasks import speaks_of_a_control
from app.findings import Finding, check

_MOST_CONTROLS = 4  # more names than this are the samples of a shared plate


def match_design(
    results: Results, wells: list[PostedWell], design: Design, options: ResultsOptions
) -> tuple[Matched, str]:
    """The match, and how it was made. Nothing goes by position if the file has names or wells."""
    n_pools, labels = design.n_pools, design.pool_labels or counting_labels(design.n_pools)
    if not any(well.name or well.record.well for well in wells):
        if options.match or len(wells) != n_pools:
            raise invalid(
                f"the file has {counted(len(wells), 'result')} and no names or wells, and the "
                f"design has {counted(n_pools, 'pool')}: add a `pool` column"
            )
        first = listing([design.pool_name(pool) for pool in range(min(n_pools, 3))])
        how = f"by position, in the design's order ({first}{', …' if n_pools > 3 else ''})"
        return Matched("position", [[well] for well in wells], [], []), how

    tests = [ExpectedTest(design.pool_name(pool), (name,)) for pool, name in enumerate(labels)]
    default = results.instrument.default_name
    asked = Matching(options.match, unlabelled=not design.pool_labels, default_name=default)
    layout = cache(lambda: guess_layout(results, wells, design, options))
    matched = match(wells, tests, asked, guess_places=lambda: layout().spots)
    missing = [pool for pool, found in enumerate(matched.wells) if not found]
    how, advice = f"by {matched.by}", ""
    expected = [str(pool) if matched.from_zero else labels[pool] for pool in missing]
    if matched.by == "name":
        check_wells(wells, plate_size(results, wells, options))
        if matched.from_zero or not design.pool_labels:
            how = f"by number, counting from {0 if matched.from_zero else 1}"
        # Where most names fit, the wells would only hide the slip.
        if any(well.well for well in wells) and 2 * len(missing) > n_pools:
            advice = "; set match=well if the pools are in the picklist's wells"
    elif not named_wells(design.pool_labels):
        how = f"by the picklist's wells ({layout().size} to a plate, in {options.well_order})"
        advice = f"; pools were looked for {how}: check `plate` and `well_order`"
        if options.match != "well":
            placed = ((well, pool) for pool, found in enumerate(matched.wells) for well in found)
            named = {w.key: (w, pool) for w, pool in placed if not asked.is_unnamed(w.key)}
            matched.findings.extend(check_picklist_applies(named, design, how))
        expected = [
            f"{design.pool_name(pool)} in {layout().spots[pool].well}"
            + (f" of plate {layout().spots[pool].plate}" if layout().n_plates > 1 else "")
            for pool in missing
        ]
    if missing:
        raise _no_row_for(expected, matched, advice)
    return matched, how


def _no_row_for(expected: list[str], matched: Matched, advice: str) -> InvalidInput:
    records = [well.record for well in matched.others if well.record.value and not well.is_control]
    unknown = dict.fromkeys(r.name if matched.by == "name" else r.well for r in records)
    text = f"the file has no row for {counted(len(expected), 'pool')}: {listing(expected)}"
    # With rows left over, a missing pool is more likely misnamed than without a result.
    if not unknown:
        return invalid(f"{text}{advice}. A pool with no result needs a row with NA")
    if matched.by == "name":
        advice = f": correct the names, or name their column with `pool_column`{advice}"
    return invalid(f"{text}; it has {listing(unknown, 4)}, which the design does not{advice}")


def check_strangers(matched: Matched) -> Iterator[Finding]:
    """A left-out row that is named like a pool hints at the wrong design, or at a typing slip."""
    rows = [well for well in matched.others if well.record.value]
    unnamed = [w for w in rows if not (w.name or w.record.well or w.record.task)]
    if matched.by == "name":  # a second well of a pool may stand below a merged cell
        lit = (w for w in matched.others if any(row.amplified for row in w.rows.values()))
        unnamed += [w for w in lit if w.record.well and not w.name and not w.is_control]
    if unnamed:
        yield check(
            "unnamed_rows", f"These rows have no name, and were left out: {_described(unnamed)}."
        )
    if matched.by != "name" or not (named := [w for w in rows if w.name and not w.is_control]):
        return
    series = {_series(wells[0].name) for wells in matched.wells}
    if strangers := dict.fromkeys(w.name for w in named if _series(w.name) in series):
        yield check(
            "unknown_names",
            f"The file has {counted(len(strangers), 'pool')} that the design does not: "
            f"{listing(strangers)}. Check that this is the right design.",
        )
    others = [well for well in named if well.well]
    unknown = [
        well
        for well in others
        if well.name not in strangers and not speaks_of_a_control(f"{well.record.task} {well.name}")
    ]
    if unknown and len({well.name for well in others}) <= _MOST_CONTROLS:
        yield check(
            "unknown_names",
            "These wells are neither pools nor known controls, so they were not checked: "
            f"{_described(unknown)}. If one is a control, put `NTC` or `PC` in its name.",
        )


def _described(wells: Sequence[PostedWell]) -> str:
    return described([well.record for well in wells])


def _series(name: str) -> str:
    """`Pool 1`, `pool_2` and `Pool 3 rep` are of one series."""
    return "".join(shape(key(name)).partition("#")[:2])
