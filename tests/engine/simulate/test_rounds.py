from dataclasses import replace

import numpy as np
import pytest

from app.engine.answer import FollowUp
from app.engine.decode import decode
from app.engine.families import Recipe, generate
from app.engine.simulate import SecondRound
from app.engine.simulate.rounds import trials_to_work
from tests.engine import kit

ASSAYS = kit.ASSAYS | {"qpcr": {"kind": "qpcr"}}
DESIGN = Recipe(family="array", n_items=30, rows=5, columns=6)


def two_rounds(recipe, prevalence, assay, *confidences, confirm=False):
    first = kit.experiment(generate(recipe), prevalence, assay, "auto")
    return replace(first, second_round=SecondRound(confidences, confirm))


@pytest.mark.parametrize(
    "rule",
    [SecondRound((0.95,)), SecondRound((0.95,), True, "negative_test", 3), SecondRound(rounds=4)],
    ids=["two rounds", "three strict rounds", "four rounds"],
)
@pytest.mark.parametrize("name", ["count", "gaussian", "binary", "ct", "confusion", "qpcr"])
def test_a_sweep_scores_what_a_lab_gets_by_decoding_until_every_call_is_made(name, rule):
    setup = replace(two_rounds(DESIGN, 0.08, ASSAYS[name]), second_round=rule)
    options = replace(
        kit.options(ASSAYS[name], prevalence=0.08),
        confidence=rule.confidences[0],
        confirm_positives=rule.confirm_positives,
        clearing=rule.clearing,
    )
    scale, tests, misses, false_alarms = 30 if name == "ct" else 1, 0, 0, 0
    for one, trial in trials_to_work(setup, 0, 20):
        outcomes, done = (scale * setup.assay.draw(one)[0]).tolist(), []
        for number, made in enumerate([*trial.work(rule, options.confidence).follow_ups, []]):
            left = max(rule.rounds - 1 - number, 1)
            got = decode(
                setup.design, outcomes, replace(options, follow_ups=done, rounds_left=left)
            )
            assert got.next_tests == [test.items for test in made]
            done += [FollowUp(test.items, scale * test.values[0]) for test in made]
        called, truth = np.array(got.calls) == "positive", one.defective(0)
        tests += len(done)
        misses += np.count_nonzero(truth & ~called)
        false_alarms += np.count_nonzero(called & ~truth)
    counts = kit.run(setup, 20)
    assert tests > 0
    assert (counts.retests, counts.misses, counts.false_alarms) == (tests, misses, false_alarms)


def test_each_rung_of_the_ladder_is_what_that_confidence_gives_by_itself():
    setup = two_rounds(DESIGN, 0.05, kit.BINARY, 0.9, 0.7, 0.999)
    counts = kit.run(setup, 70) + kit.run(setup, 200, first=70)
    for confidence, rung in zip((0.7, 0.999), counts.ladder, strict=True):
        alone = kit.run(two_rounds(DESIGN, 0.05, kit.BINARY, confidence), 200)
        assert rung == replace(alone, iterations=0, missed_alone=0)
    assert counts.ladder[0].retests < counts.retests < counts.ladder[1].retests


def test_dorfmans_pools_cost_and_find_what_the_formulas_say():
    recipe = Recipe(family="dorfman", n_items=100, pool_size=5)
    counts = kit.run(two_rounds(recipe, 0.05, kit.BINARY, 0.99, confirm=True), 2000)
    clean = 0.95**5
    low, high = counts.retests_per_trial().interval
    slack = (high - low) / 2
    assert low - slack < 100 * (0.9 * (1 - clean) + 0.05 * clean) < high + slack
    assert counts.misdetection().value == pytest.approx(1 - 0.9**2, abs=0.012)
    assert counts.missed_alone / counts.defectives == pytest.approx(0.1, abs=0.01)
