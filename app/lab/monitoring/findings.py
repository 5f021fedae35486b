"""What in a protocol's newest runs calls for a new plan, or for a look at the bench."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from app.errors import quote
from app.findings import Finding, check
from app.lab.monitoring.figures import RunFigures
from app.lab.monitoring.planned import PlanBasis, new_plan
from app.lab.monitoring.shifts import RECENT_CTS, Share, drifted_ct, moved_share
from app.lab.monitoring.views import SummaryFinding
from app.lab.protocol import Protocol
from app.lab.run import WITH_CALLS

DAY = 24 * 3600
_RECENT_POSITIVES = 30  # a week's runs are extended back until this many were to be expected
_WORTH_A_PLAN = 1.5  # a smaller change of prevalence hardly changes the best design
_COST_SAMPLES, _LEAST_COST_SAMPLES, _NO_SAVING = 250, 48, 0.95


def findings_of(
    protocol: Protocol, plan: PlanBasis | None, runs: Sequence[RunFigures]
) -> Iterator[SummaryFinding]:
    """`runs` are the protocol's own, oldest first."""
    name = protocol.rules.name

    def about(finding: Finding, **more: Any) -> SummaryFinding:
        message = f"{name or f'Protocol {protocol.id[:8]}'}: {finding.message}"
        named = replace(finding, message=message)
        return SummaryFinding(**vars(named), protocol=protocol.id, **more)

    if called := [run for run in runs if run.status in WITH_CALLS]:
        for finding, prevalences in (*_moves(protocol, called), *_costs(protocol, called)):
            yield about(finding, plan=new_plan(protocol, plan, prevalences))
    for finding, control in _drifts(protocol, runs):
        yield about(finding, control=control)


def _newest(runs: Sequence[RunFigures], samples: float, days: int = 0) -> Sequence[RunFigures]:
    """Those of the last days, and as many before them as it takes to hold so many samples."""
    first, since = len(runs), runs[-1].created - days * DAY
    while first and (samples > 0 or runs[first - 1].created > since):
        first -= 1
        samples -= runs[first].samples
    return runs[first:]


def _moves(
    protocol: Protocol, runs: Sequence[RunFigures]
) -> Iterator[tuple[Finding, dict[str, float]]]:
    targets = protocol.rules.targets
    expected = {name: of.prevalence for name, of in targets.items() if of.prevalence}
    moved = {}
    for target, prevalence in expected.items():
        recent = _newest(runs, _RECENT_POSITIVES / prevalence, days=7)
        share = moved_share([run.calls[target] for run in recent], prevalence)
        if share and share.samples:
            moved[target] = share
    now = _shares(protocol, _newest(runs, _COST_SAMPLES, days=7)) | expected
    now |= {target: _estimate(share) for target, share in moved.items()}
    for target, share in moved.items():
        has_risen = share.rate > expected[target]
        # The pools must still suit the commonest target, however rare another has become.
        if has_risen or max(now.values()) * _WORTH_A_PLAN <= expected[target]:
            text = (
                f"{share.positives} of the last {share.samples} samples ({_percent(share.rate)}) "
                f"were positive for {quote(target)}, and the protocol expects "
                f"{_percent(expected[target])}. A new plan would "
                + ("suit so many positives better." if has_risen else "take fewer tests.")
            )
            yield check("positivity_moved", text).about(target), now


def _costs(
    protocol: Protocol, runs: Sequence[RunFigures]
) -> Iterator[tuple[Finding, dict[str, float]]]:
    recent, sizing = _newest(runs, _COST_SAMPLES), protocol.rules.sizing
    samples = sum(run.samples for run in recent)
    tests = sum(run.tests + run.tests_asked for run in recent)
    if samples < _LEAST_COST_SAMPLES or tests < _NO_SAVING * samples:
        return
    if sizing.ladder[-1].pool_size > 1 if sizing else max(map(len, protocol.design.pools())) > 1:
        text = (
            f"The last {samples} samples needed {tests} tests, so pooling saves little or nothing. "
            "Make a new plan, or test each sample alone."
        )
        yield check("pooling_does_not_pay", text), _shares(protocol, recent)


def _drifts(protocol: Protocol, runs: Sequence[RunFigures]) -> Iterator[tuple[Finding, str]]:
    for control in (each.name for each in protocol.rules.controls if each.expect == "positive"):
        for target in runs[-1].controls[control]:
            by_run = (run.controls[control][target] for run in runs)
            if drift := drifted_ct([sum(cts) / len(cts) for cts in by_run if cts]):
                before, now = drift
                text = (
                    f"The control {quote(control)} has drifted for {quote(target)}. Its Ct was "
                    f"about {before:.1f} in the first runs of this summary, and is {now:.1f} in "
                    f"the last {RECENT_CTS}. Check the control, the reagents and the instrument."
                )
                yield check("control_drift", text).about(target), control


def _shares(protocol: Protocol, runs: Sequence[RunFigures]) -> dict[str, float]:
    found = {}
    for target in protocol.rules.targets:
        positives, negatives, _ = map(sum, zip(*(run.calls[target] for run in runs), strict=True))
        found[target] = _estimate(Share(positives, positives + negatives))
    return found


def _estimate(share: Share) -> float:
    """Jeffreys's, since no plan can be made for a prevalence of 0."""
    return (share.positives + 0.5) / (share.samples + 1)


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
