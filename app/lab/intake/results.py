"""The pools' results as an entry of the history, with the checks of their plates."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from app.errors import quote
from app.files.cells.problems import listing
from app.files.results.pools.controls import NOTHING_AMPLIFIED, is_silent
from app.findings import Finding, check, note
from app.jobs import fingerprint
from app.lab.intake.controls import check_control, plate_check
from app.lab.intake.matching import match_pools
from app.lab.intake.posted import Posted, PostedWell, Sorted, refusal
from app.lab.intake.readings import as_read, controlled
from app.lab.record import PlateCheck, Submission, WellReading
from app.lab.rules import ANY_SIZE, is_signal
from app.lab.run import Run

_TELLING_CTS = 4  # fewer may agree by chance


def take_results(run: Run, posted: Posted) -> Submission:
    matched, coded = match_pools(run, posted)
    rules, filled = run.protocol.rules, [p for p in run.filled if p.label in matched.tests]
    subjects = {pool.label: matched.tests[pool.label] for pool in filled}
    findings = posted.vet(matched._replace(tests=subjects), "pool")
    failures = [finding for finding in findings if finding.level == "stop"]
    warnings = [finding for finding in findings if finding.level != "stop"]
    if not filled:
        strangers = dict.fromkeys(well.name for well in matched.others if well.name)
        raise refusal(
            f"there is no result for any pool of this run, such as {listing([run.filled[0].name])}"
            + (f"; these are not its pools: {listing(strangers, 4)}" if strangers else "")
            + ". Controls count only with the pools that they were run with"
        )
    readings = {p.label: controlled(rules, subjects[p.label], len(p.tubes)) for p in filled}
    numbers = sorted({pool.spot.plate for pool in filled})
    warnings += [*matched.findings, *voided_pools(readings), *_strays(run, matched)]
    if lost := [pool.label for pool in filled if pool.label in run.roster.lost]:
        text = f"These pools were marked as lost, so their results do not count: {listing(lost)}."
        warnings.append(note("lost_pool_has_result", text, pools=lost))
    warnings += _shared_controls(matched, numbers, posted.typed)
    plates = []
    for plate in numbers:
        checked, remarks = _PlateUpload(run, plate, matched, posted.typed).check(failures)
        plates.append(checked)
        warnings += remarks
    likeness = None if posted.typed or coded else _likeness(posted.wells)
    return Submission(
        event="results", readings=readings, plates=plates, likeness=likeness, warnings=warnings
    )


class _PlateUpload:
    """What one upload has of one of the run's plates."""

    def __init__(self, run: Run, plate: int, matched: Sorted, typed: bool) -> None:
        self._run, self._plate, self._matched, self._typed = run, plate, matched, typed
        labels = [pool.label for pool in run.filled if pool.spot.plate == plate]
        self._batches: dict[str, list[PostedWell]] = defaultdict(list)
        for well in (well for label in labels for well in matched.tests.get(label, ())):
            self._batches[well.batch].append(well)
        self._earlier = {entry: check for entry, check in run.checks if check.plate == plate}
        partial = not all(label in matched.tests or label in run.roster.lost for label in labels)
        self._amends = (
            partial and bool(self._earlier) and not any(c.faults for c in self._earlier.values())
        )

    def check(self, failures: list[Finding]) -> tuple[PlateCheck, list[Finding]]:
        """The check, and warnings. The `failures` are the whole upload's."""
        rules = self._run.protocol.rules
        controls = {name: self._here(wells) for name, wells in self._matched.controls.items()}
        # A file without its controls may be of another plate. What is typed corrects this one.
        if self._typed and self._amends and not any(controls.values()):
            entry, last = max(self._earlier.items())
            return last.model_copy(update={"carried_from": last.carried_from or entry}), []
        checks, findings = [], []
        for batch, pools in self._batches.items():
            for control in rules.controls:
                wells = [well for well in controls[control.name] if well.batch == batch]
                needed = dict.fromkeys(rules.targets, self._stacked(batch))
                checked, faults = check_control(rules, control, self._plate, wells, needed)
                checks.append(checked)
                findings += faults
            beside = [w for of in (*controls.values(), self._matched.others) for w in of]
            findings += self._silence([*pools, *(well for well in beside if well.batch == batch)])
        where = f"Plate {self._plate}: " if len(self._run.plates) > 1 else ""
        findings = [replace(f, message=where + f.message) for f in dict.fromkeys(findings)]
        faults = [*(finding for finding in findings if finding.level == "stop"), *failures]
        return plate_check(self._plate, checks, faults), [f for f in findings if f.level != "stop"]

    def _here(self, wells: list[PostedWell]) -> list[PostedWell]:
        """Controls go with the pools of their batch. With no batch, one may name its plate."""
        return [well for well in wells if well.batch or well.plate in (None, self._plate)]

    def _stacked(self, batch: str) -> int:
        """How many plates a file has run together, to judge by the pools that share a well."""
        pools = self._matched.tests.values()
        spots = (s for of in pools for s in {w.well for w in of if w.well and w.batch == batch})
        return 1 if self._typed else max(Counter(spots).values(), default=1)

    def _silence(self, wells: list[PostedWell]) -> Iterator[Finding]:
        rules = self._run.protocol.rules
        if (self._amends and self._typed) or not rules.reads_cts:
            return
        readings = (as_read(rules, well, ANY_SIZE) for well in wells)
        cts = (ct for well in readings for ct in (well.internal_control, *well.outcomes.values()))
        if is_silent(wells, cts, rules.latest_ct):
            # With no control in the protocol, typing the results is how a lab vouches for them.
            vouched = self._amends or (self._typed and not rules.must_amplify)
            accepted = check("nothing_amplified_accepted", NOTHING_AMPLIFIED.message)
            yield accepted if vouched else NOTHING_AMPLIFIED


def _likeness(wells: list[PostedWell]) -> str | None:
    """To a hundredth, as a spreadsheet may save them."""
    outcomes = (outcome for well in wells for outcome in well.outcomes.values())
    cts = sorted(round(ct, 2) for ct in outcomes if isinstance(ct, float) and ct)
    return fingerprint(cts) if len({ct for ct in cts if ct % 0.5}) >= _TELLING_CTS else None


def _shared_controls(matched: Sorted, plates: list[int], typed: bool) -> Iterator[Finding]:
    """Where a file has wells, they show how many plates it holds."""
    if not typed and any(well.well for wells in matched.tests.values() for well in wells):
        return
    shared = [
        name
        for name, wells in matched.controls.items()
        if len(wells) < len(plates) and any(not (well.plate or well.batch) for well in wells)
    ]
    if shared:
        yield check(
            "shared_control",
            f"One reading of {listing(shared)} stands for the plates {listing(plates)}. "
            f"Give each plate's own, named like {quote(f'{plates[1]}:{shared[0]}')}.",
        )


def voided_pools(readings: dict[str, list[WellReading]]) -> Iterator[Finding]:
    if pools := [label for label, wells in readings.items() if any(well.void for well in wells)]:
        text = f"The internal control failed, so negatives do not count, in {listing(pools)}."
        yield check("internal_control_failed", text, pools=pools)


def _strays(run: Run, matched: Sorted) -> Iterator[Finding]:
    rules = run.protocol.rules
    positive = [
        pool.label
        for pool in run.pools
        if not pool.tubes
        and any(
            is_signal(rules.targets[target].assay, outcome)
            for well in matched.tests.get(pool.label, ())
            for target, outcome in as_read(rules, well, ANY_SIZE).outcomes.items()
        )
    ]
    if positive:
        yield check(
            "empty_pool_positive",
            f"These pools hold no sample and are positive: {listing(positive)}. Check for "
            "contamination, and that the rack and the plate were the right way round.",
            pools=positive,
        )
