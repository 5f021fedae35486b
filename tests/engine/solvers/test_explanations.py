import numpy as np
import pytest

from app.engine.decode import decode
from app.engine.decoders import Auto
from app.engine.design import Design
from app.engine.propagation.bp import run_bp
from app.engine.solvers import explanations
from app.engine.solvers.local_rivals import rival_log_masses
from tests.engine import kit


def test_on_a_tree_a_rivals_weight_is_the_chance_that_the_item_is_clean():
    rng = np.random.default_rng(0)
    design = Design.from_pools(*kit.random_tree(rng, 40))
    readings = kit.draw_plate(rng, design, 0.3, kit.GAUSSIAN)[1]
    problem = kit.problem_of(design, readings, kit.options(kit.GAUSSIAN, prevalence=0.3))
    beliefs, items = run_bp(problem, Auto(), keep_messages=True), np.arange(design.n_items)
    log_masses, died_out = rival_log_masses(problem, beliefs.messages, items.astype(np.int32))
    assert died_out.all()
    assert log_masses == pytest.approx(np.log1p(-beliefs.posteriors), abs=0.05)


def test_a_look_at_the_neighbourhood_finds_the_rivals_that_whole_runs_find(monkeypatch):
    rng, design = np.random.default_rng(0), kit.regular(256)
    assay = {"kind": "gaussian_count", "sigma": 0.25}
    plates = [kit.draw_plate(rng, design, 0.2, assay)[1] for _ in range(60)]

    def posteriors(decoder):
        chosen = kit.options(assay, decoder, prevalence=0.2)
        return np.array([decode(design, plate, chosen).posteriors for plate in plates])

    quick = posteriors("auto")
    monkeypatch.setattr(explanations, "FEW_POSITIVES", design.n_items)
    thorough = posteriors("auto")
    assert np.abs(quick - thorough).max() < 0.01 < np.abs(posteriors("bp") - thorough).max()
