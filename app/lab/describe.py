"""A run's record, laid out as its views. Nothing here decodes or judges."""

from collections import Counter
from collections.abc import Iterator

from app.findings import messages
from app.lab.record import ControlCheck
from app.lab.run import Pool, Run
from app.lab.views import (
    HistoryEntry,
    RunPool,
    RunSample,
    RunSummary,
    RunTarget,
    RunView,
    SampleCall,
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
        n_samples=len(run.setup.tubes),
        created_at=first.at,
        updated_at=last.at,
    )


def describe(run: Run) -> RunView:
    rules = run.protocol.rules
    return RunView(
        **dict(summarise(run)),
        metadata=run.setup.metadata,
        layout=rules.layout,
        internal_control=rules.internal_control and rules.internal_control.target,
        targets={target: _target(run, target) for target in rules.targets},
        controls=_controls(run),
        pools=[describe_pool(run, pool) for pool in run.pools],
        samples=[describe_sample(run, tube) for tube in range(len(run.samples))],
        warnings=standing_warnings(run),
        history=list(_history(run)),
    )


def describe_pool(run: Run, pool: Pool) -> RunPool:
    return RunPool(
        pool=pool.label,
        name=pool.name,
        plate=pool.spot.plate,
        well=str(pool.spot.well),
        samples=[run.samples[tube] for tube in pool.tubes],
        readings=run.wells(pool),
        entry=run.sources.get(pool.label),
    )


def describe_sample(run: Run, tube: int) -> RunSample:
    placed = run.setup.tubes[tube]
    calls = {target: _call(run, target, tube) for target in run.protocol.rules.targets}
    return RunSample(sample=placed.sample, position=placed.position, calls=calls)


def standing_warnings(run: Run) -> list[str]:
    """Without those of an upload that later ones have wholly corrected."""
    latest = {subject: entry for entry in range(len(run.history)) for subject in _given(run, entry)}
    standing = {0, len(run.history) - 1, *latest.values()}
    standing |= {retest.entry for by in run.retests.values() for retest in by.values()}
    warnings = [
        *run.history[-1].findings,
        *(found.message for entry in sorted(standing) for found in run.history[entry].warnings),
        *(
            f"{target}: {warning}"
            for target in run.protocol.rules.targets
            if (answer := run.answer(target))
            for warning in answer.warnings
        ),
    ]
    return list(dict.fromkeys(warnings))


def _call(run: Run, target: str, tube: int) -> SampleCall:
    answer, retest = run.answer(target), run.retests[target].get(run.samples[tube])
    return SampleCall(
        call=answer.calls[tube] if answer else "no call",
        probability=answer.probabilities[tube] if answer and answer.probabilities else None,
        certain=bool(answer and answer.certain and answer.certain[tube]),
        estimated_ct=answer.estimated_cts[tube] if answer and answer.estimated_cts else None,
        retest=retest.outcomes if retest else [],
    )


def _target(run: Run, target: str) -> RunTarget:
    answer = run.answer(target)
    return RunTarget(
        assay=run.protocol.rules.targets[target].assay,
        status=answer.status if answer else None,
        counts=Counter(run.calls(target)),
        retest=[run.samples[tube] for tube in run.to_retest(target)],
        suspect_pools=answer.suspect_pools if answer else [],
        prevalence=answer.prevalence if answer else None,
        warnings=answer.warnings if answer else [],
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
    for entry, event in enumerate(run.history):
        given = _given(run, entry)
        yield HistoryEntry(
            **dict(event.stamp),
            entry=entry,
            event=event.event,
            status=event.status,
            upload=event.upload,
            corrects=sorted({latest[subject] for subject in given if subject in latest}),
            plates=event.plates,
            warnings=[*event.findings, *messages(event.warnings)],
        )
        latest |= dict.fromkeys(given, entry)


def _given(run: Run, entry: int) -> set[tuple[str, ...]]:
    """The pools that an entry gives, or the samples and targets."""
    event = run.history[entry]
    if event.event == "results":
        return {(pool,) for pool in event.readings}
    wells = ((sample, well) for sample, wells in event.readings.items() for well in wells)
    return {(sample, target) for sample, well in wells for target in well.outcomes}
