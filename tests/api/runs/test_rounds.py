"""Designs made for the day's tubes, and follow-up rounds that pool."""

import pytest

from tests.bodies import refusal
from tests.day import (
    CT,
    QPCR,
    called,
    change,
    codes,
    export,
    follow_up,
    ok,
    outcomes,
    post,
    rack,
    rows,
    start_run,
    store_protocol,
    work,
)

SIZING = {
    "ladder": [
        {"n_items": 6, "n_pools": 1, "pools_per_item": 1, "confidence": 0.97},
        {"n_items": 24, "n_pools": 6, "pools_per_item": 2, "confidence": 0.98},
        {"n_items": 96, "n_pools": 18, "pools_per_item": 2, "confidence": 0.98},
    ]
}
SIZED = {"design": None, "sizing": SIZING, "targets": {"FluA": QPCR, "RSV": QPCR}}
THREE_ROUNDS = {"design": {"pools": [list(range(16)), list(range(16, 32))]}, "rounds": 3}
TRUTH = {"FluA": ["S3"], "RSV": ["S9"]}


def barcodes(count):
    return [f"S{number}" for number in range(count)]


@pytest.fixture
def pooled(client):
    """In round 2, with the sixteen samples of one positive pool in doubt."""
    run = start_run(client, rack(32), **THREE_ROUNDS)
    return ok(post(client, run, outcomes(run, **TRUTH)))


@pytest.mark.parametrize(("count", "pools"), [(1, 1), (5, 1), (12, 2), (30, 7), (96, 18)])
def test_a_run_gets_a_design_for_its_tubes(client, count, pools):
    run = start_run(client, barcodes(count), **SIZED)
    assert [each["position"] for each in run["samples"]] == list(rack(count))
    assert len(run["pools"]) == pools
    assert {name for pool in run["pools"] for name in pool["samples"]} == {*barcodes(count)}
    assert ok(client.get(f"/v1/runs/{run['id']}")) == run
    done = work(client, ok(post(client, run, outcomes(run, FluA=["S0"]))), FluA=["S0"])
    assert called(done, "FluA", "positive") == ["S0"]


def test_gaps_cost_nothing_and_tubes_may_stand_in_any_rack(client):
    scattered = start_run(client, rack(150, gaps=range(10, 130)), **SIZED)
    assert scattered["design_id"] == start_run(client, barcodes(30), **SIZED)["design_id"]
    moves = rows(client.get(f"/v1/runs/{scattered['id']}/picklist"))
    assert {m["source_well"] for m in moves if m["sample"] == "S149"} == {"E6"}


@pytest.mark.parametrize(("protocol", "most"), [(SIZED, 96), ({}, 16)])
def test_too_many_tubes_are_refused_with_advice(client, protocol, most):
    body = {"protocol": store_protocol(client, **protocol), "samples": barcodes(100)}
    assert f"at most {most}. Split them" in refusal(client.post("/v1/runs", json=body), 422)


def test_a_tube_at_high_risk_is_tested_alone(client):
    body = {"protocol": store_protocol(client, **SIZED), "samples": barcodes(40)}
    run = ok(client.post("/v1/runs", json=body | {"priors": {"RSV": {"S7": 0.5}}}), 201)
    assert [pool["samples"] for pool in run["pools"] if "S7" in pool["samples"]] == [["S7"]]
    unknown = client.post("/v1/runs", json=body | {"priors": {"RSV": {"S77": 0.5}}})
    assert "no sample 'S77'" in refusal(unknown, 422)


def test_a_file_gives_a_list_of_barcodes_and_their_risks(client):
    text = "Barcode,Risk\n" + "".join(f"FR{n:03},{'60%' * (n == 3)}\n" for n in range(20))
    query = {"protocol": store_protocol(client, **SIZED), "priors_column": "Risk"}
    run = ok(client.post("/v1/runs/import", params=query, content=text), 201)
    assert (run["samples"][3]["position"], run["samples"][3]["largest_pool"]) == ("A4", 1)
    assert run["samples"][3]["priors"] == {"FluA": 0.6, "RSV": 0.6}


def test_one_set_of_pooled_tests_serves_every_target(client, pooled):
    tests = pooled["next_tests"]
    assert (pooled["round"], tests[0]["name"]) == (2, f"{pooled['code']}-R2-1")
    assert sorted(name for test in tests for name in test["samples"]) == sorted(barcodes(16))
    assert len(tests) < 8
    assert called(pooled, "FluA", "negative") == barcodes(32)[16:]
    last = ok(post(client, pooled, follow_up(pooled, **TRUTH), "retests"))
    assert last["round"] == 3
    assert all(test["samples"] == [test["name"]] for test in last["next_tests"])
    done = work(client, last, **TRUTH)
    assert {target: called(done, target, "positive") for target in TRUTH} == TRUTH
    assert (done["round"], done["n_tests"]) == (3, 2 + len(tests) + len(last["next_tests"]))
    sample = ok(client.get(f"/v1/runs/{done['id']}/samples/S3"))
    assert [test["round"] for test in sample["follow_ups"]] == [2, 3]
    assert sample["follow_ups"][0]["name"] in sample["reasons"]["FluA"]


def test_a_pooled_round_has_its_bench_files_and_is_read_from_an_export(client, pooled):
    path, tests = f"/v1/runs/{pooled['id']}/retests", pooled["next_tests"]
    moves = {(row["sample"], row["pool_well"]) for row in rows(client.get(f"{path}/picklist"))}
    assert moves == {(name, test["well"]) for test in tests for name in test["samples"]}
    sheet = {row["Sample Name"]: row["Well"] for row in rows(client.get(f"{path}/setup"))}
    assert sheet == {test["name"]: test["well"] for test in tests} | {"NEG": "H11", "Mix 3": "H12"}
    before = client.get(f"{path}/picklist").content
    assert ok(client.post(path, content=export(pooled, follow_up(pooled, **TRUTH))))["round"] == 3
    assert client.get(f"{path}/picklist?round=2").content == before
    refusal(client.get(f"{path}/setup?round=4"), 422, "wrong_round")


def test_a_rounds_tests_stand_until_each_has_a_result(client, pooled):
    first, *rest = pooled["next_tests"]
    part = ok(post(client, pooled, follow_up(pooled | {"next_tests": [first]}, **TRUTH), "retests"))
    assert (part["round"], part["next_tests"]) == (2, rest)
    assert {*called(part, "FluA", "retest")} >= {name for test in rest for name in test["samples"]}
    assert "round_unfinished" in codes(part)
    lost = ok(change(client, part, lost_pools=[test["name"] for test in rest]))
    assert lost["round"] == 3
    assert called(work(client, lost, **TRUTH), "FluA", "positive") == ["S3"]


def test_a_negative_pool_needs_its_internal_control(client, pooled):
    read = follow_up(pooled) | {"IC": {}}
    last = ok(post(client, pooled, read, "retests"))
    assert called(last, "FluA", "retest") == barcodes(16)
    assert "internal_control_failed" in codes(last)


def test_a_name_never_comes_to_mean_other_samples(client, pooled):
    again = ok(post(client, pooled, outcomes(pooled, FluA=["S20"])))
    assert not {t["name"] for t in again["next_tests"]} & {t["name"] for t in pooled["next_tests"]}


def test_a_test_that_was_not_asked_for_or_is_of_another_round_is_refused(client, pooled):
    unasked = {"FluA": {f"{pooled['code']}-R2-99": 0}}
    assert "R2-99" in refusal(post(client, pooled, unasked, "retests"), 422)
    read = follow_up(pooled, **TRUTH)
    refusal(post(client, pooled, read, "retests", params={"round": 3}), 422, "wrong_round")
    last = ok(post(client, pooled, read, "retests"))
    assert "set round=2" in refusal(post(client, last, read, "retests"), 422, "wrong_round")
    assert ok(client.get(f"/v1/runs/{last['id']}")) == last
    corrected = post(client, last, follow_up(pooled, FluA=["S3"]), "retests", params={"round": 2})
    assert ok(corrected)["history"][-1]["corrects"] == [2]


@pytest.fixture
def contradicted(client):
    """S5 lit its three pools, and was negative alone."""
    run = start_run(client, confirm_positives=True, targets={"FluA": CT})
    run = ok(post(client, run, outcomes(run, FluA=["S5"])))
    return ok(post(client, run, follow_up(run), "retests"))


@pytest.mark.parametrize(("truth", "call"), [(["S5"], "positive"), ([], "negative")])
def test_a_retest_against_the_pools_is_asked_for_again(client, contradicted, truth, call):
    assert [test["name"] for test in contradicted["next_tests"]] == ["S5"]
    assert "retest_contradicts_pools" in codes(contradicted)
    run = ok(post(client, contradicted, follow_up(contradicted, FluA=truth), "retests"))
    assert "S5" in called(run, "FluA", call)
    assert len(run["samples"][5]["calls"]["FluA"]["retest"]) == 2
    assert "retest_contradicts_pools" not in codes(run)


def test_one_file_sent_twice_is_not_two_tests(client):
    run = start_run(client, confirm_positives=True, targets={"FluA": CT})
    run = ok(post(client, run, outcomes(run, FluA=["S5"])))
    path, text = f"/v1/runs/{run['id']}/retests", export(run, follow_up(run))
    ok(client.post(path, content=text))
    assert "set round=3" in refusal(client.post(path, content=text), 422, "file_sent_already")
    assert "S5" in called(ok(client.post(f"{path}?round=3", content=text)), "FluA", "negative")
