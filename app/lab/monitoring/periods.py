"""Runs' figures added up by day or by week, and as a table."""

import statistics
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo

from app.files.tables.spreadsheet import Cell
from app.lab.monitoring.figures import RunFigures
from app.lab.monitoring.planned import PlanBasis
from app.lab.monitoring.views import Period, Positivity, Summary, Totals, Unit
from app.lab.positivity import positivity

_COLUMNS = (
    *("runs", "invalid_runs", "samples", "tests", "tests_per_sample", "planned_tests_per_sample"),
)


def midnight(day: date, zone: tzinfo) -> float:
    return datetime.combine(day, time.min, zone).timestamp()


def periods_of(
    runs: Sequence[RunFigures], plans: Mapping[str, PlanBasis], by: Unit, zone: tzinfo
) -> Iterator[Period]:
    """`runs` are oldest first. Each counts on the day that it was started."""
    first = 0
    while first < len(runs):
        start = end = datetime.fromtimestamp(runs[first].created, zone).date()
        if by == "week":
            start -= timedelta(start.weekday())
            end = start + timedelta(6)
        limit = midnight(end + timedelta(1), zone)
        stop = bisect_left(runs, limit, first + 1, key=lambda run: run.created)
        yield Period(**dict(totals_of(runs[first:stop], plans)), start=start, end=end)
        first = stop


def totals_of(runs: Sequence[RunFigures], plans: Mapping[str, PlanBasis]) -> Totals:
    calls: dict[str, list[list[int]]] = {}
    controls: dict[str, dict[str, list[float]]] = {}
    for run in runs:
        for target, counts in run.calls.items():
            calls.setdefault(target, []).append(counts)
        for control, by_target in run.controls.items():
            own = controls.setdefault(control, {})
            for target, cts in by_target.items():
                own.setdefault(target, []).extend(cts)
    samples, tests = sum(run.samples for run in runs), sum(run.tests for run in runs)
    sizes, planned = Counter((run.protocol, run.samples) for run in runs), None
    if samples and all(protocol in plans for protocol, _ in sizes):
        planned = sum(plans[of].tests_for(size) * n for (of, size), n in sizes.items()) / samples
    return Totals(
        runs=len(runs),
        invalid_runs=sum(run.status == "invalid" for run in runs),
        samples=samples,
        tests=tests,
        tests_per_sample=tests / samples if samples else None,
        planned_tests_per_sample=planned,
        controls=controls,
        targets={target: _positivity(counts) for target, counts in calls.items()},
    )


def _positivity(counts: list[list[int]]) -> Positivity:
    positives, negatives, _ = map(sum, zip(*counts, strict=True))
    called = positives + negatives
    share, interval = positivity(positives, called)
    return Positivity(
        positives=positives, called=called, positivity=share, positivity_interval=interval
    )


def period_table(summary: Summary) -> Iterator[list[Cell]]:
    """A heading, then a row for each period. A control's Cts are given as their mean."""
    targets = summary.total.targets
    controls = [(name, target) for name, of in summary.total.controls.items() for target in of]
    of_target = ("positives", "called", "positivity", "positivity_low", "positivity_high")
    yield [
        *("start", "end", *_COLUMNS),
        *(f"{target} {column}" for target in targets for column in of_target),
        *(f"{name} {target} mean_ct" for name, target in controls),
    ]
    for period in summary.periods:
        row: list[Cell] = [str(period.start), str(period.end)]
        row += [getattr(period, column) for column in _COLUMNS]
        for target in targets:
            of = period.targets.get(target) or _positivity([[0, 0, 0]])
            interval = of.positivity_interval if of.called else (None, None)
            row += [of.positives, of.called, of.positivity, *interval]
        for name, target in controls:
            cts = period.controls.get(name, {}).get(target)
            row.append(statistics.fmean(cts) if cts else None)
        yield [round(cell, 6) if isinstance(cell, float) else cell for cell in row]
