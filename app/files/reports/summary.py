"""A decoded plate as a few lines for a terminal."""

import math
from collections.abc import Sequence

from app.engine.answer import Answer
from app.files.reports.plate import Report
from app.files.tables.unused import Unused

_MOST_LISTED = 50
_LEVELS = {"stop": "STOP:", "check": "Warning:", "note": "Note:"}


def summarise(report: Report, design_description: str, design_unused: Sequence[Unused] = ()) -> str:
    answer, design = report.answer, report.design
    status = answer.status.upper() if report.failed else answer.status
    lines = [
        f"{report.headline.capitalize()}.",
        f"Status:   {status} ({report.meaning})",
    ]
    posteriors, certain = answer.posteriors, answer.certain
    if posteriors is not None and certain is not None:
        for call in ("positive", "retest", "no call"):
            if items := [item for item, given in enumerate(report.calls) if given == call]:
                items.sort(key=lambda item: -round(float(posteriors[item]), 3))
                shown = [
                    f"{design.item_name(i)} ({_evidence(answer, i, posteriors[i], certain[i])})"
                    for i in items[:_MOST_LISTED]
                ]
                lines.append(f"{call.capitalize() + ':':<10}{_joined(shown, len(items))}")
    if suspects := answer.suspect_pools:
        pools = [f"pool {design.pool_name(pool)}" for pool in suspects[:_MOST_LISTED]]
        lines.append(f"Check:    {_joined(pools, len(suspects))}")
    if any(len(test) > 1 for test in answer.next_tests):
        tests = [" + ".join(str(design.item_name(i)) for i in test) for test in answer.next_tests]
        lines += [f"Test {number}:".ljust(10) + test for number, test in enumerate(tests, 1)]
    lines += [f"{_LEVELS[found.level]:<10}{found.message}" for found in report.findings]
    reading = report.results.reading
    lines += [f"Design:   {design_description}", *_not_used(design_unused)]
    lines.append(f"Results:  {reading.description}")
    if reading.ignored:
        rows = [" ".join(filter(None, (r.well, r.name))) or r.place for r in reading.ignored[:12]]
        lines.append(f"Left out: {_joined(rows, len(reading.ignored))}")
    lines += _not_used(reading.unused)
    return "".join(f"{_printable(line)}\n" for line in lines)


def _not_used(unused: Sequence[Unused]) -> list[str]:
    return [f"Not used: {_joined(list(map(str, unused[:12])), len(unused))}"] if unused else []


def _evidence(answer: Answer, item: int, posterior: float, certain: bool) -> str:
    text = "tested alone" if item in answer.called_alone else _chance(posterior, certain)
    ct = math.nan if answer.estimated_cts is None else answer.estimated_cts[item]
    return text if math.isnan(ct) else f"{text}, Ct about {ct:.1f}"


def _chance(posterior: float, certain: bool) -> str:
    if certain:
        return "proved"
    return ">99.9%" if posterior > 0.999 else "<0.1%" if posterior < 0.001 else f"{posterior:.1%}"


def _joined(shown: Sequence[str], total: int) -> str:
    return ", ".join(shown) + (f" and {total - len(shown)} more" if total > len(shown) else "")


def _printable(line: str) -> str:
    """A label must not move the cursor or forge a line."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line)
