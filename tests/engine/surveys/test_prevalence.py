from itertools import product

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.stats import binom

from app.engine.surveys import Survey, estimate_prevalence


def estimate(*groups, **accuracy):
    pools = [dict(zip(("size", "tested", "positive"), group, strict=True)) for group in groups]
    return estimate_prevalence(Survey(pools=pools, **accuracy))


def codes(answer):
    return [finding.code for finding in answer.findings]


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ([(50, 1, 1), (25, 1, 0), (10, 1, 0), (5, 1, 0)], (0.01257911, 0.0007261606, 0.07828496)),
        ([(50, 10, 2), (25, 10, 1), (10, 5, 0), (5, 2, 1)], (0.005239825, 0.001732855, 0.01262295)),
        ([(25, 1, 0), (10, 1, 0)], (0, 0, 0.05633621)),
    ],
)
def test_it_matches_pooledinfrate(groups, expected):
    answer = estimate(*groups)
    assert (answer.estimate, *answer.interval) == pytest.approx(expected, rel=1e-6)


def test_an_imperfect_test_matches_epitools():
    answer = estimate((5, 20, 10), sensitivity=0.9)
    assert answer.maximum_likelihood == pytest.approx(1 - (1 - 0.5 / 0.9) ** 0.2, rel=1e-9)
    assert round(answer.maximum_likelihood, 4) == 0.1497


def test_with_every_pool_positive_there_is_no_upper_limit():
    answer = estimate((10, 8, 8))
    assert (answer.maximum_likelihood, answer.interval[1]) == (1, 1)
    burrows = 1 - (0.45 / 8.45) ** 0.1
    assert 0.05 < answer.interval[0] < answer.estimate == pytest.approx(burrows)
    assert codes(answer) == ["prevalence_unbounded"]


def test_false_results_never_shrink_the_interval_to_a_point():
    few = estimate((10, 1000, 2), specificity=0.95)
    assert few.estimate == few.interval[0] == 0 < few.interval[1]
    assert codes(few) == ["only_false_positives", "survey_does_not_fit"]
    assert estimate((10, 1000, 1000), sensitivity=0.8).interval[0] < 0.5


def test_sizes_that_disagree_are_named():
    assert codes(estimate((5, 100, 40), (50, 100, 10))) == ["survey_does_not_fit"]


def test_every_small_survey_has_an_ordered_answer():
    tests = [(1, 1), (0.8, 1), (1, 0.9), (0.7, 0.8)]
    for (small, large), x, y, (se, sp) in product(
        [(1, 2), (1, 5000), (30, 50)], range(3), range(3), tests
    ):
        answer = estimate((small, 2, x), (large, 2, y), sensitivity=se, specificity=sp)
        low, high = answer.interval
        assert 0 <= low <= answer.estimate <= answer.maximum_likelihood <= high <= 1
        assert low < high


@pytest.mark.parametrize(("sensitivity", "specificity"), [(1, 1), (0.85, 0.97)])
def test_the_interval_covers_the_truth(sensitivity, specificity):
    accuracy, counts = {"sensitivity": sensitivity, "specificity": specificity}, np.arange(41)
    low, high = np.transpose([estimate((20, 40, x), **accuracy).interval for x in range(41)])
    for prevalence in (0.002, 0.01, 0.03, 0.08):
        chance = sensitivity - (sensitivity + specificity - 1) * (1 - prevalence) ** 20
        assert binom.pmf(counts, 40, chance) @ ((low <= prevalence) & (prevalence <= high)) > 0.93


@pytest.mark.parametrize(
    ("group", "accuracy", "said"),
    [
        ((5, 2, 3), {}, "more pools are positive"),
        ((5, 0, 0), {}, "no pool was tested"),
        ((5, 2, 1), {"sensitivity": 0.5, "specificity": 0.5}, "no better than chance"),
        ((5, 2, 1), {"sensitivity": 95}, "less than or equal to 1"),
        ((5, 2, 1), {"sensitivity": "0.9"}, "valid number"),
    ],
)
def test_an_impossible_survey_is_refused(group, accuracy, said):
    with pytest.raises(ValidationError, match=said):
        estimate(group, **accuracy)
