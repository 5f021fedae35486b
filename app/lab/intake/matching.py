"""The tests that a run expects in an upload, as the matcher takes them."""

from collections.abc import Sequence

from app.errors import InvalidInput, quote
from app.files.cells.problems import ambiguous, listing
from app.files.cells.wells import Spot, parse_well
from app.files.results.pools.matching import Matched, match
from app.files.results.pools.posted import ExpectedTest, Matching, PostedWell
from app.lab.intake.posted import Posted, Sorted
from app.lab.intake.rack import split_code
from app.lab.positions import split_plate
from app.lab.run import Run


def retest_tubes(run: Run) -> dict[str, list[int]]:
    """The tests that may be posted after the first round: each one's name, and its tubes."""
    pools = {name: test.tubes for name, test in run.asked_pools.items()}
    return {sample: [tube] for tube, sample in enumerate(run.samples)} | pools


def match_retests(run: Run, posted: Posted) -> Sorted:
    """A test goes by its name alone, never by its well. A barcode has one spelling."""
    taken = {*run.samples, *(control.name for control in run.protocol.rules.controls)}
    tests = [
        ExpectedTest(name, (name,) if len(tubes) == 1 else _spellings(name, taken), exact=True)
        for name, tubes in retest_tubes(run).items()
    ]
    tests += [control._replace(exact=True) for control in _controls(run)]
    return _sorted(tests, match(posted.wells, tests, Matching("name")))


def _spellings(name: str, taken: set[str]) -> tuple[str, ...]:
    """An instrument may have changed the hyphens. As in round 1, the run's code may be left out."""
    changed = (name.replace("-", mark, count) for mark in "_ " for count in (1, -1))
    return name, *changed, *({name.partition("-")[2]} - taken)


def match_pools(run: Run, posted: Posted) -> tuple[Sorted, bool]:
    """The wells, and whether the upload has the run's code."""
    how = posted.matching._replace(unlabelled=run.protocol.design.pool_labels is None)
    if how.plate not in (None, *run.plates):
        raise InvalidInput(f"plate_number: {how.plate} is not one of {listing(run.plates)}")
    tests = [ExpectedTest(pool.label, (pool.label,), pool.spot) for pool in run.pools]
    tests += _controls(run)
    labels = {test.names[0] for test in tests}
    codes = {well: _take_code(well, labels) for well in posted.wells}
    foreign = {well: code for well, code in codes.items() if code not in (None, run.setup.code)}
    coded = run.setup.code in codes.values()
    if foreign and not (coded and how.ignore_others):
        advice = ". If the runs shared a plate, set others=ignore" if coded else ""
        raise InvalidInput(
            f"these are pools of the run {next(iter(foreign.values()))}: "
            f"{listing(dict.fromkeys(well.name for well in foreign), 3)}. "
            f"This run's are named like {quote(run.filled[0].name)}{advice}",
            code="wrong_run",
        )
    matched = match([well for well in codes if well not in foreign], tests, how, run.plates)
    matched.others.extend(foreign)
    wells = _sorted(tests, matched)
    # The rest would come with no 0 among them, and be taken as counting from 1.
    if matched.from_zero and (rest := [p.label for p in run.filled if p.label not in wells.tests]):
        raise ambiguous(
            f"the pools are numbered from 0, and there is none for {listing(rest)}: give every "
            "pool at once, or put the pools' names in place of the numbers"
        )
    return wells, coded


def _controls(run: Run) -> list[ExpectedTest]:
    return [
        ExpectedTest(control.name, (control.name,), Spot(1, well), is_control=True)
        for control in run.protocol.rules.controls
        if (well := parse_well(control.well))
    ]


def _take_code(well: PostedWell, labels: set[str]) -> str | None:
    """A run's code leaves the well's key, as does a plate's number before it, as in `2:NEG`."""
    if well.name in labels:
        return None
    plate, name = split_plate(well.name)
    well.plate = plate or well.plate
    code, well.key = split_code(name, labels)
    return code


def _sorted(tests: Sequence[ExpectedTest], matched: Matched) -> Sorted:
    wells = Sorted({}, {}, matched.others, matched.findings)
    for test, found in zip(tests, matched.wells, strict=True):
        if test.is_control or found:
            (wells.controls if test.is_control else wells.tests)[test.names[0]] = found
    return wells
