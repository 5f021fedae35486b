import re

import numpy as np
import pytest
from pydantic import ValidationError

from app.engine.decode import check_plates, decode, decode_batch
from app.engine.design import Design
from app.errors import InvalidInput
from tests.engine import kit

PAPER = Design.from_pools(kit.PAPER_POOLS)
LABELLED = Design.from_labels({"P1": ["007", "7"], "P2": ["7", "S3"]})
CT = kit.ASSAYS["ct"]


def test_the_papers_example_is_proved_by_peeling():
    answer = decode(PAPER, [1, 0, 1, 0], kit.options(prevalence=0.1)).to_json(PAPER)
    assert answer == {
        "status": "unique",
        "calls": ["negative", "positive", *["negative"] * 6],
        "defective": [0, 1, 0, 0, 0, 0, 0, 0],
        "posteriors": [0, 1, 0, 0, 0, 0, 0, 0],
        "posterior_kind": "exact",
        "certain": [True] * 8,
        "positives": [1],
        "retest": [],
        "untested": [],
        "suspect_pools": [],
        "items": None,
        "prevalence": 0.1,
        "iterations": 0,
        "warnings": [],
        "findings": [],
        "counts": {"negative": 7, "positive": 1},
        "next_tests": [],
    }


def test_a_retest_comes_back_as_a_prior():
    first = decode(LABELLED, {"P2": 1, "P1": 1}).to_json(LABELLED)
    assert (first["status"], first["retest"]) == ("ambiguous", ["007", "7", "S3"])
    second = decode(LABELLED, {"P2": 1, "P1": 1}, kit.options(priors={"7": 0})).to_json(LABELLED)
    assert (second["status"], second["positives"]) == ("unique", ["007", "S3"])


@pytest.mark.parametrize("decoder", ["peeling", "paper", "bp", "auto"])
def test_an_item_in_no_pool_keeps_its_prior_with_a_warning(decoder):
    design = Design.from_pools([[0, 1]], n_items=3)
    answer = decode(design, [0], kit.options(decoder=decoder, priors=[0.2, 0.2, 0.1]))
    assert (answer.posteriors[2], answer.retest, answer.status) == (0.1, [2], "ambiguous")
    assert "in no pool: sample 2" in answer.warnings[0]


@pytest.mark.parametrize("assay", kit.ASSAYS.values(), ids=kit.ASSAYS)
def test_no_result_is_never_a_negative(assay):
    answer = decode(Design.from_pools([[0], [1]]), [None, 0], kit.options(assay, prevalence=0.3))
    assert answer.posteriors[0] == pytest.approx(0.3)
    assert answer.warnings[0] == "No result for pool 0."
    assert "Not tested" in answer.warnings[1]


@pytest.mark.parametrize("outcome", [0, 0.0, 38, 45.0, "Undetermined", " no ct", "<LOD", "Neg"])
def test_a_ct_of_zero_or_past_the_cutoff_or_a_word_for_none_is_negative(outcome):
    answer = decode(Design.from_pools([[0], [1]]), [outcome, 37.9], kit.options(CT, prevalence=0.5))
    assert answer.posteriors == pytest.approx([0.01, 0.99])


@pytest.mark.parametrize("name", ["count", "gaussian", "binary", "confusion"])
@pytest.mark.parametrize(("prevalence", "pool_size"), [(0.02, 32), (0.2, 6)])
def test_the_prevalence_is_estimated_for_every_assay(name, prevalence, pool_size):
    assay, design = kit.ASSAYS[name], kit.regular(20_000, pool_size=pool_size)
    defective, outcomes = kit.draw_plate(np.random.default_rng(1), design, prevalence, assay)
    answer = decode(design, outcomes, kit.options(assay, "bp", max_iterations=1))
    assert answer.prevalence == pytest.approx(defective.mean(), rel=0.08)


@pytest.mark.parametrize("assay", kit.ASSAYS.values(), ids=kit.ASSAYS)
@pytest.mark.parametrize("outcome", [None, 0, 1])
def test_the_estimate_is_never_zero_or_one(assay, outcome):
    answer = decode(Design.from_pools([[0], [1], [2]]), [outcome] * 3, kit.options(assay))
    assert 0.01 < answer.prevalence < 0.99


def test_a_plate_with_one_miscount_names_that_pool_first():
    rng, design, named = np.random.default_rng(2), kit.regular(384, 4, n_pools=96), 0
    for _ in range(20):
        _, counts = kit.draw_plate(rng, design, 0.03)
        wrong = int(rng.integers(design.n_pools))
        counts[wrong] += 1 if counts[wrong] == 0 or rng.random() < 0.5 else -1
        answer = decode(design, counts)
        assert (answer.status, answer.posteriors, answer.defective) == ("inconsistent", None, None)
        assert "an assay that allows for wrong results" in answer.warnings[0]
        named += answer.suspect_pools[0] == wrong
    assert named >= 19


def test_right_counts_with_too_many_defectives_to_decode_make_no_pool_a_suspect():
    rng, design = np.random.default_rng(0), kit.regular(20_000, 4, pool_size=64)
    answer = decode(design, kit.draw_plate(rng, design, 0.1)[1])
    assert (answer.status, answer.suspect_pools) == ("unresolved", [])


def test_repeated_counts_that_disagree_are_inconsistent():
    answer = decode(PAPER, [1, 0, [1, 2], 0])
    assert (answer.status, answer.suspect_pools) == ("inconsistent", [2])


@pytest.mark.parametrize("decoder", ["paper", "bp", "auto"])
@pytest.mark.parametrize("reading", [250.0, -250.0, 1e100])
def test_a_reading_of_1000_sigmas_is_left_out_and_named(reading, decoder):
    chosen = kit.options({"kind": "gaussian_count", "sigma": 0.25}, decoder, prevalence=0.1)
    answer = decode(PAPER, [1.0, reading, 1.0, 0.0], chosen)
    assert answer.posteriors == pytest.approx(
        decode(PAPER, [1.0, None, 1.0, 0.0], chosen).posteriors
    )
    assert (answer.suspect_pools, answer.posterior_kind) == ([1], "approximate")


@pytest.mark.parametrize("assay", [{"kind": "binary"}, {"kind": "gaussian_count", "sigma": 0.15}])
def test_a_false_positive_pool_is_a_suspect(assay):
    design = kit.regular(96, 4, n_pools=36)
    outcomes = [int(5 in pool) for pool in design.pools()]
    false = outcomes.index(0)
    outcomes[false] = 1
    answer = decode(design, outcomes, kit.options(assay))
    assert (answer.to_json(design)["positives"], answer.suspect_pools) == ([5], [false])


@pytest.mark.parametrize("name", ["count", "gaussian", "binary", "confusion"])
@pytest.mark.parametrize("decoder", ["bp", "auto"])
def test_a_batch_answers_as_single_plates_do(name, decoder):
    rng, assay, design = np.random.default_rng(3), kit.ASSAYS[name], kit.regular(300)
    prevalence = 0.2 if name == "count" else 0.04
    plates = [kit.draw_plate(rng, design, prevalence, assay)[1] for _ in range(20)]
    plates[3][7] = None
    chosen = kit.options(assay, decoder, priors=[0.0] + [None] * 299, max_iterations=300)
    for plate, together in zip(plates, decode_batch(design, plates, chosen), strict=True):
        alone = decode(design, plate, chosen)
        assert together.status == alone.status
        if alone.status not in ("inconsistent", "unresolved"):
            assert (together.certain == alone.certain).all()
            tolerance = 0.05 if (name, decoder) == ("binary", "auto") else 0.005  # it samples
            assert together.posteriors == pytest.approx(alone.posteriors, abs=tolerance)


def test_an_inconsistent_plate_does_not_spoil_its_batch():
    answers = decode_batch(PAPER, [[1, 0, 1, 0], [1, 0, 0, 0], [0, 0, 0, 0]])
    assert [answer.status for answer in answers] == ["unique", "inconsistent", "unique"]


@pytest.mark.parametrize(
    ("design", "outcomes", "settings", "cause"),
    [
        (PAPER, [1, -1, 1, 0], {}, "pool 1: the count -1 is negative"),
        (PAPER, [1, 0.5, 1, 0], {}, "pool 1: the count 0.5 is fractional"),
        (PAPER, [1, 0, 5, 0], {}, "pool 2: the count 5 is above the pool size, 4"),
        (PAPER, [1, 0, 10**400, 0], {}, "not a finite number"),
        (PAPER, [1, 0, True, 0], {}, "True is not a number"),
        (PAPER, [1, 0, float("nan"), 0], {"assay": kit.GAUSSIAN}, "nan is not a finite"),
        (PAPER, [1, 0, 1], {}, "there are 3, but the design has 4 pools"),
        (PAPER, {"0": 1}, {}, "no pool labels"),
        (LABELLED, {"P1": 1}, {}, "pool 'P2' is missing"),
        (LABELLED, {"P1": 1, "P2": 0, "P3": 0}, {}, "no pool 'P3'"),
        (LABELLED, [-3, 0], {"assay": CT}, "pool 'P1': the Ct -3 is negative"),
        (LABELLED, ["maybe", 0], {"assay": CT}, "'maybe' is not a Ct"),
        (LABELLED, [2, 0], {"assay": kit.BINARY}, "2 is not a binary result"),
        (LABELLED, [3, 0], {"assay": kit.ASSAYS["confusion"]}, "last column, 2"),
        (LABELLED, [1, 0], {"assay": kit.BINARY, "decoder": "peeling"}, "exact counts only"),
        (LABELLED, [1, 0], {"priors": {"07": 0.1}}, "no sample '07'"),
        (LABELLED, [1, 0], {"priors": [0.1, 1.5, 0.1]}, "sample '7': 1.5"),
        (LABELLED, [1, 0], {"priors": [0.1]}, "there are 1, but the design has 3 samples"),
        (LABELLED, [1, 0], {"prevalence": 0.0}, "prevalence"),
    ],
)
def test_bad_input_is_refused_by_cause_and_place(design, outcomes, settings, cause):
    with pytest.raises(InvalidInput, match=re.escape(cause)):
        decode(design, outcomes, kit.options(**settings))


@pytest.mark.parametrize("call", [decode_batch, check_plates])
def test_a_bad_plate_of_a_batch_is_named(call):
    with pytest.raises(InvalidInput, match="plate 1: outcomes: pool 0"):
        call(PAPER, [[0] * 4, [9] * 4], kit.options())


@pytest.mark.parametrize(
    ("assay", "cause"),
    [
        ({"kind": "confusion", "matrix": [[1, 0], [0.5, 0.4]]}, "row 1 sums to 0.9"),
        ({"kind": "confusion", "matrix": [[1, 0], [1]]}, "row 1 has 1 entries"),
        ({"kind": "gaussian_count", "sigma": 0}, "sigma"),
        ({"kind": "ct"}, "cutoff"),
        ({"kind": "count", "sigma": 1}, "sigma"),
        ({"kind": "binary", "sensitivity": 0.01, "specificity": 0.01}, "must be above 1"),
    ],
)
def test_a_bad_assay_is_refused(assay, cause):
    with pytest.raises(ValidationError, match=cause):
        kit.options(assay)
