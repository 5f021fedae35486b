"""What an upload leaves a run with: its status, and the calls of each target that it touched."""

from collections.abc import Callable, Iterator

from app.engine.answer import DecodeOptions
from app.engine.decode import decode
from app.errors import quote
from app.files.cells.problems import listing
from app.findings import Finding, check
from app.jobs import fingerprint
from app.lab.grounds import groundless, unexplained
from app.lab.record import Event, TargetAnswer
from app.lab.run import SETTLED, Run


def conclude(run: Run, event: Event) -> Run:
    """The run with `event` as its last entry, and the answer that it gives written into it."""
    after = run.then(event)
    faults = [fault for _, check in after.checks for fault in check.faults]
    faults += _twins(after, lambda each: each.likeness, "the same Cts")
    awaited = [pool.label for pool in after.filled if pool.label not in after.sources]
    if faults or awaited:
        findings = list(dict.fromkeys(faults))
        if awaited and after.sources:
            findings.append(
                f"No calls until these pools have results: {listing(awaited)}. "
                "Give null for one that was lost."
            )
        if run.has_calls:
            findings.append("The calls that the run had are withdrawn. Check if any was reported.")
        status = "invalid" if faults else "awaiting_results"
        return run.then(event.model_copy(update={"status": status, "findings": findings}))
    answers = {target: _answer(after, target) for target in run.protocol.rules.targets}
    before = {target: answer for target, (_, answer) in run.decoded.items()}
    settled = all(call in SETTLED for answer in answers.values() for call in answer.calls)
    outcome = {
        "status": "complete" if settled else "awaiting_retests",
        "findings": list(_twins(after, lambda each: each.upload.sha256, "one file")),
        "answers": {name: new for name, new in answers.items() if new is not before.get(name)},
        "warnings": [*event.warnings, *_reversals(run, before, answers)],
    }
    return run.then(event.model_copy(update=outcome))


def _answer(run: Run, target: str) -> TargetAnswer:
    """The stored answer, unless its evidence has changed. So only evidence ever changes a call."""
    outcomes = [run.counted(pool, target) for pool in run.filled]
    retests = {sample: retest.outcomes for sample, retest in run.retests[target].items()}
    wells = [
        *(well for pool in run.filled for well in run.wells(pool)),
        *(well for sample in retests for well in run.retest_wells(sample)),
    ]
    evidence = fingerprint(outcomes, retests, [well.internal_control for well in wells])
    if target in run.decoded and (stored := run.decoded[target][1]).evidence == evidence:
        return stored
    rules = run.protocol.rules
    options = DecodeOptions(
        rules.targets[target].assay,
        prevalence=rules.targets[target].prevalence,
        confidence=rules.confidence,
        retests=retests or None,
        confirm_positives=rules.confirm_positives,
    )
    answer = decode(run.design, outcomes, options)
    given = answer.to_json(run.design)
    posteriors = given["posteriors"]
    barred = unexplained(run, target, answer.calls) | groundless(run, target)
    withheld = {tube: why for tube, why in barred.items() if answer.calls[tube] == "negative"}
    return TargetAnswer(
        evidence=evidence,
        status=answer.status,
        calls=["retest" if tube in withheld else call for tube, call in enumerate(answer.calls)],
        probabilities=posteriors and [_rounded(posterior) for posterior in posteriors],
        certain=given["certain"],
        estimated_cts=given.get("estimated_cts"),
        suspect_pools=given["suspect_pools"],
        prevalence=answer.prevalence,
        warnings=[*answer.warnings, *_withholdings(run, withheld)],
        withheld=withheld,
    )


def _withholdings(run: Run, withheld: dict[int, str]) -> Iterator[str]:
    for reason in dict.fromkeys(withheld.values()):
        samples = [run.samples[tube] for tube, why in withheld.items() if why == reason]
        yield f"Not called negative, since {reason}: {listing(samples)}."


def _twins(run: Run, mark: Callable[[Event], str | None], what: str) -> Iterator[str]:
    """One plate's file, sent again under another plate's number."""
    first: dict[str, int] = {}
    for entry in sorted(set(run.sources.values())):
        if (key := mark(run.history[entry])) and (twin := first.setdefault(key, entry)) != entry:
            yield (
                f"Entries {twin} and {entry} of the history give {what} for different pools. "
                "Send each plate's own export."
            )


def _rounded(probability: float) -> float:
    """To within a millionth. The digits of the clear negatives would be most of the record."""
    return float(f"{probability:.{6 if probability >= 1e-3 else 3}g}")


def _reversals(
    run: Run, before: dict[str, TargetAnswer], after: dict[str, TargetAnswer]
) -> Iterator[Finding]:
    """A call that is taken back may have been reported already."""
    for target, old in before.items():
        for was in SETTLED:
            pairs = zip(run.samples, old.calls, after[target].calls, strict=True)
            if changed := [sample for sample, first, then in pairs if first == was != then]:
                text = f"No longer {was} for {quote(target)}: {listing(changed)}."
                yield check("call_taken_back", text, samples=changed)
