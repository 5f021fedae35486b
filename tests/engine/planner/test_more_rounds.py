import json

import numpy as np
import pytest

from app.cli.plan_tables import side_by_side
from app.engine.counts import Counts
from app.engine.planner import TwoRoundReport, design_for
from app.engine.planner.curves import Curve
from app.engine.recipe import Recipe
from tests.engine.planner.local import design_of, plan_here

RANGE = {"n_items": 48, "min_items": 1, "prevalence": 0.06, "assay": {"kind": "qpcr"}, "rounds": 3}
CHECKS = {"confirm_positives": True, "clearing": "negative_test"}


@pytest.fixture(scope="module")
def planned():
    step, done, _ = plan_here(0.04, **RANGE, **CHECKS, min_sensitivity=0.9, max_pools_per_item=2)
    return step.report, done


def test_each_size_is_measured_on_the_design_that_a_run_of_that_size_gets(planned):
    plan, done = planned
    sizes = [size.n_items for size in plan.sizes]
    assert sizes == sorted(set(sizes))
    assert (sizes[0], sizes[-1]) == (1, 48)
    assert plan.sizes[-1].expected_tests == plan.expected_tests
    for size in plan.sizes:
        design, confidence = design_for(plan.sizing, size.n_items, 0.06)
        assert (design.n_pools, confidence) == (size.n_pools, size.confidence)
        assert size.expected_retests in [
            counts.retests / counts.trials
            for (first, rule), counts in done.items()
            if first.recipe.n_items == size.n_items
            and design_of(first.recipe).structure_id == design.structure_id
            and rule[:4] == ((confidence,), True, "negative_test", plan.rounds)
        ]
    assert plan.sizes[0].n_pools == 1


def test_every_scheme_but_three_stages_by_hand_can_serve_every_size(planned):
    *schemes, by_hand = planned[0].alternatives
    for each in schemes:
        assert design_for(each.sizing, 48, 0.06)[0].id == design_of(each.generate).id
        assert design_for(each.sizing, 5, 0.06)[0].n_items == 5
    assert (by_hand.scheme, by_hand.design_id) == ("three_stage", None)
    assert by_hand.stages[0] > by_hand.stages[1] > by_hand.stages[2] == 1
    assert planned[0].expected_tests < by_hand.expected_tests


def test_the_plan_says_what_other_rounds_and_its_checks_cost(planned):
    plan = planned[0]
    assert [other.rounds for other in plan.other_rounds] == [plan.rounds - 1, plan.rounds + 1]
    assert plan.other_rounds[0].expected_tests >= plan.expected_tests
    assert plan.without_checks.expected_tests < plan.expected_tests
    assert plan.expected_transfers > plan.transfers + plan.expected_retests - 1e-9
    assert TwoRoundReport.model_validate_json(plan.model_dump_json()) == plan
    lines = [line.split() for line in side_by_side(json.loads(plan.model_dump_json())).splitlines()]
    shown = [line[2] for line in lines if len(line) > 2]
    for row in (*plan.sizes, *plan.other_rounds, *plan.alternatives, plan.without_checks):
        assert f"{row.expected_tests:.1f}" in shown


def test_a_round_that_saves_nothing_is_not_used():
    """In pools of two, the follow-ups are single tests however many rounds there are."""
    asked = {"n_items": 24, "prevalence": 0.2, "max_pool_size": 2, "by_hand": True}
    asked["assay"] = {"kind": "binary", "sensitivity": 1, "specificity": 1}
    two, three, four = (plan_here(0.05, **asked, rounds=n)[0].report for n in (2, 3, 4))
    assert two.expected_tests == three.expected_tests == four.expected_tests
    assert four.rounds == 2
    assert f"More than {four.rounds} rounds save no tests" in four.summary


def test_a_curve_passes_through_what_was_measured_and_corrects_for_unusual_trials():
    def counts(retests, misses):
        expected = misses * 10**6
        return Counts(100, 200, 9800, retests=retests, expected_micro_misses=expected)

    recipe = Recipe(family="dorfman", n_items=100, pool_size=10)
    curve = Curve(recipe, {0.98: counts(1000, 16), 0.995: counts(4000, 4)})
    found = {choice.confidence: choice for choice in curve.choices(0.02, 1.0)}
    assert found[0.98][2:4] == pytest.approx((20, 0.92))
    assert found[0.99][2:4] == pytest.approx((30, 0.96), abs=1e-3)
    assert np.all(np.diff([choice.tests for choice in found.values()]) > 0)
    lucky = next(choice for choice in curve.choices(0.04, 2.0) if choice.confidence == 0.98)
    assert lucky[2:4] == pytest.approx((30, 0.92))
