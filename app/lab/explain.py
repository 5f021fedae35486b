"""Why one sample has its calls."""

from collections.abc import Iterator

from app.engine.assays import Assay
from app.errors import NotFound, quote
from app.files.cells.problems import counted
from app.findings import messages
from app.lab.clearing import cannot_be_cleared
from app.lab.describe import (
    controls_of,
    describe_follow_up,
    describe_next_tests,
    describe_pool,
    describe_releases,
    describe_samples,
    summarise,
)
from app.lab.findings import standing_findings
from app.lab.follow_ups import counted_follow_ups
from app.lab.record import RunCall
from app.lab.releases import releases_of
from app.lab.rules import is_signal
from app.lab.run import Run
from app.lab.views import CallChange, RunSample, SampleCall, SampleRetest, SampleView

_WITHOUT_CALLS = {"invalid": "is invalid", "awaiting_results": "awaits results", "void": "is void"}


def explain(run: Run, label: str) -> SampleView:
    if label not in run.samples:
        raise NotFound(f"the run has no sample {quote(label)}")
    tube, findings = run.samples.index(label), standing_findings(run)
    releases = releases_of(run)
    (sample,) = describe_samples(run, [tube], releases)
    pools = [describe_pool(run, pool) for pool in run.pools_of[tube]]
    later = [test for test in run.follow_ups if tube in test.tubes]
    return SampleView(
        **dict(sample),
        run=summarise(run),
        reasons={name: _reason(run, name, tube, sample) for name in sample.calls},
        pools=pools,
        controls=controls_of(run, {pool.plate for pool in pools}),
        retests=[
            SampleRetest(**dict(well), entry=test.entry)
            for test in later
            if test.name == label
            for well in test.wells
        ],
        follow_ups=[describe_follow_up(run, test) for test in later],
        next_tests=[test for test in describe_next_tests(run) if label in test.samples],
        releases=describe_releases(run, releases, tube),
        changes=list(_changes(run, tube)),
        warnings=messages(findings),
        findings=findings,
    )


def shown_outcome(assay: Assay, outcome: float | None) -> str:
    if outcome is None:
        return "no result"
    if assay.cell != "ct":
        return f"{outcome:g}"
    return f"Ct {outcome:g}" if outcome else "no amplification"


def shown_chance(call: SampleCall) -> str:
    if (chance := call.probability) is None:
        return ""
    if call.certain:
        return "proved"
    return ">99.9%" if chance > 0.999 else "<0.1%" if chance < 0.001 else f"{chance:.1%}"


def _reason(run: Run, name: str, tube: int, sample: RunSample) -> str:
    if not run.has_calls:
        faults = messages(run.history[-1].findings) if run.status != "void" else []
        return " ".join([f"No call, since the run {_WITHOUT_CALLS[run.status]}.", *faults])
    call = sample.calls[name]
    if analyte := run.protocol.rules.analytes.get(name):
        parts = ", ".join(f"{target} {sample.calls[target].call}" for target in analyte.targets)
        rule = "any of its targets is" if analyte.positive_if == "any" else "all of its targets are"
        return f"{call.call.capitalize()}. It is positive if {rule}. They are: {parts}."
    return " ".join([f"{call.call.capitalize()}.", *_evidence_for(run, name, tube, call)])


def _evidence_for(run: Run, target: str, tube: int, call: SampleCall) -> Iterator[str]:
    assay, pools = run.protocol.rules.targets[target].assay, run.pools_of[tube]
    if pools:
        counts = [run.counted(pool, target) for pool in pools]
        positive = sum(any(is_signal(assay, outcome) for outcome in of) for of in counts)
        unread = sum(not of for of in counts)
        yield (
            f"Of its {counted(len(pools), 'pool')}, {positive} tested positive and "
            f"{len(pools) - positive - unread} negative"
            + (f"; {unread} had no result that counts." if unread else ".")
        )
    else:
        yield "It was in no pool of the first round."
    for name, (test, outcomes) in counted_follow_ups(run, target).pooled.items():
        if tube in test.tubes:
            gave = ", ".join(shown_outcome(assay, each) for each in outcomes) or "no result"
            yield f"In round {test.round}, its pool {name} of {len(test.tubes)} gave: {gave}."
    if call.retest:
        yield f"Tested alone, it gave: {', '.join(shown_outcome(assay, o) for o in call.retest)}."
    if call.call != "not tested" and call.probability is not None:
        chance = f"the chance that it is positive is {shown_chance(call)}"
        yield f"From all the run's results, {'that is proved' if call.certain else chance}."
    if reason := cannot_be_cleared(run, target).get(tube):
        yield f"It has no final call, since {reason}."
    if tube in run.roster.used_up:
        yield "Nothing is left of it to test."


def _changes(run: Run, tube: int) -> Iterator[CallChange]:
    calls: dict[str, RunCall] = dict.fromkeys(run.protocol.rules.reported, "no call")
    for entry, event, samples, answers in run.stages:
        for target, before in calls.items():
            call = answers[target].calls[tube] if answers and tube < len(samples) else "no call"
            if call != before:
                calls[target] = call
                yield CallChange(entry=entry, at=event.stamp.at, target=target, call=call)
