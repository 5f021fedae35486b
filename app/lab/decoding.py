"""A run's evidence as the engine takes it, and the engine's answers as the record keeps them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from app.engine.answer import Answer, Conditions, DecodeOptions, FollowUp
from app.engine.decode import solve
from app.engine.decode.verdict import answers
from app.findings import Finding
from app.jobs import fingerprint
from app.lab.analytes import discordant
from app.lab.clearing import UNCONTROLLED, WITHHELD
from app.lab.follow_ups import Counted, counted_follow_ups, passed
from app.lab.record import RunCall, TargetAnswer
from app.lab.rounds import Progress, rounds_left
from app.lab.run import Run


class _Target(NamedTuple):
    outcomes: list[list[float]]
    later: Counted
    awaited: list[int]  # tubes in a test of this round that has no result yet
    awaited_alone: list[int]  # those of them whose test is their own
    evidence: str


def decode_targets(run: Run, so_far: Progress) -> dict[str, TargetAnswer]:
    """The stored answers, but for those whose evidence changed. So only evidence changes a call."""
    rules, left = run.protocol.rules, rounds_left(run, so_far.last_round + 1)
    targets = {name: _gather(run, name, so_far) for name in rules.targets}
    if left > 1 or rules.analytes:  # then one target's next tests depend on the others
        shared = fingerprint(left, [target.evidence for target in targets.values()])
        targets = {name: target._replace(evidence=shared) for name, target in targets.items()}
    stored = {name: run.decoded[name][1] for name in targets if name in run.decoded}
    kept = {name: old for name, old in stored.items() if old.evidence == targets[name].evidence}
    stale = {name: target for name, target in targets.items() if name not in kept}
    found = _decode(run, stale, left) if stale else {}
    return {
        name: kept.get(name) or _recorded(run, name, target, found[name])
        for name, target in targets.items()
    }


def _gather(run: Run, name: str, so_far: Progress) -> _Target:
    roster, later = run.roster, counted_follow_ups(run, name)
    outcomes = [run.counted(pool, name) for pool in run.filled]
    wells = [well for pool in run.filled for well in run.wells(pool)]
    wells += [well for tube in later.alone for well in run.own_wells[tube]]
    alone = {roster.first_labels[tube]: results for tube, results in later.alone.items()}
    held = [test for test in so_far.awaited if so_far.is_held and name in test.awaited]
    awaited = [tube for test in held for tube in test.awaited[name]]
    # A run of format 2 has none of these, and must come to the fingerprint that it was stored with.
    more = [
        {label: results for label, (_, results) in later.pooled.items()},
        later.uncontrolled,
        awaited,
        sorted(roster.not_pooled),
        sorted(roster.used_up),
        len(run.tubes) - len(run.setup.tubes),
    ]
    parts = [outcomes, alone, [well.internal_control for well in wells], *more * any(more)]
    awaited_alone = [test.tubes[0] for test in held if test.name is None]
    return _Target(outcomes, later, awaited, awaited_alone, fingerprint(*parts))


def _decode(run: Run, targets: Mapping[str, _Target], left: int) -> dict[str, Answer]:
    design, roster = run.design, run.roster
    inhibited = [
        index
        for index, pool in enumerate(run.filled)
        if run.protocol.rules.internal_control and not passed(run, run.wells(pool))
    ]
    late = list(range(len(run.setup.tubes), len(run.tubes)))
    solved = {
        name: solve(
            design,
            target.outcomes,
            _options(run, name, target.later, left),
            Conditions(inhibited, [*target.later.uncontrolled, *target.awaited, *late]),
        )
        for name, target in targets.items()
    }
    spent = sorted(roster.untestable)
    found = dict(zip(solved, answers(design, list(solved.values()), spent), strict=True))
    if not (doubted := discordant(run, {name: answer.calls for name, answer in found.items()})):
        return found
    again = [
        each._replace(conditions=Conditions(inhibited, [*each.conditions.doubted, *doubted[name]]))
        for name, each in solved.items()
    ]
    return dict(zip(solved, answers(design, again, spent), strict=True))


def _options(run: Run, name: str, later: Counted, left: int) -> DecodeOptions:
    rules = run.protocol.rules
    priors = [tube.priors.get(name) for tube in run.tubes]
    follow_ups = [FollowUp((tube,), results) for tube, results in later.alone.items()]
    follow_ups += [FollowUp(t.tubes, of, t.name) for t, of in later.pooled.values() if t.tubes]
    return DecodeOptions(
        rules.targets[name].assay,
        prevalence=rules.targets[name].prevalence,
        priors=priors if any(priors) else None,
        confidence=rules.confidence,
        confirm_positives=rules.confirm_positives,
        clearing=rules.clearing,
        follow_ups=follow_ups,
        rounds_left=left,
    )


def _recorded(run: Run, name: str, target: _Target, answer: Answer) -> TargetAnswer:
    given, roster = answer.to_json(run.design), run.roster
    calls: list[RunCall] = list(answer.calls)
    pending: Sequence[int] = answer.retest
    if answer.status == "inconsistent":
        pending = sorted({*range(len(calls))} - roster.untestable)
    # Other results may have settled a tube meanwhile, but its test could still overturn that.
    for tube in target.awaited_alone:
        if tube not in pending:
            calls[tube], pending = "retest", sorted([*pending, tube])
    for tube in answer.untested:
        if tube in roster.not_pooled:
            calls[tube] = "not tested"
        elif run.tubes[tube].item is None and tube in pending:  # it came late
            calls[tube] = "retest"
    withheld = {tube: WITHHELD[of] for tube, of in answer.reasons.items() if of in WITHHELD}
    withheld |= {tube: UNCONTROLLED for tube in target.later.uncontrolled if tube in pending}
    return TargetAnswer(
        evidence=target.evidence,
        status=answer.status,
        calls=calls,
        probabilities=given["posteriors"] and list(map(_rounded, given["posteriors"])),
        certain=given["certain"],
        estimated_cts=given.get("estimated_cts"),
        suspect_pools=given["suspect_pools"],
        prevalence=answer.prevalence,
        warnings=[f.about(name) for f in answer.findings if not _is_of_voided_pools(run, name, f)],
        withheld=withheld,
        asked=list(pending),
        next_pools=[list(test) for test in answer.next_tests if len(test) > 1],
    )


def _is_of_voided_pools(run: Run, target: str, finding: Finding) -> bool:
    """They had results, and the finding about their controls says why those do not count."""
    if finding.code != "no_result":
        return False
    voided = {p.label for p in run.filled if any(target in well.void for well in run.wells(p))}
    return voided.issuperset(finding.pools)


def _rounded(probability: float) -> float:
    """To within a millionth. The digits of the clear negatives would be most of the record."""
    return float(f"{probability:.{6 if probability >= 1e-3 else 3}g}")
