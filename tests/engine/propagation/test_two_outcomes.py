import numpy as np
import pytest

from app.engine.decoders import Bp
from app.engine.propagation.bp import TOLERANCE, run_bp
from app.engine.propagation.two_outcomes import go_on, silence_ratios
from tests.engine import kit

DESIGN = kit.regular(192, 4, pool_size=16)


def problem(assay, prevalence):
    outcomes = kit.draw_plate(np.random.default_rng(0), DESIGN, prevalence, assay)[1]
    return kit.problem_of(DESIGN, [None, *outcomes[1:]], kit.options(assay, prevalence=prevalence))


@pytest.mark.parametrize("prevalence", [0.02, 0.06, 0.99])
@pytest.mark.parametrize("right", [0.9, 0.99999])
def test_the_closed_form_gives_what_the_general_update_gives(right, prevalence):
    plate = problem({"kind": "binary", "sensitivity": right, "specificity": right}, prevalence)
    state = np.exp(plate.logits), np.ones(DESIGN.n_pairs)
    posteriors, _ = go_on(plate.graph, silence_ratios(plate), state, (8, TOLERANCE))
    assert posteriors == pytest.approx(run_bp(plate, Bp(max_iterations=8)).posteriors, abs=1e-8)


@pytest.mark.parametrize("assay", [kit.PERFECT, kit.GAUSSIAN])
def test_it_leaves_other_plates_to_the_general_update(assay):
    assert not len(silence_ratios(problem(assay, 0.02)))
