from dataclasses import replace

import pytest

from app.engine.counts import Counts
from app.engine.planner import PlanSpec
from app.engine.planner.choices import Choice, winner
from app.engine.recipe import Recipe
from app.engine.simulate import SecondRound
from tests.engine import kit
from tests.engine.planner.local import design_of, plan_here

BINARY = {"kind": "binary"}
SMALL = {"n_items": 48, "prevalence": 0.08, "rounds": 2, "max_pools_per_item": 2}


def test_the_winner_beats_every_scheme_and_is_confirmed_on_fresh_trials():
    (recipe, plan), done, progress = plan_here(0.1, **SMALL, assay=BINARY, max_pool_size=12)
    schemes = {each.scheme: each for each in plan.alternatives}
    assert list(schemes) == ["individual", "dorfman", "array", "optimized"]
    assert (plan.outcome, plan.generate) == ("pooled", recipe)
    assert plan.expected_tests <= 1.02 * min(each.expected_tests for each in schemes.values())
    assert (schemes["individual"].expected_tests, schemes["individual"].transfers) == (48, 48)
    assert all(design_of(each.generate).largest_pool <= 12 for each in schemes.values())
    assert plan.positives >= 0.1 * 4000
    assert plan.at_half_prevalence.expected_tests < plan.at_twice_prevalence.expected_tests
    assert progress == sorted(progress)
    steps = [(each.expected_tests, each.sensitivity) for each in (plan, *plan.more_sensitivity)]
    assert len(steps) > 1
    assert all(list(column) == sorted(column) for column in zip(*steps, strict=True))

    (confirming,) = (
        probe.first_round
        for probe, counts in done.items()
        if 1 - counts.misses / counts.defectives == plan.sensitivity
    )
    assert confirming.seed != 0
    again = kit.experiment(design_of(recipe), 0.08, BINARY, "auto", seed=99)
    counts = kit.run(replace(again, second_round=SecondRound((plan.confidence,))), 1000)
    assert 1 - counts.misdetection().value == pytest.approx(plan.sensitivity, abs=0.02)
    assert plan.n_pools + counts.retests / 1000 == pytest.approx(plan.expected_tests, rel=0.04)
    assert 1 + counts.later_rounds / 1000 == pytest.approx(plan.mean_rounds, abs=0.15)


def test_by_hand_with_qpcr_says_what_dilution_costs():
    plan = plan_here(0.15, **SMALL | {"n_items": 32}, assay={"kind": "qpcr"}, by_hand=True)[
        0
    ].report
    assert [each.scheme for each in plan.alternatives] == ["individual", "dorfman", "array"]
    alone = plan.alternatives[0].sensitivity
    assert plan.dilution.lost == pytest.approx(1 - plan.sensitivity / alone, abs=0.01)
    assert 30 <= plan.dilution.past_ct <= 37
    assert f"a Ct past {plan.dilution.past_ct}" in plan.summary


def test_a_sensitivity_beyond_single_testing_gives_the_best_that_can_be_had():
    asked = {"n_items": 24, "prevalence": 0.15, "min_sensitivity": 0.99}
    plan = plan_here(0.1, **SMALL | asked, assay=kit.BINARY, by_hand=True)[0].report
    assert (plan.outcome, plan.meets_target, plan.scheme) == ("unreachable", False, "individual")
    assert plan.sensitivity == pytest.approx(0.9, abs=0.04)
    assert plan.summary.startswith("Not even single testing reaches a sensitivity of 99%")


@pytest.mark.parametrize(("retests", "scheme"), [(171, "dorfman"), (180, "array")])
def test_of_two_that_cost_the_same_within_2_percent_the_fewer_transfers_win(retests, scheme):
    def choice(retests, **recipe):
        counts = Counts(trials=10, defectives=20, clean=940, retests=retests)
        return Choice.counted(Recipe(n_items=96, **recipe), 0.99, counts)

    array = choice(86, family="array", rows=8, columns=12)
    dorfman = choice(retests, family="dorfman", pool_size=8)
    spec = PlanSpec(n_items=96, prevalence=0.02, rounds=2)
    assert winner(spec, [array, dorfman]).recipe.family == scheme
