import pytest
from pydantic import ValidationError

from app.engine.planner import PlanSpec
from app.engine.planner.yardsticks import counting_bound, dorfman_tests
from tests.engine import kit
from tests.engine.planner.local import design_of, plan_here


def test_the_winner_keeps_the_limits_and_is_confirmed_on_fresh_trials():
    limits = {"max_pool_size": 12, "max_pools_per_item": 3, "max_failure_rate": 0.05}
    (recipe, report), done, progress = plan_here(n_items=40, prevalence=0.04, **limits)
    design = design_of(recipe)
    assert design.largest_pool <= 12
    assert design.pools_per_item.max() <= 3
    assert report.counting_bound <= design.n_pools == report.n_pools < report.dorfman_tests
    assert report.failure_rate <= report.failure_interval[1] <= 0.05
    assert report.at_half_prevalence.failure_rate < report.at_twice_prevalence.failure_rate
    confirming = [probe for probe in done if probe.prevalence == 0.04][-1]
    assert done[confirming].trials == report.trials
    assert [probe.seed for probe in done].count(confirming.seed) == 1
    assert progress == sorted(progress)
    independent = kit.run(kit.experiment(design, 0.04, decoder="auto", seed=99), 4000)
    assert independent.failure().value <= 0.05


def test_it_says_when_nothing_beats_testing_alone():
    (recipe, report), _, _ = plan_here(
        n_items=12, prevalence=0.3, max_pools_per_item=1, max_failure_rate=0.05
    )
    assert (recipe, report.outcome, report.n_pools) == (None, "individual", 12)
    assert "Nothing beats testing each sample alone" in report.summary


def test_limits_that_nothing_meets_give_the_nearest_design():
    assay = {"kind": "binary", "sensitivity": 0.8, "specificity": 0.9}
    request = {"max_pools_per_item": 2, "max_failure_rate": 0.05, "assay": assay}
    (recipe, report), _, _ = plan_here(n_items=10, prevalence=0.1, **request)
    assert (recipe, report.outcome, report.meets_target) == (None, "unreachable", False)
    assert report.failure_interval[0] > 0.05
    assert "The nearest is" in report.summary


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"prevalence": 0}, "strictly between 0 and 1"),
        ({"prevalence": 1}, "strictly between 0 and 1"),
        ({"max_failure_rate": 1e-9}, "too small to confirm"),
        ({"max_failure_rate": 0}, "too small to confirm"),
        ({"items": ["a"]}, "items has 1 labels"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_the_reason(request_, cause):
    with pytest.raises(ValidationError, match=cause):
        PlanSpec(**{"n_items": 96, "prevalence": 0.05, **request_})


def test_dorfman_needs_the_textbook_number_of_tests():
    assert [round(dorfman_tests(*case, 32)) for case in ((384, 0.02), (96, 0.05), (50, 0.4))] == [
        105,
        41,
        50,
    ]


def test_the_counting_bound_is_a_plates_entropy_over_a_pools():
    count, perfect, noisy = (kit.options(a).assay for a in (kit.COUNT, kit.PERFECT, kit.GAUSSIAN))
    assert counting_bound(9000, 0.234, 9, count) == pytest.approx(3000, rel=0.002)
    assert counting_bound(1000, 0.05, 32, perfect) == pytest.approx(286.4, abs=1.5)
    assert counting_bound(1000, 0.05, 32, noisy) > counting_bound(1000, 0.05, 32, count)
