"""Which posted wells are which tests: by name, or else by well."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from app.errors import quote
from app.files.cells.headings import key
from app.files.cells.problems import ambiguous, listing
from app.files.cells.wells import PlateSize, Spot, named_wells, parse_well
from app.files.results.pools.by_name import Owners, counts_from_zero, match_names, sample_names
from app.files.results.pools.posted import ExpectedTest, Matching, PostedWell
from app.findings import Finding, check

MatchedBy = Literal["name", "well", "position"]


class Matched(NamedTuple):
    by: MatchedBy
    wells: list[list[PostedWell]]  # of each test
    others: list[PostedWell]
    findings: list[Finding]
    from_zero: bool = False


def match(
    wells: Sequence[PostedWell],
    tests: Sequence[ExpectedTest],
    how: Matching,
    plates: Sequence[int] = (1,),
    guess_places: Callable[[], Sequence[Spot]] | None = None,
) -> Matched:
    """`tests` come before controls, and fill the `plates`.

    A file decode cannot know its pools' places. It has `guess_places`, for when names will not do,
    and must itself check the names of the wells that are matched so.
    """
    labels = [test.names[0] for test in tests if not (test.is_control or test.exact)]
    from_zero = how.by != "well" and counts_from_zero(sample_names(wells), labels, how.unlabelled)
    if from_zero:
        tests = [t if t.is_control else t._replace(names=(str(at),)) for at, t in enumerate(tests)]
    named = match_names(wells, tests)
    by = how.by
    if by != "name" and (guess_places or any(test.spot for test in tests)):
        own_wells = bool(guess_places and named_wells(tuple(labels)))
        _take_names_for_wells(wells, named, tests, own_wells)
        if by is None and _are_in_own_wells(wells, named, labels) and own_wells:
            by = "well"
    owners = [at if by != "well" or (at is not None and tests[at].exact) else None for at in named]
    found = [(w, tests[at]) for w, at in zip(wells, owners, strict=True) if at is not None]
    found = [(well, test) for well, test in found if not test.is_control]
    way: MatchedBy = by or ("name" if found or not any(well.well for well in wells) else "well")
    if way == "well" and guess_places:
        spots = guess_places()
        tests = [test._replace(spot=spot) for test, spot in zip(tests, spots, strict=True)]
        plates, how = sorted({spot.plate for spot in spots}), how._replace(by="well")
    # Pools that were moved to other wells say nothing of where the rest are.
    if by != "name" and all(not t.spot or w.well in (None, t.spot.well) for w, t in found):
        # Where an export names its pools, a well with no name is empty, not negative.
        _match_places(wells, owners, tests, how, plates, by_well=how.mixed or way == "well")
    matched = Matched(way, [[] for _ in tests], [], [], from_zero)
    for well, at in zip(wells, owners, strict=True):
        (matched.others if at is None else matched.wells[at]).append(well)
    renamed = [w.name for w, n, o in zip(wells, named, owners, strict=True) if n not in (None, o)]
    matched.findings.extend(_doubts(matched, tests, renamed, how))
    return matched


def _take_names_for_wells(
    wells: Sequence[PostedWell], owners: Owners, tests: Sequence[ExpectedTest], own_wells: bool
) -> None:
    """A lone column may hold wells. `P1` is a pool, unless most other names are wells too."""
    places = {
        at: well
        for at, posted in enumerate(wells)
        if (well := parse_well(posted.key)) and PlateSize.WELLS_384.holds(well)
        if posted.well in (None, well)
    }
    free = [well for at, well in places.items() if own_wells or owners[at] is None]
    mostly = 2 * len(free) > len(wells) and not all(str(well)[0] == "P" for well in free)
    used = {test.spot.well for test in tests if test.spot}
    for at, well in places.items():
        is_free, is_used = owners[at] is None, well in used
        if (mostly or is_used) if is_free else (mostly and (is_used or not used)):
            wells[at].take_name_for(well)
            owners[at] = None


def _are_in_own_wells(wells: Sequence[PostedWell], owners: Owners, labels: list[str]) -> bool:
    """Pools labelled like wells could go by either column. The two must not disagree."""
    own, present = named_wells(tuple(labels)), {well.well for well in wells} - {None}
    if not (own and present):
        return False
    if set(owners).issuperset(range(len(own))) and not present.issuperset(own):
        return False
    for well, at in zip(wells, owners, strict=True):
        if (
            at is not None
            and at < len(own)
            and parse_well(well.name)
            and well.well not in (None, own[at])
        ):
            raise ambiguous(
                f"{well.where}the name {quote(well.name)} and the well {quote(str(well.well))} "
                "stand for different pools: set match=name or match=well",
                "match",
                ("name", "well"),
            )
    return True


def _match_places(
    wells: Sequence[PostedWell],
    owners: Owners,
    tests: Sequence[ExpectedTest],
    how: Matching,
    plates: Sequence[int],
    by_well: bool,
) -> None:
    """Gives an owner to the wells that have none by name."""
    placed = [(at, test, test.spot) for at, test in enumerate(tests) if test.spot]
    control_in = {spot.well: at for at, test, spot in placed if test.is_control}
    pool_at = {spot: at for at, test, spot in placed if not (test.is_control or test.exact)}
    for at, posted in enumerate(wells):
        if owners[at] is not None or posted.well is None:
            continue
        unnamed = how.is_unnamed(posted.key)
        if (control := control_in.get(posted.well)) is not None:
            # A control's well may have been left empty, or have been given to a sample.
            used = unnamed and (by_well or any(posted.outcomes.values()))
            spelt = key(posted.key) == key(tests[control].names[0])
            if used or spelt or posted.is_control or how.by == "well":
                owners[at] = control
        elif by_well and pool_at:
            owners[at] = pool = pool_at.get(Spot(_plate_of(posted, how, plates), posted.well))
            if pool is not None and how.by != "well" and not unnamed:
                raise ambiguous(
                    f"well {posted.well} is named {quote(posted.key)}, which is not a pool of "
                    "this run: check the file, or set match=well to take it for pool "
                    f"{quote(tests[pool].label)}",
                    "match",
                    ["well"],
                )


def _plate_of(posted: PostedWell, how: Matching, plates: Sequence[int]) -> int:
    if len(plates) > 1 and not (how.plate or posted.plate):
        raise ambiguous(
            f"{posted.where}the pools are on {len(plates)} plates, so well {posted.well} could be "
            f"several: name the pools, set plate_number, or write {plates[1]}:{posted.well}",
            "plate_number",
            plates,
        )
    return how.plate or posted.plate or plates[0]


def _doubts(
    matched: Matched, tests: Sequence[ExpectedTest], renamed: list[str], how: Matching
) -> Iterator[Finding]:
    # An unlabelled design's own numbers count from 0.
    if matched.from_zero and (first := tests[0].label) != 0:
        text = f"The file counts from 0, so its 0 was taken for the pool {quote(first)}."
        yield check("counted_from_zero", text)
    # Names typed down a plate that was filled across give every pool another's result.
    moved = [
        test.label
        for test, wells in zip(tests, matched.wells, strict=True)
        if wells and test.spot and not test.is_control
        if all(well.well not in (None, test.spot.well) for well in wells)
    ]
    if moved and how.by is None:
        text = (
            "These tests are not in the wells that the picklist gave them, and were matched by "
            f"name: {listing(moved)}. Check that the names follow the plate, and confirm with "
            "match=name."
        )
        yield check("pools_in_other_wells", text, pools=moved)
    if renamed:
        text = (
            "These rows were matched by well, although their names point to other tests: "
            f"{listing(dict.fromkeys(renamed))}."
        )
        yield check("names_overruled", text)
