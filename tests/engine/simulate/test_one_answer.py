"""A plate gets one answer, whether it is decoded alone, in a batch or as a sweep's trial."""

from dataclasses import replace

import numpy as np
import pytest

from app.engine.decode import decode, decode_batch
from app.engine.design import Design
from app.engine.simulate.decoded import decode_trials
from tests.engine import kit

PLATES = 16
ASSAYS = {**kit.ASSAYS, "qpcr": {"kind": "qpcr"}}
PAIRINGS = [
    (name, decoder)
    for name in ASSAYS
    for decoder in ("peeling", "paper", "bp", "auto")
    if (decoder != "peeling" or name == "count") and (decoder, name) != ("paper", "qpcr")
]


def random_splits(n_items, splits, n_pools):
    """Nothing keeps twins and 4-cycles out of it."""
    rng = np.random.default_rng(0)
    orders = [rng.permutation(n_items) for _ in range(splits)]
    pools = [sorted(pool.tolist()) for order in orders for pool in np.array_split(order, n_pools)]
    return Design.from_pools(pools, n_items)


# Each with the prevalence for graded outcomes, and that for positives and negatives.
WEAK = {
    "three splits": (kit.with_twin(random_splits(150, 3, 25)), 0.24, 0.06),
    "two splits into large pools": (random_splits(60, 2, 5), 0.08, 0.04),
    "one split": (random_splits(48, 1, 2), 0.05, 0.05),
    "ragged": (
        Design.from_pools(kit.random_pools(np.random.default_rng(1), 40, 16, 12), 40),
        0.2,
        0.1,
    ),
}


def check_one_answer(design, prevalence, assay, decoder, plates, **settings):
    setup = kit.experiment(design, prevalence, assay, decoder, **settings)
    chosen = kit.options(assay, decoder, prevalence, **settings)
    trials = setup.trials(60, 60 + plates)
    values = setup.assay.draw(trials)
    outcomes = (values * (30 if assay["kind"] == "ct" else 1)).tolist()
    alone = [decode(design, plate, chosen) for plate in outcomes]

    for chosen_options in (chosen, replace(chosen, prevalence=None)):
        batch = decode_batch(design, outcomes[:4], chosen_options)
        singles = [decode(design, plate, chosen_options) for plate in outcomes[:4]]
        assert [a.to_json(design) for a in batch] == [a.to_json(design) for a in singles]

    truth, called = trials.defectives(), np.array([answer.defective for answer in alone])
    misses, false_alarms = (truth & ~called).sum(axis=1), (called & ~truth).sum(axis=1)
    counts = kit.run(setup, 60 + plates, 60)
    assert (counts.misses, counts.false_alarms) == (misses.sum(), false_alarms.sum())
    assert counts.misses_squared == misses @ misses
    assert counts.failed_trials == np.count_nonzero(misses + false_alarms)
    if decoder == "auto" and assay["kind"] != "qpcr":  # whose cautions add to the list
        assert counts.retests == sum(len(answer.retest) for answer in alone)
    return setup, alone, counts


@pytest.mark.parametrize("weak", WEAK)
@pytest.mark.parametrize(("name", "decoder"), PAIRINGS)
def test_sweeps_batches_and_single_decodes_agree_on_weak_designs(name, decoder, weak):
    design, graded, binary = WEAK[weak]
    prevalence = binary if ASSAYS[name]["kind"] in ("binary", "ct", "qpcr") else graded
    settings = {"auto": {"search_budget": 30_000}, "paper": {"max_iterations": 5}}.get(decoder, {})
    setup, alone, _ = check_one_answer(
        design, prevalence, ASSAYS[name], decoder, PLATES, **settings
    )
    # A second round is simulated from these.
    slices = list(decode_trials(setup, 60, 60 + PLATES))
    for field, expected in (
        ("posteriors", [answer.posteriors for answer in alone]),
        ("certain", [answer.certain for answer in alone]),
        ("gave_up", [answer.status == "unresolved" for answer in alone]),
    ):
        found = np.concatenate([getattr(decoded, field) for decoded in slices])
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["binary", "no false positives", "gaussian", "confusion"])
@pytest.mark.parametrize("settings", [{}, {"damping": 0.3}, {"max_iterations": 4}], ids=str)
def test_a_batch_on_the_lanes_answers_to_the_last_digit_as_single_decodes_do(name, settings):
    rng, design = np.random.default_rng(0), kit.regular(96, pool_size=12)
    plates = [kit.draw_plate(rng, design, 0.04, ASSAYS[name])[1] for _ in range(24)]
    plates[0][3], plates[5][0] = None, [plates[5][0]] * 2
    chosen = kit.options(ASSAYS[name], "bp", **settings)
    batch = [answer.to_json(design) for answer in decode_batch(design, plates, chosen)]
    assert batch == [decode(design, plate, chosen).to_json(design) for plate in plates]


def test_a_sweep_of_bp_breaks_no_tie_by_luck_and_does_not_beat_the_exact_decoder():
    design, prevalence, _ = WEAK["three splits"]
    bp, auto = (
        check_one_answer(design, prevalence, kit.COUNT, decoder, 400)[2]
        for decoder in ("bp", "auto")
    )
    assert bp.failed_trials >= auto.failed_trials > 40


@pytest.mark.parametrize("decoder", ["bp", "auto"])
@pytest.mark.parametrize("assay", [kit.COUNT, kit.BINARY], ids=["count", "binary"])
def test_they_agree_on_a_plate_too_large_to_search(assay, decoder):
    design = kit.with_twin(random_splits(600, 3, 100))
    settings = {"search_budget": 100_000} if decoder == "auto" else {}
    prevalence = 0.3 if assay is kit.COUNT else 0.05
    assert (
        check_one_answer(design, prevalence, assay, decoder, 60, **settings)[2].failed_trials > 10
    )


@pytest.mark.parametrize("decoder", ["bp", "auto"])
def test_they_agree_on_counts_with_rivals_of_eight_items(decoder):
    design = kit.regular(384, 4, pool_size=32)
    settings = {"search_budget": 100_000} if decoder == "auto" else {}
    assert check_one_answer(design, 0.025, kit.COUNT, decoder, 300, **settings)[2].failed_trials > 5
