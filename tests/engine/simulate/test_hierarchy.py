from dataclasses import replace

import pytest

from app.engine.families import Recipe, generate
from app.engine.simulate import SecondRound
from tests.engine import kit


def by_hand(n_items, pool_size, split_size, assay):
    design = generate(Recipe(family="dorfman", n_items=n_items, pool_size=pool_size))
    setup = kit.experiment(design, 0.05, assay, "auto")
    return replace(setup, second_round=SecondRound(split_size=split_size))


def test_three_stages_cost_what_the_formula_says():
    perfect = {"kind": "binary", "sensitivity": 1, "specificity": 1}
    counts = kit.run(by_hand(90, 9, 3, perfect), 20_000)
    later = 30 * (1 - 0.95**9), 90 * (1 - 0.95**3)
    assert counts.retests / 20_000 == pytest.approx(sum(later), rel=0.01)
    assert counts.later_transfers / 20_000 == pytest.approx(3 * later[0] + later[1], rel=0.01)
    assert counts.misses == counts.false_alarms == 0


@pytest.mark.parametrize(("split_size", "stages"), [(3, 3), (1, 2), (9, 2)])
def test_a_positive_must_pass_every_stage_and_no_pool_is_tested_twice(split_size, stages):
    setup = by_hand(90, 9, split_size, kit.BINARY)
    counts = kit.run(setup, 70) + kit.run(setup, 5000, first=70)
    assert counts == kit.run(setup, 5000)
    assert 1 - counts.misdetection().value == pytest.approx(0.9**stages, abs=0.01)
