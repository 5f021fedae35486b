import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from app.engine.answer import DecodeOptions
from app.engine.assays import QpcrAssay
from app.engine.decode import decode, decode_batch
from app.engine.decoders import Auto, Bp, Paper
from app.engine.design import Design
from app.engine.evidence.readings import Readings
from app.engine.families import Recipe, generate
from app.engine.simulate import Experiment
from app.errors import InvalidInput
from tests.engine.loads import enumeration

QPCR = QpcrAssay()
PLATE = generate(Recipe(n_items=96, pools_per_item=5, n_pools=40))


def answer(design, outcomes, assay=QPCR, **options):
    return decode(design, outcomes, DecodeOptions(assay, **options))


def ideal_cts(design, samples):
    """The pools' Cts, with no noise, given those of the positive samples."""
    means = [sum(2.0 ** -samples.get(i, np.inf) for i in p) / len(p) for p in design.pools()]
    return [float(-np.log2(mean)) if mean else 0 for mean in means]


def simulated(design, assay, prevalence, plates):
    trials = Experiment(design, assay, Auto(), prevalence, 0).trials(0, plates)
    return trials.defectives(), assay.draw(trials)


def enumerated(assay, design, results, priors):
    levels = assay.weigh(design, Readings.one_each(np.zeros(design.n_pools))).levels
    return enumeration.posteriors(assay, levels, design.pools(), results, priors)


@pytest.mark.parametrize(
    "assay",
    [
        QPCR,
        QpcrAssay(efficiency=0.8, sigma=0.6, cutoff=36),
        QpcrAssay(loads={"cts": [20, 24, 33]}),
        QpcrAssay(efficiency=0.9, pool_offset=-3, single_sigma=1.5),
    ],
)
@pytest.mark.parametrize("pools", [[[0, 1, 2], [0], [1]], [[0, 1], [1, 2], [2]]])
def test_on_a_tree_the_posteriors_and_cts_are_those_of_enumeration(assay, pools):
    rng, design = np.random.default_rng(0), Design.from_pools(pools)
    for cts in simulated(design, assay, 0.5, 8)[1].tolist():
        priors = rng.choice([0.001, 0.02, 0.3, 0.7], 3).tolist()
        results = [
            cts[0],
            [cts[1], cts[1] and cts[1] + 0.3],
            cts[2] if rng.random() < 0.7 else None,
        ]
        expected, expected_cts = enumerated(assay, design, results, priors)
        got = answer(design, results, assay, priors=priors, decoder=Bp(), confidence=1.0)
        assert got.posteriors == pytest.approx(expected, abs=0.02)
        assert got.estimated_cts[expected > 0.05] == pytest.approx(
            expected_cts[expected > 0.05], abs=0.3
        )


def test_auto_is_not_sure_of_one_of_two_twins():
    design, results = Design.from_pools([[0, 1, 2], [0, 1], [0, 1], [2]]), [25.6, 25.0, 25.1, 0]
    priors = [0.02, 0.01, 0.02]
    expected, _ = enumerated(QPCR, design, results, priors)
    assert answer(design, results, priors=priors).posteriors == pytest.approx(expected, abs=0.15)


def test_loads_tell_apart_what_positive_and_negative_cannot():
    design = generate(Recipe(family="array", n_items=96, rows=8, columns=12))
    got = answer(design, ideal_cts(design, {0: 20, 13: 27}), prevalence=0.02)
    assert np.flatnonzero(got.defective).tolist() == [0, 13]
    assert got.estimated_cts[[0, 13]] == pytest.approx([20, 27], abs=0.3)
    assert np.isnan(got.estimated_cts[50])


def test_a_sample_whose_pools_all_read_late_is_found():
    cts = [38.2 + pool / 50 if 7 in held else 0 for pool, held in enumerate(PLATE.pools())]
    assert answer(PLATE, cts).calls[7] == "positive"


def test_a_sample_that_stronger_ones_hide_is_in_doubt():
    design = generate(Recipe(family="array", n_items=96, rows=8, columns=12))
    got = answer(design, ideal_cts(design, {0: 15, 13: 17, 1: 30}), prevalence=0.05)
    assert got.calls[1] == "retest"


def test_the_prevalence_is_estimated_and_a_batch_answers_as_single_decodes_do():
    design = generate(Recipe(n_items=1000, pools_per_item=4, n_pools=300))
    truth, cts = simulated(design, QPCR, 0.03, 3)
    answers = decode_batch(design, cts.tolist(), DecodeOptions(QPCR))
    assert [a.prevalence for a in answers] == pytest.approx(truth.mean(axis=1), abs=0.005)
    assert answers[2].to_json(design) == answer(design, cts[2].tolist()).to_json(design)


def test_sure_calls_are_wrong_about_as_often_as_they_say():
    design = generate(Recipe(family="optimized", n_items=96, pools_per_item=3, n_pools=24))
    truth, cts = simulated(design, QPCR, 0.05, 1500)
    answers = decode_batch(design, cts.tolist(), DecodeOptions(QPCR, prevalence=0.05))
    posteriors = np.array([a.posteriors for a in answers])
    doubt = np.minimum(posteriors, 1 - posteriors)
    wrong = (truth != (posteriors > 0.5))[doubt < 0.01].sum()
    assert 0.7 < wrong / doubt[doubt < 0.01].sum() < 1.3


def test_a_pool_that_fits_no_explanation_is_named():
    cts = ideal_cts(PLATE, {7: 24})
    own, other = np.flatnonzero(cts)[0], cts.index(0)
    for pool, ct in ((own, 0), (own, 20.0), (other, 22.0)):
        got = answer(PLATE, [ct if p == pool else old for p, old in enumerate(cts)])
        assert (got.suspect_pools, got.calls[7]) == ([pool], "positive")


@pytest.mark.parametrize("ct", [2, 55])
def test_an_impossible_ct_is_left_out_and_its_items_are_retested(ct):
    got = answer(PLATE, [ct] + [0] * 39)
    assert (got.suspect_pools, got.retest) == ([0], PLATE.pools()[0])
    assert "impossible" in got.warnings[0]


@pytest.mark.parametrize(
    ("cts", "said"),
    [
        ([25.0] * 40, "Every pool amplified"),
        ([15.0 + pool % 17 if pool % 3 == 0 else 0 for pool in range(40)], "fit no set"),
        ([1, 0, 0, 0] * 10, "fit no set"),
    ],
)
def test_a_plate_that_the_assay_does_not_describe_gets_no_call(cts, said):
    got = answer(PLATE, cts)
    assert (got.status, set(got.calls)) == ("unresolved", {"no call"})
    assert 0.01 < got.posteriors.min() <= got.posteriors.max() < 0.99
    assert any(said in warning for warning in got.warnings)


@pytest.mark.parametrize(
    "fields",
    [
        {"sigma": 1e-9, "dropout": 0, "stray": 0, "one_copy_ct": 100},
        {"sigma": 5, "efficiency": 0.5, "one_copy_ct": 15, "cutoff": 6},
        {"loads": {"mean": 20, "sd": 0.01}, "dropout": 0.5, "stray": 0.5, "efficiency": 1.2},
        {"loads": {"cts": [1, 47]}},
        {"loads": {"cts": [1, 47]}, "cutoff": 1.01, "pool_offset": 15, "single_sigma": 1e-9},
        {"cutoff": 12.2, "pool_offset": -15, "single_sigma": 5},
    ],
)
def test_extreme_assays_designs_and_priors_give_finite_posteriors(fields):
    rng = np.random.default_rng(0)
    design = Design.from_pools([*([0, 1, k] for k in range(2, 60)), [], list(range(200))], 201)
    for prevalence in (None, 1e-30, 0.999):
        cts = (rng.uniform(5, 40, 60) * (rng.random(60) < 0.8)).tolist()
        priors = [None, None, 0, 1] + [None] * 197
        got = answer(design, cts, QpcrAssay(**fields), prevalence=prevalence, priors=priors)
        assert ((got.posteriors >= 0) & (got.posteriors <= 1)).all()
        assert got.posteriors[2:4].tolist() == [0, 1]
        assert np.isfinite(got.estimated_cts[np.isin(got.calls, ("positive", "retest"))]).all()


def test_a_retest_too_weak_to_explain_its_pool_puts_the_others_in_doubt():
    design = Design.from_pools([[0, 1, 2, 3]])
    assert answer(design, [22], retests=[20, None, None, None], prevalence=0.005).retest == []
    got = answer(design, [22], retests=[33, None, None, None], prevalence=0.005)
    assert got.calls == ["positive", "retest", "retest", "retest"]


def test_simulated_wells_follow_the_stated_model():
    design = Design.from_pools([[0, 1, 2, 3]])
    assay = QpcrAssay(loads={"cts": [20]}, dropout=0.1, stray=0, efficiency=0.9)
    truth, cts = simulated(design, assay, 0.25, 20_000)
    one = cts[truth.sum(axis=1) == 1, 0]
    assert (one == 0).mean() == pytest.approx(0.1, abs=0.015)
    assert stats.kstest(one[one > 0], "norm", (20 + np.log(4) / np.log(1.9), 0.4)).pvalue > 0.001
    truth, cts = simulated(
        design, QpcrAssay(loads={"cts": [36]}, dropout=0, stray=0.1), 0.25, 20_000
    )
    assert (cts[truth.sum(axis=1) == 1] == 0).mean() == pytest.approx(0.9 / np.e, abs=0.02)
    assert cts[truth.sum(axis=1) == 0].max() > 39
    assert (cts[truth.sum(axis=1) == 0] > 0).mean() == pytest.approx(0.1, abs=0.015)


def test_the_offset_moves_only_pools_and_single_sigma_spreads_only_single_tests():
    design = Design.from_pools([[0, 1, 2, 3], [0]])
    assay = QpcrAssay(loads={"cts": [20]}, dropout=0, stray=0, pool_offset=-3, single_sigma=1.5)
    truth, cts = simulated(design, assay, 0.25, 20_000)
    pooled, alone = cts[truth[:, 0] & (truth.sum(axis=1) == 1)].T
    assert stats.kstest(pooled, "norm", (19, 0.4)).pvalue > 0.001
    assert stats.kstest(alone, "norm", (20, 1.5)).pvalue > 0.001


def test_a_declared_offset_gives_a_samples_own_ct():
    cts = [ct and ct - 3 for ct in ideal_cts(PLATE, {7: 24})]
    got = answer(PLATE, cts, QpcrAssay(pool_offset=-3))
    assert got.estimated_cts[7] == pytest.approx(24, abs=0.3)


def test_the_later_fields_are_dumped_only_when_they_are_used():
    released = {"kind", "one_copy_ct", "sigma", "efficiency", "dropout", "stray", "loads", "cutoff"}
    assert QpcrAssay(pool_offset=0.0, single_sigma=None).model_dump().keys() == released
    used = QpcrAssay(pool_offset=-1, single_sigma=1)
    assert QpcrAssay.model_validate_json(used.model_dump_json()) == used


def test_a_sample_that_would_read_past_the_cutoff_alone_is_not_chased():
    design = generate(Recipe(n_items=40, pools_per_item=3, n_pools=16))
    got = answer(design, ideal_cts(design, {7: 24}), QpcrAssay(cutoff=33), prevalence=0.05)
    assert got.calls[7] == "positive"
    assert len(got.retest) <= 3


@pytest.mark.parametrize("loads", [{"mean": 30, "sd": 4}, {"cts": [20, 29, 32, 33, 36]}])
def test_with_a_cutoff_simulated_positives_would_be_positive_alone(loads):
    assay = QpcrAssay(cutoff=33, loads=loads)
    trials = Experiment(PLATE, assay, Auto(), 0.05, 0).trials(0, 300)
    assert 31.9 < assay.sample_cts(trials)[trials.defectives()].max() < 33
    plates = assay.draw(trials).tolist()
    answers = decode_batch(PLATE, plates, DecodeOptions(assay, prevalence=0.05))
    assert np.mean([a.posteriors for a in answers]) == pytest.approx(0.05, abs=0.005)


def test_only_a_plate_that_takes_long_on_fine_levels_is_decoded_on_coarse_ones():
    design, assay = (
        generate(Recipe(n_items=384, pools_per_item=6, n_pools=48)),
        QpcrAssay(sigma=0.05),
    )

    def step(cts):
        plate = assay.weigh(design, Readings.one_each(np.array(cts, float)))
        plate.solve(np.full(384, -4.0), Auto())
        return plate.levels.step

    assert step(ideal_cts(design, {3: 20, 50: 24, 200: 27, 300: 22})) == 0.125
    assert step(np.random.default_rng(0).uniform(15, 35, 48)) == 0.5


def test_simulated_samples_have_continuous_loads_from_the_cut_normal_law():
    cts = QPCR.sample_cts(Experiment(PLATE, QPCR, Auto(), 0.5, 0).trials(3, 100))
    law = stats.truncnorm(-14 / 6, 11 / 6, 26, 6)
    assert stats.kstest(cts[np.isfinite(cts)], law.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"sigma": 0}, "sigma"),
        ({"efficiency": 1.3}, "efficiency"),
        ({"loads": {"cts": []}}, "loads"),
        ({"loads": {}}, "loads"),
        ({"loads": {"mean": 60, "sd": 1}}, "loads: a mean of 60"),
        ({"loads": {"cts": [55]}}, "loads: a Ct of 55"),
    ],
)
def test_a_bad_field_is_named(fields, said):
    with pytest.raises(ValidationError, match=said):
        QpcrAssay(**fields)


def test_the_papers_decoder_refuses_loads():
    with pytest.raises(InvalidInput, match="use bp or auto"):
        answer(PLATE, [0] * 40, decoder=Paper())
