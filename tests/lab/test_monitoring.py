import numpy as np
import pytest

from app.engine.planner import PlanSpec
from app.lab.monitoring.planned import PlanBasis
from tests.lab.years import days, days_with_findings, found, notices_tripling, protocol_at


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.mark.parametrize("prevalence", [0.02, 0.05])
def test_a_steady_year_is_quiet_and_a_tripling_is_noticed_in_a_week(random, prevalence):
    assert np.mean([days_with_findings(random, prevalence) for _ in range(5)]) <= 3
    assert np.mean([notices_tripling(random, prevalence) for _ in range(100)]) >= 0.95


def test_a_move_offers_a_plan_at_the_new_positivity_and_ends_when_it_is_over(random):
    protocol, steady = protocol_at(A=0.02, B=0.02), days(random, 40, A=0.02, B=0.02)
    wave = days(random, 20, steady, A=0.02, B=0.1)
    (finding,) = found(protocol, wave)
    assert (finding.code, finding.target, finding.protocol) == (
        "positivity_moved",
        "B",
        protocol.id,
    )
    plan = PlanSpec.model_validate(finding.plan)
    assert (plan.n_items, plan.assay.kind, plan.rounds) == (96, "qpcr", 2)
    assert plan.prevalence == pytest.approx(0.1, abs=0.025)
    assert found(protocol, days(random, 16, wave, A=0.02, B=0.02)) == []


def test_a_fall_counts_only_if_no_other_target_still_needs_the_pools(random):
    protocol = protocol_at(A=0.05, B=0.05)
    assert found(protocol, days(random, 14, A=0.05, B=0)) == []
    findings = found(protocol, days(random, 14, A=0.005, B=0))
    assert [each.target for each in findings] == ["A", "B"]
    assert findings[0].plan["prevalence"] < 0.015


def test_positives_that_wait_for_a_retest_are_no_fall(random):
    waiting = [run._replace(calls={"A": [0, 88, 8]}) for run in days(random, 14, A=0.05)]
    assert found(protocol_at(A=0.05), waiting) == []


def test_pooling_that_saves_nothing_is_named_unless_nothing_is_pooled(random):
    runs = days(random, 3, days(random, 30, A=0.3, tests=80), A=0.3, tests=97)
    (finding,) = found(protocol_at(A=0.3), runs)
    assert (finding.code, finding.plan["n_items"]) == ("pooling_does_not_pay", 96)
    assert "288 samples needed 291 tests" in finding.message
    assert found(protocol_at(A=0.3), runs[:30]) == found(protocol_at(1, A=0.3), runs) == []


def test_a_control_that_steps_or_creeps_has_drifted_and_one_odd_well_has_not(random):
    protocol, steady = protocol_at(A=0.02), days(random, 30, A=0.02)
    creeping = steady
    for day in range(40):
        creeping = days(random, 1, creeping, ct=24 + day / 20, A=0.02)
    for runs in days(random, 5, steady, ct=22.5, A=0.02), creeping:
        assert [(f.code, f.control, f.plan) for f in found(protocol, runs)] == [
            ("control_drift", "POS", None)
        ]
    assert found(protocol, days(random, 1, steady, ct=35, A=0.02)) == []


def test_a_plans_figure_follows_the_size_of_the_run_the_scheme_and_the_confidence():
    def figures(scheme, confidence, tests):
        return {"scheme": scheme, "confidence": confidence, "expected_tests": tests}

    result = figures("optimized", 0.9, 24) | {
        "sizes": [{"n_items": 12, "expected_tests": 6}],
        "alternatives": [figures("dorfman", 0.9, 30)],
        "more_sensitivity": [figures("optimized", 0.99, 27)],
    }

    def tests(samples, scheme=None, confidence=0.9):
        return PlanBasis.of("", {"n_items": 96}, result, scheme, confidence).tests_for(samples)

    assert [tests(samples) for samples in (6, 12, 54, 96)] == [3, 6, 15, 24]
    assert [tests(96, "dorfman"), tests(96, confidence=0.99)] == [30, 27]
