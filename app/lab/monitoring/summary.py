"""Puts a summary together."""

from collections.abc import Callable, Mapping, Sequence
from datetime import tzinfo

from app.findings import messages
from app.lab.monitoring.figures import RunFigures
from app.lab.monitoring.findings import DAY, findings_of
from app.lab.monitoring.periods import periods_of, totals_of
from app.lab.monitoring.planned import PlanBasis
from app.lab.monitoring.views import Summary, SummaryFinding, Unit
from app.lab.protocol import Protocol

_IN_USE_DAYS = 14  # a protocol with no run this close to the newest of all gets no findings


def summary_of(
    runs: Sequence[RunFigures],
    plans: Mapping[str, PlanBasis],
    find_protocol: Callable[[str], Protocol | None],
    by: Unit,
    zone: tzinfo,
) -> Summary:
    """`runs` are oldest first, and `plans` is by protocol."""
    runs = [run for run in runs if run.status != "void"]
    by_protocol: dict[str, list[RunFigures]] = {}
    for run in runs:
        by_protocol.setdefault(run.protocol, []).append(run)
    findings: list[SummaryFinding] = []
    for protocol_id, own in by_protocol.items():
        is_in_use = runs[-1].created - own[-1].created <= _IN_USE_DAYS * DAY
        if is_in_use and (protocol := find_protocol(protocol_id)):
            findings += findings_of(protocol, plans.get(protocol_id), own)
    return Summary(
        by=by,
        timezone=str(zone),
        periods=list(periods_of(runs, plans, by, zone)),
        total=totals_of(runs, plans),
        warnings=messages(findings),
        findings=findings,
    )
