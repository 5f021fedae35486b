"""Plates with a wrong result, and plates that fit nothing."""

import numpy as np
import pytest

from app.engine.decode import decode
from app.engine.design import Design
from app.engine.evidence.readings import Readings
from app.engine.families import Recipe, generate
from app.engine.simulate.decoded import decode_trials
from tests.engine import kit

PLATE = kit.regular(384, 4, n_pools=48)
GAUSSIAN = {"kind": "gaussian_count", "sigma": 0.3}


def doubts(design, outcomes, assay=kit.COUNT):
    chosen = kit.options(assay)
    plate = chosen.assay.weigh(design, Readings.one_each(np.array(outcomes, float)))
    solution = plate.solve(np.full(design.n_items, -3.5), chosen.decoder)
    return [doubt.code for doubt in solution.doubts]


@pytest.mark.parametrize(("rows", "columns"), [(8, 12), (16, 24)])
def test_a_mistyped_count_on_an_array_is_among_the_suspects(rows, columns):
    design = generate(Recipe(family="array", n_items=rows * columns, rows=rows, columns=columns))
    rng = np.random.default_rng(0)
    for _ in range(15):
        counts, wrong = kit.draw_plate(rng, design, 0.03)[1], int(rng.integers(design.n_pools))
        counts[wrong] += int(rng.choice([1, 2, -1] if counts[wrong] else [1, 2]))
        assert wrong in decode(design, counts).suspect_pools


def test_the_suspects_are_just_the_pools_whose_mistake_would_explain_the_plate():
    grid = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8]]
    design, counts = Design.from_pools(grid), [1, 1, 0, 1, 0, 0]
    answer = decode(design, counts)
    assert sorted(answer.suspect_pools) == [0, 1, 3, 4, 5]
    assert any("cannot single out" in warning for warning in answer.warnings)
    assert doubts(design, counts) == ["wrong_pool_not_singled_out"]


def test_a_design_that_can_single_out_the_pool_does():
    counts = [int(5 in pool) for pool in PLATE.pools()]
    wrong = counts.index(0)
    counts[wrong] = 1
    assert (decode(PLATE, counts).suspect_pools, doubts(PLATE, counts)) == ([wrong], [])


@pytest.mark.parametrize("decoder", ["bp", "auto"])
@pytest.mark.parametrize(
    ("assay", "design", "outcomes"),
    [
        (GAUSSIAN, PLATE, [9] * 12 + [0] * 36),
        (GAUSSIAN, PLATE, [99] * 12 + [0] * 36),
        (kit.ASSAYS["confusion"], PLATE, [2] * 12 + [0] * 36),
        ({"kind": "binary"}, kit.regular(96, 6, n_pools=96), [1] * 10 + [0] * 86),
    ],
)
def test_a_plate_that_fits_nothing_gets_no_call(assay, design, outcomes, decoder):
    answer = decode(design, outcomes, kit.options(assay, decoder))
    assert (answer.status, set(answer.calls)) == ("unresolved", {"no call"})
    assert 0.01 < answer.posteriors.min() <= answer.posteriors.max() < 0.99
    assert doubts(design, outcomes, assay) == ["plate_fits_nothing"]


def test_the_errors_that_an_assay_declares_are_no_reason_to_give_up():
    setup = kit.experiment(kit.regular(600, 4, n_pools=300), 0.005, kit.BINARY, "auto")
    assert not any(decoded.gave_up.any() for decoded in decode_trials(setup, 0, 200))


def test_separate_pools_fit_an_explanation_however_low_the_prevalence():
    design = Design.from_pools([list(range(first, first + 4)) for first in range(0, 48, 4)])
    answer = decode(design, [1] * 8 + [0] * 4, kit.options({"kind": "binary"}, prevalence=0.001))
    assert (answer.status, len(answer.retest)) == ("probable", 32)


def test_a_simulated_trial_gives_up_as_a_decode_does(monkeypatch):
    """The trials are drawn with far more false positives than the decoder is told of."""
    design, declared = kit.regular(96, 6, n_pools=96), {"kind": "binary"}
    setup = kit.experiment(design, 0.01, declared, "auto")
    drawn = kit.options(declared | {"specificity": 0.93}).assay.draw(setup.trials(0, 32))
    monkeypatch.setattr(
        type(setup.assay), "draw", lambda _, trials: drawn[trials.first :][: trials.size]
    )
    gave_up = np.concatenate([decoded.gave_up for decoded in decode_trials(setup, 0, 32)])
    chosen = kit.options(declared, prevalence=0.01)
    statuses = [decode(design, plate, chosen).status for plate in drawn.tolist()]
    assert gave_up.tolist() == [status == "unresolved" for status in statuses]
    assert 0 < gave_up.sum() < 32
