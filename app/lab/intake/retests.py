"""Follow-up tests, of one sample or of several, as an entry of the history."""

from collections.abc import Iterator
from dataclasses import replace

from app.errors import Choices, InvalidInput, quote
from app.files.cells.problems import listing
from app.findings import Finding, check
from app.lab.follow_ups import never_inhibited
from app.lab.intake.controls import check_control, plate_check
from app.lab.intake.matching import match_retests, retest_tubes
from app.lab.intake.posted import Posted, PostedWell, refusal
from app.lab.intake.readings import controlled
from app.lab.record import Submission, WellReading
from app.lab.rounds import next_tests, round_of
from app.lab.rules import Rules, is_signal
from app.lab.run import Run


def take_retests(run: Run, posted: Posted, said_round: int | None = None) -> Submission:
    """`said_round` is the round that the sender says that these tests are of."""
    rules, tubes, matched = run.protocol.rules, retest_tubes(run), match_retests(run, posted)
    findings = posted.vet(matched, "sample" if len(tubes) == len(run.samples) else "test")
    readings = {n: _readings(run, tubes[n], of, posted.typed) for n, of in matched.tests.items()}
    readings = {name: wells for name, wells in readings.items() if any(w.outcomes for w in wells)}
    if not readings:
        raise refusal(
            f"no sample of this run has a retest result for any of {listing(rules.targets)}"
        )

    # Retests often ride on a plate that has other controls, so only those that came are judged.
    retested = {target for wells in readings.values() for well in wells for target in well.outcomes}
    checks, faults = [], []
    for control in rules.controls:
        if came := matched.controls[control.name]:
            targets = retested & came[0].outcomes.keys() if posted.typed else retested
            checked, found = check_control(rules, control, 1, came, dict.fromkeys(targets, 1))
            checks.append(checked)
            faults += found
    faults += [finding for finding in findings if finding.level == "stop"]
    warnings = [finding for finding in findings if finding.level != "stop"]
    if absent := [name for name, of in matched.controls.items() if not of and not posted.typed]:
        text = f"The file of retests lacks the controls {listing(absent)}."
        warnings.append(check("retest_controls_absent", text))
    if faults:
        texts = (f"No retest of this upload counts. {fault.message}" for fault in faults)
        warnings += [check("retests_void", text, pools=readings) for text in texts]
        for well in (well for wells in readings.values() for well in wells):
            well.void = list(well.outcomes)
    elif void := [name for name, wells in readings.items() if any(w.void for w in wells)]:
        text = "The internal control failed or was not given, so a negative retest does not count"
        warnings.append(
            check("internal_control_failed", f"{text}, for {listing(void)}.", pools=void)
        )
    warnings = [_of_samples(run, tubes, f) for f in (*warnings, *_uncontrolled(rules, readings))]
    warnings += _used_up_members(run, readings)
    plates = [plate_check(1, checks, faults)]
    number, repeats = _place(run, readings, said_round)
    return Submission(
        event="retests",
        readings=readings,
        plates=plates,
        warnings=warnings,
        of_round=number,
        repeats=repeats,
    )


def _place(
    run: Run, readings: dict[str, list[WellReading]], said: int | None
) -> tuple[int | None, list[str]]:
    """The round whose tests these are, and the samples that were asked for once more."""
    now = round_of(run)
    if said is not None and said > now:
        raise InvalidInput(f"round: the run is in round {now}, not {said}", code="wrong_round")
    pools = {name: run.asked_pools[name].round for name in readings if name in run.asked_pools}
    if others := [name for name, number in pools.items() if number != (said or now)]:
        theirs = pools[others[0]]
        raise InvalidInput(
            f"{listing(others, 4)} belong{'s' * (len(others) == 1)} to round {theirs}, and this is "
            f"round {said or now}. To correct that round's results, set round={theirs}",
            code="wrong_round",
            choices=Choices("round", (str(theirs),)),
        )
    wanted = {test.name: test.targets for test in next_tests(run) if said in (None, now)}
    given = {
        name: {of for well in wells for of in well.outcomes} for name, wells in readings.items()
    }
    asked = [name for name, targets in given.items() if targets & {*wanted.get(name, ())}]
    earlier = {
        test.name
        for test in run.follow_ups
        if any(w.counted(of) is not None for w in test.wells for of in given.get(test.name, ()))
    }
    # An upload that gives again a result that was not asked for is the last upload, corrected.
    repeats = [] if earlier - {*asked} else [name for name in asked if name in earlier]
    is_new = any(name in repeats or name not in earlier for name in asked)
    return (said or now) if pools or is_new else None, repeats


def _of_samples(run: Run, tubes: dict[str, list[int]], finding: Finding) -> Finding:
    """A finding about tests is about their samples. Only a test of several is also a pool."""
    held = {name: tubes[str(name)] for name in finding.pools}
    samples = dict.fromkeys(run.samples[tube] for of in held.values() for tube in of)
    pools = (name for name, of in held.items() if len(of) > 1)
    return replace(finding, samples=tuple(samples), pools=tuple(pools))


def _used_up_members(run: Run, readings: dict[str, list[WellReading]]) -> Iterator[Finding]:
    """Making the pool may have used the tube up, or the tube may have been found empty then."""
    spent = run.roster.used_up - run.roster.not_pooled
    for name, wells in readings.items():
        tubes = run.asked_pools[name].tubes if name in run.asked_pools else ()
        samples = [run.samples[tube] for tube in tubes if tube in spent]
        if samples and any(w.counted(of) is not None for w in wells for of in w.outcomes):
            text = (
                f"The result of {quote(name)} also counts for {listing(samples)}, of which nothing "
                "is left. If the pool was made without that, mark the pool as lost."
            )
            yield check("used_up_sample_in_pool", text, pools=[name], samples=samples)


def _uncontrolled(rules: Rules, readings: dict[str, list[WellReading]]) -> Iterator[Finding]:
    names = [
        name
        for name, wells in readings.items()
        if rules.internal_control
        and all(well.internal_control is None for well in wells)
        and any(
            well.counted(target) is not None and not is_signal(rules.targets[target].assay, outcome)
            for well in wells
            for target, outcome in well.outcomes.items()
        )
    ]
    if names:
        text = (
            "A negative retest came without an internal control, and counts because that control "
            "passed in the"
        )
        text = f"{text} sample's pools, for {listing(names)}."
        yield check("retest_without_internal_control", text, pools=names)


def _readings(
    run: Run, tubes: list[int], posted: list[PostedWell], typed: bool
) -> list[WellReading]:
    control = run.protocol.rules.internal_control
    wells = controlled(run.protocol.rules, posted, len(tubes))
    for given, well in zip(posted, wells, strict=True):
        lacks_control = control and control.target not in given.outcomes
        if not typed:  # a blank cell withdraws nothing
            well.outcomes = {name: of for name, of in well.outcomes.items() if of is not None}
        elif lacks_control and len(tubes) == 1 and never_inhibited(run, tubes[0]):
            well.void = []
    return wells
