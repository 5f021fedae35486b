import itertools
import json
import math

import pytest

from tests.bodies import EIGHT, PLATE, draw_plates, refusal, regular

LABELLED = {"pools": {"P1": ["007", "7"], "P2": ["7", "S3"]}}


def decode(client, **changes):
    return client.post("/v1/decode", content=json.dumps(PLATE | changes))


def test_the_papers_plate_is_decoded_with_proof(client):
    assert decode(client).json() == {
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


def test_answers_name_items_by_label_as_typed(client):
    answer = decode(client, design=LABELLED, outcomes={"P2": 0, "P1": 1}).json()
    assert (answer["items"], answer["positives"]) == (["007", "7", "S3"], ["007"])


@pytest.mark.parametrize(
    ("assay", "outcomes"),
    [
        ({"kind": "gaussian_count", "sigma": 0.1}, [1.1, -0.05, 0.9, 0]),
        ({"kind": "confusion", "matrix": [[0.999, 0.001], [0.001, 0.999]]}, [1, 0, 1, 0]),
        ({"kind": "binary"}, [True, False, [1, 1], 0]),
        ({"kind": "ct", "cutoff": 40}, [31.5, "Undetermined", 30, 0]),
    ],
)
def test_every_assay_reaches_the_engine(client, assay, outcomes):
    assert decode(client, assay=assay, outcomes=outcomes).json()["positives"] == [1]


@pytest.mark.parametrize("decoder", ["peeling", "paper", "bp", {"name": "auto", "damping": 0.2}])
def test_every_decoder_reaches_the_engine(client, decoder):
    assert decode(client, decoder=decoder).json()["positives"] == [1]


def test_json_sent_as_plain_curl_sends_it_is_accepted(client):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert client.post("/v1/decode", content=json.dumps(PLATE), headers=form).status_code == 200


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"outcomes": [1, -1, 1, 0]}, ["pool 1", "negative"]),
        ({"outcomes": [1, 0, 0.5, 0]}, ["pool 2", "fractional"]),
        ({"outcomes": [1, 0, 1, 5]}, ["pool 3", "above the pool size"]),
        ({"outcomes": [1, 0, 1]}, ["3", "4 pools"]),
        ({"outcomes": [1, math.nan, 1, 0]}, ["pool 1", "finite"]),
        ({"outcomes": [1, 10**400, 1, 0]}, ["pool 1", "finite"]),
        ({"outcomes": [1, {}, 1, 0]}, ["outcomes[1]", "should be a result"]),
        ({"outcomes": "1010"}, ["outcomes", "should be a list"]),
        ({"outcomes": [1, "\ud800", 1, 0]}, ["1"]),
        ({"design": LABELLED, "outcomes": {"P1": 1}}, ["P2"]),
        ({"design": EIGHT | {"n_items": 7}}, ["index 7", "out of range"]),
        ({"design": {"pools": [[0, -1]]}}, ["index -1"]),
        ({"design": {"pools": [[0, 1, 1]]}}, ["sample 1", "twice"]),
        ({"design": {"pools": [[0, 1.5]]}}, ["design.pools[0][1]", "1.5"]),
        ({"design": {"pools": [[0, "a"]]}}, ["mixes"]),
        ({"design": {"matrix": [[0, 2]]}}, ["column 1"]),
        ({"design": {}}, ["one of pools"]),
        ({"design": EIGHT | {"id": "x"}}, ["not pools and id"]),
        ({"design": {"id": "x", "items": ["a"]}}, ["items does not apply"]),
        ({"design": regular(4, 3, 6)}, ["design.generate", "pool_size 6"]),
        ({"prevalence": math.nan}, ["prevalence", "NaN"]),
        ({"prevalence": 1.5}, ["prevalence", "1.5"]),
        ({"prevalence": "0.1"}, ["prevalence", "number"]),
        ({"priors": [0.1] * 7 + [2]}, ["priors[7]"]),
        ({"priors": [0.1]}, ["priors"]),
        ({"prevalance": 0.1}, ["prevalance", "no such field"]),
        ({"decoder": "magic"}, ["decoder", "'magic'", "'peeling'"]),
        (
            {"decoder": {"name": "peeling", "damping": 0.5}},
            ["damping", "does not apply to peeling"],
        ),
        ({"decoder": {"name": "bp", "search_budget": 1}}, ["search_budget", "not apply to bp"]),
        ({"decoder": "peeling", "assay": {"kind": "binary"}}, ["exact counts only"]),
        ({"assay": {"kind": "count", "sigma": 1}}, ["assay.sigma", "does not apply to count"]),
        ({"assay": {"kind": "gaussian_count", "sigma": 0}}, ["assay.sigma"]),
        ({"assay": {"kind": "ct"}}, ["assay.cutoff", "required"]),
        ({"assay": {"kind": "confusion", "matrix": [[0.5, 0.4]]}}, ["row 0 sums to 0.9"]),
        ({"assay": {"kind": "ct", "cutoff": 40}, "outcomes": [30, "maybe", 0, 0]}, ["'maybe'"]),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_place(client, changes, words):
    detail = refusal(decode(client, **changes), 422)
    assert [word for word in words if word not in detail] == [], detail


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b'{"design": \n oops}', "line 2, column 2"),
        (b"", "empty"),
        (b'{"a": "\xff"}', "UTF-8"),
        (b"[" * 50_000, "nested"),
        (b"9" * 5000, "digits"),
        (b'{"outcomes": {"P1": 1, "P1": 0}}', "'P1' appears twice"),
    ],
    ids=range(6),
)
def test_a_body_that_is_not_sound_json_is_refused(client, body, words):
    assert words in refusal(client.post("/v1/decode", content=body), 422, "invalid_json")


def test_a_long_list_of_bad_values_gets_a_short_refusal(client):
    response = decode(client, priors=["x"] * 100_000, outcomes={str(i): {} for i in range(100_000)})
    assert len(refusal(response, 422)) < 500


def test_extreme_priors_give_finite_posteriors(client):
    answer = decode(client, priors=[0, 1, 1e-12, None, 1e-12, 0.5, 0.5, 0.5]).json()
    assert answer["posteriors"] == [0, 1, 0, 0, 0, 0, 0, 0]


def test_an_item_in_no_pool_keeps_its_prior_with_a_warning(client):
    answer = decode(client, design=EIGHT | {"n_items": 9}).json()
    assert answer["posteriors"][8] == pytest.approx(0.1)
    assert answer["warnings"]


def test_twins_with_one_defective_are_both_retested(client):
    answer = decode(client, design={"pools": [[0, 1], [0, 1, 2]]}, outcomes=[1, 1]).json()
    assert answer["posteriors"] == pytest.approx([0.5, 0.5, 0])
    assert (answer["status"], answer["retest"]) == ("ambiguous", [0, 1])


@pytest.mark.parametrize("n_pools", [32, 64])
def test_a_contradiction_in_the_last_pool_is_noticed(client, n_pools):
    pools = [[item] for item in range(n_pools - 1)] + [[0, 1]]
    answer = decode(client, design={"pools": pools}, outcomes=[0] * (n_pools - 1) + [1]).json()
    assert (answer["status"], answer["defective"]) == ("inconsistent", None)


def test_every_outcome_vector_of_a_small_design_gets_an_answer(client):
    pools = [[0, 1, 2], [0, 3, 4], [1, 3, 5], [2, 4, 5]]
    possible = {
        tuple(sum(states[item] for item in pool) for pool in pools)
        for states in itertools.product((0, 1), repeat=6)
    }
    for outcomes in itertools.product(range(4), repeat=4):
        answer = decode(client, design={"pools": pools}, outcomes=outcomes).json()
        assert (answer["status"] != "inconsistent") == (outcomes in possible)


def test_mackays_matrix_is_decoded_exactly_at_prevalence_a_quarter(client, public_data):
    text = (public_data / "designs" / "MACKAY_504_1008.alist").read_text()
    rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    pools = [[int(item) - 1 for item in row] for row in rows[-504:]]
    truth, plates = draw_plates(pools, 1008, 0.25, 100, seed=0)
    answers = [decode(client, design={"pools": pools}, outcomes=p, prevalence=0.25) for p in plates]
    assert sum(a.json()["defective"] == t for a, t in zip(answers, truth, strict=True)) >= 99
