"""Joining the calls of several targets, such as two genes of one virus, into one result."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from app.lab.follow_ups import counted_follow_ups
from app.lab.record import RunCall, TargetAnswer
from app.lab.rules import Analyte
from app.lab.run import Run


def discordant(run: Run, calls: Mapping[str, Sequence[RunCall]]) -> dict[str, list[int]]:
    """By target, the tubes to test alone since an analyte needs all of its targets to agree."""
    found: dict[str, list[int]] = defaultdict(list)
    for analyte in run.protocol.rules.analytes.values():
        for target in analyte.targets if analyte.positive_if == "all" else ():
            skipped = _tested_alone(run, target) | run.roster.used_up
            rows = enumerate(zip(*(calls[name] for name in analyte.targets), strict=True))
            if tubes := [at for at, own in rows if _is_split(own) and at not in skipped]:
                found[target] += tubes
    return found


def join(run: Run, analyte: Analyte, answers: Mapping[str, TargetAnswer]) -> TargetAnswer:
    parts = [answers[target] for target in analyte.targets]
    waiting = {tube for part in parts for tube in part.pending}
    alone = set.intersection(*(_tested_alone(run, target) for target in analyte.targets))
    calls: list[RunCall] = []
    for tube, own in enumerate(zip(*(part.calls for part in parts), strict=True)):
        if analyte.positive_if == "any" and "positive" in own:
            calls.append("positive")
        elif len({*own}) == 1:
            calls.append(own[0])
        elif tube in waiting:
            calls.append("retest")
        else:
            is_final = tube in alone and {*own} == {"positive", "negative"}
            calls.append("inconclusive" if is_final else "no call")
    return TargetAnswer(
        evidence=parts[0].evidence,
        status=parts[0].status,
        calls=calls,
        probabilities=None,
        certain=None,
        estimated_cts=None,
        suspect_pools=[],
        prevalence=max(part.prevalence for part in parts),
        warnings=[],
        asked=sorted(tube for tube in waiting if calls[tube] != "positive"),
    )


def _is_split(calls: Sequence[RunCall]) -> bool:
    return "positive" in calls and any(call != "positive" for call in calls)


def _tested_alone(run: Run, target: str) -> set[int]:
    singles = (pool for pool in run.filled if len(pool.tubes) == 1 and run.counted(pool, target))
    return {*counted_follow_ups(run, target).alone, *(pool.tubes[0] for pool in singles)}
