"""A run's record, laid out as its views. Nothing here decodes or judges."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from app.findings import messages
from app.lab.findings import of_target, standing_findings
from app.lab.follow_ups import counted_follow_ups
from app.lab.positivity import positivity
from app.lab.record import ControlCheck
from app.lab.releases import Releases, releases_of
from app.lab.rounds import next_tests, round_of
from app.lab.run import FollowUp, Pool, Run
from app.lab.views import (
    HistoryEntry,
    ReleasedCall,
    RunAnalyte,
    RunFollowUp,
    RunPool,
    RunRelease,
    RunSample,
    RunSummary,
    RunTarget,
    RunTest,
    RunView,
    SampleCall,
    Tally,
)


def summarise(run: Run) -> RunSummary:
    first, last = run.history[0].stamp, run.history[-1].stamp
    return RunSummary(
        id=run.id,
        code=run.setup.code,
        name=run.setup.name,
        status=run.status,
        protocol=run.protocol.id,
        protocol_name=run.protocol.rules.name,
        operator=first.operator,
        n_samples=len(run.tubes),
        created_at=first.at,
        updated_at=last.at,
    )


def describe(run: Run) -> RunView:
    rules, findings, releases = run.protocol.rules, standing_findings(run), releases_of(run)
    final = sum(len(run.samples) - len(run.to_retest(name)) for name in rules.reported)
    return RunView(
        **dict(summarise(run)),
        metadata=run.setup.metadata,
        layout=rules.layout,
        internal_control=rules.internal_control and rules.internal_control.target,
        targets={target: _target(run, target) for target in rules.targets},
        analytes={
            name: RunAnalyte(**dict(analyte), **dict(_tally(run, name)))
            for name, analyte in rules.analytes.items()
        },
        design_id=run.protocol.design.id,
        confidence=rules.confidence,
        rounds=rules.rounds,
        round=round_of(run),
        next_tests=describe_next_tests(run),
        follow_ups=[describe_follow_up(run, test) for test in run.follow_ups],
        n_tests=tests_made(run),
        release=rules.release,
        n_unreleased=final * run.has_calls - len(releases.standing),
        releases=describe_releases(run, releases),
        controls=_controls(run),
        pools=[describe_pool(run, pool) for pool in run.pools],
        samples=describe_samples(run, range(len(run.samples)), releases),
        warnings=messages(findings),
        findings=findings,
        history=list(_history(run)),
    )


def tests_made(run: Run) -> int:
    """A result that corrects another is no further test, and nor is one for a further target."""
    later = {(test.name, test.entry * test.is_repeat) for test in run.follow_ups}
    return len(run.filled) + len(later)


def describe_pool(run: Run, pool: Pool) -> RunPool:
    return RunPool(
        pool=pool.label,
        name=pool.name,
        plate=pool.spot.plate,
        well=str(pool.spot.well),
        samples=[run.samples[tube] for tube in pool.tubes],
        readings=run.wells(pool),
        entry=run.sources.get(pool.label),
        lost=pool.label in run.roster.lost,
    )


def describe_next_tests(run: Run) -> list[RunTest]:
    return [
        RunTest(
            name=name,
            plate=spot.plate,
            well=str(spot.well),
            samples=[run.samples[tube] for tube in tubes],
            targets=targets,
        )
        for name, spot, tubes, targets in next_tests(run)
    ]


def describe_follow_up(run: Run, test: FollowUp) -> RunFollowUp:
    return RunFollowUp(
        name=test.name,
        round=test.round,
        samples=[run.samples[tube] for tube in test.tubes],
        readings=test.wells,
        entry=test.entry,
    )


def describe_samples(run: Run, tubes: Iterable[int], releases: Releases) -> list[RunSample]:
    rules, roster = run.protocol.rules, run.roster
    alone = {target: counted_follow_ups(run, target).alone for target in rules.targets}
    answers = {name: run.answer(name) for name in rules.reported}

    def call(tube: int, name: str) -> SampleCall:
        answer, key = answers[name], (run.samples[tube], name)
        return SampleCall(
            call=answer.calls[tube] if answer else "no call",
            probability=answer.probabilities[tube] if answer and answer.probabilities else None,
            certain=bool(answer and answer.certain and answer.certain[tube]),
            estimated_ct=answer.estimated_cts[tube] if answer and answer.estimated_cts else None,
            retest=alone.get(name, {}).get(tube, []),
            released=key in releases.standing,
        )

    return [
        RunSample(
            sample=run.samples[tube],
            position=run.tubes[tube].position,
            calls={name: call(tube, name) for name in answers},
            pooled=run.largest_pools[tube] > 1,
            largest_pool=run.largest_pools[tube],
            priors=run.tubes[tube].priors,
            not_pooled=tube in roster.not_pooled,
            used_up=tube in roster.used_up,
        )
        for tube in tubes
    ]


def describe_releases(run: Run, releases: Releases, tube: int | None = None) -> list[RunRelease]:
    found = []
    own = (row for row in releases.rows if tube in (None, row.tube))
    for entry, group in groupby(own, key=lambda row: row.entry):
        event, rows = run.history[entry], list(group)
        amended = [
            ReleasedCall(sample=row.sample, target=row.target, call=row.call, was=was)
            for row in rows
            if row.amends is not None and (was := releases.rows[row.amends].call) != "withdrawn"
        ]
        found.append(
            RunRelease(
                entry=entry,
                at=event.stamp.at,
                by=event.stamp.who,
                automatic=event.event != "released",
                n_released=sum(row.call != "withdrawn" for row in rows),
                amended=amended,
            )
        )
    return found


def _tally(run: Run, name: str) -> Tally:
    counts = Counter(run.calls(name))
    share, interval = positivity(counts["positive"], counts["positive"] + counts["negative"])
    return Tally(counts=counts, positivity=share, positivity_interval=interval)


def _target(run: Run, target: str) -> RunTarget:
    answer, findings = run.answer(target), of_target(run, target)
    return RunTarget(
        **dict(_tally(run, target)),
        assay=run.protocol.rules.targets[target].assay,
        status=answer.status if answer else None,
        retest=[run.samples[tube] for tube in run.to_retest(target)],
        suspect_pools=answer.suspect_pools if answer else [],
        prevalence=answer.prevalence if answer else None,
        warnings=messages(findings),
        findings=findings,
        entry=run.decoded[target][0] if answer else None,
    )


def _controls(run: Run) -> list[ControlCheck]:
    checked = {check.plate for _, check in run.checks}
    awaited = [
        ControlCheck(
            name=c.name, plate=plate, well=c.well, expect=c.expect, status="awaited", readings=[]
        )
        for plate in run.plates
        if plate not in checked
        for c in run.protocol.rules.controls
    ]
    return sorted([*controls_of(run, checked), *awaited], key=lambda control: control.plate)


def controls_of(run: Run, plates: set[int]) -> list[ControlCheck]:
    """A typed correction repeats its plate's controls, which are shown once."""
    found = (c for _, check in run.checks if check.plate in plates for c in check.controls)
    return list({control.model_dump_json(): control for control in found}.values())


def _history(run: Run) -> Iterator[HistoryEntry]:
    latest: dict[tuple[str, ...], int] = {}
    corrects: dict[int, list[int]] = {}
    standing: set[int] = set()  # entries with a result that a repeat has added to
    for entry in run.roster.counting:
        given = _given(run, entry)
        earlier = {subject: latest[subject] for subject in given if subject in latest}
        standing |= {at for subject, at in earlier.items() if given[subject]}
        corrects[entry] = sorted({at for subject, at in earlier.items() if not given[subject]})
        latest |= dict.fromkeys(given, entry)
    standing.update(latest.values())
    for entry, event in enumerate(run.history):
        findings = [*event.findings, *event.warnings]
        submission = run.roster.counting.get(entry, event)
        yield HistoryEntry(
            **dict(event.stamp),
            entry=entry,
            event=event.event,
            round=1 if event.event == "results" else submission.of_round,
            reason=event.reason,
            change=event.change,
            released=event.released,
            withdrawn=entry in run.roster.withdrawn,
            replaced=entry in corrects and entry not in standing,
            status=event.status,
            upload=event.upload,
            corrects=corrects.get(entry, []),
            plates=submission.plates,
            warnings=messages(findings),
            findings=findings,
        )


def _given(run: Run, entry: int) -> dict[tuple[str, ...], bool]:
    """The pools that an entry gives, or the tests and targets, and whether each is a repeat."""
    if run.history[entry].event == "results":
        return {(pool,): False for pool in run.history[entry].readings}
    tests = run.follow_ups_in(entry)
    return {(t.name, target): t.is_repeat for t in tests for w in t.wells for target in w.outcomes}


def describe_sample(run: Run, tube: int) -> RunSample:
    """This and the next are kept for programs that were written against a release."""
    return describe_samples(run, [tube], releases_of(run))[0]


def standing_warnings(run: Run) -> list[str]:
    return messages(standing_findings(run))
