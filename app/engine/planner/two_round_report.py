"""The figures and the words of a plan with follow-up rounds."""

from itertools import accumulate
from typing import Any, Literal

from app.engine.counts import Counts
from app.engine.planner.choices import Choice
from app.engine.planner.comparisons import Chosen, Comparisons, Outcome
from app.engine.planner.ladder import Ladder
from app.engine.planner.report import (
    Alternative,
    Dilution,
    Figures,
    Scheme,
    SensitivityStep,
    Size,
    ThreeStages,
    TwoRoundReport,
    Variant,
)
from app.engine.planner.sizing import Rung, Sizing
from app.engine.planner.spec import PlanSpec
from app.engine.planner.summary import summarise_two_rounds

_WORTH_A_STEP = 0.004  # of sensitivity


def report(
    spec: PlanSpec, outcome: Outcome, beside: Comparisons, ladder: Ladder | None
) -> TwoRoundReport:
    won, rule = outcome.won, outcome.selection.rule
    described = {
        scheme: Alternative(
            **dict(_variant(spec, (scheme, choice), rule.rounds)),
            generate=choice.recipe,
            sizing=ladder and (ladder.sizing if choice is won else _sizing(ladder, choice)),
        )
        for scheme, choice in outcome.alternatives.items()
    }
    by_hand = [_three_stages(spec, *beside.three_stages)] if beside.three_stages else []
    verdict: Literal["pooled", "individual", "unreachable"] = "unreachable"
    if not won.shortfall(spec):
        verdict = "individual" if outcome.scheme == "individual" else "pooled"
    half, *twice = (Figures(**_figures(p, choice)) for p, choice in beside.at_prevalences.items())
    result = TwoRoundReport(
        **dict(described[outcome.scheme]),
        outcome=verdict,
        summary="",
        clearing=rule.clearing,
        confirm_positives=rule.confirm_positives,
        alternatives=[*described.values(), *by_hand],
        at_half_prevalence=half,
        at_twice_prevalence=twice[0] if twice else None,
        more_sensitivity=_steps(spec, outcome, beside.more_confident),
        dilution=_dilution(won.counts) if spec.assay.evidence == "loads" else None,
        other_rounds=[_variant(spec, chosen, n) for n, chosen in beside.other_rounds.items()],
        without_checks=beside.without_checks and _variant(spec, beside.without_checks, rule.rounds),
        sizes=[_size(spec, choice) for choice in ladder.sizes] if ladder else None,
    )
    return result.model_copy(update={"summary": summarise_two_rounds(spec, result)})


def _figures(prevalence: float, choice: Choice) -> dict[str, Any]:
    counts, pools = choice.counts, choice.recipe.pool_count
    missed, alarmed = counts.misdetection().interval, counts.false_alarm().interval
    return {
        "prevalence": prevalence,
        "trials": counts.trials,
        "positives": counts.defectives,
        "expected_tests": choice.tests,
        "expected_tests_interval": [pools + end for end in counts.retests_per_trial().interval],
        "expected_retests": counts.retests / counts.trials,
        "sensitivity": choice.sensitivity,
        "sensitivity_interval": (1 - missed[1], 1 - missed[0]),
        "specificity": choice.specificity,
        "specificity_interval": (1 - alarmed[1], 1 - alarmed[0]),
        "false_positives": counts.false_alarms / counts.trials,
        "mean_rounds": 1 + counts.later_rounds / counts.trials,
        "expected_transfers": choice.recipe.n_pairs + counts.later_transfers / counts.trials,
    }


def _with_pools(spec: PlanSpec, choice: Choice) -> dict[str, Any]:
    return _figures(spec.prevalence, choice) | {
        "meets_target": not choice.shortfall(spec),
        "n_pools": choice.recipe.pool_count,
        "pools_per_item": choice.recipe.pools_per_item,
        "pool_size": choice.recipe.largest_pool,
        "transfers": choice.recipe.n_pairs,
    }


def _variant(spec: PlanSpec, chosen: Chosen, rounds: int) -> Variant:
    scheme, choice = chosen
    figures = _with_pools(spec, choice)
    return Variant(scheme=scheme, rounds=rounds, confidence=choice.confidence, **figures)


def _size(spec: PlanSpec, choice: Choice) -> Size:
    figures = _with_pools(spec, choice)
    return Size(n_items=choice.recipe.n_items, confidence=choice.confidence, **figures)


def _three_stages(spec: PlanSpec, choice: Choice, split_size: int) -> ThreeStages:
    stages = choice.recipe.largest_pool, split_size, 1
    return ThreeStages(stages=stages, generate=choice.recipe, **_with_pools(spec, choice))


def _sizing(ladder: Ladder, choice: Choice) -> Sizing:
    """For a scheme that did not win. Runs below the largest size get Dorfman's pools, or none."""
    base, top = ladder.sizing.ladder[0], Rung.of(choice.recipe, choice.confidence)
    if base.n_items == top.n_items:  # single testing won
        base = Rung(n_items=1, n_pools=1, pools_per_item=1, confidence=base.confidence)
    rungs = (top,) if top.pools_per_item == 1 else (base, top)
    return ladder.sizing.model_copy(update={"ladder": rungs})


def _steps(spec: PlanSpec, outcome: Outcome, more_confident: list[Choice]) -> list[SensitivityStep]:
    """The cheapest way to each higher sensitivity, among the designs that the plan stores."""
    won = outcome.won
    rungs: list[tuple[Scheme, Choice]] = [(outcome.scheme, choice) for choice in more_confident]
    rungs += outcome.alternatives.items()
    steps, reached = [], won.sensitivity
    for scheme, rung in sorted(rungs, key=lambda entry: (entry[1].tests, -entry[1].sensitivity)):
        if (
            rung.sensitivity >= reached + _WORTH_A_STEP
            and rung.specificity >= min(won.specificity, spec.min_specificity or 0.0)
            and won.tests < rung.tests <= spec.n_items
        ):
            reached, figures = rung.sensitivity, _figures(spec.prevalence, rung)
            steps.append(SensitivityStep(scheme=scheme, confidence=rung.confidence, **figures))
    return steps


def _dilution(counts: Counts) -> Dilution:
    found_alone, lost = counts.defectives - counts.missed_alone, sum(counts.lost_by_ct)
    stronger = enumerate(accumulate(counts.lost_by_ct))
    return Dilution(
        lost=max(counts.misses - counts.missed_alone, 0) / max(found_alone, 1),
        past_ct=next((ct for ct, total in stronger if total >= lost / 3), None),
    )
