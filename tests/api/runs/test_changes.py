"""Putting a run right."""

import random

import pytest

from tests.bodies import refusal
from tests.day import (
    called,
    calls,
    change,
    codes,
    export,
    follow_up,
    has_no_calls,
    ok,
    outcomes,
    post,
    rack,
    start_run,
    work,
)


@pytest.fixture
def run(client):
    """S5 awaits confirmation for FluA."""
    run = start_run(client, confirm_positives=True)
    return ok(post(client, run, outcomes(run, FluA=["S5"])))


def without(read, *pools):
    return {of: {k: ct for k, ct in cts.items() if k not in pools} for of, cts in read.items()}


def test_a_withdrawn_file_counts_for_no_pool(client):
    run = start_run(client)
    ok(post(client, run, outcomes(run)))
    ok(post(client, run, without(outcomes(run, FluA=["S5"]), "P2")))
    run = ok(change(client, run, withdraw=1, operator="Night shift"))
    assert (run["status"], has_no_calls(run)) == ("awaiting_results", True)
    assert [entry["withdrawn"] for entry in run["history"]] == [False, True, False, False]
    last = run["history"][-1]
    assert (last["reason"], last["operator"], last["change"]) == (
        "A test.",
        "Night shift",
        {"withdraw": 1},
    )
    run = ok(change(client, run, lost_pools=[f"{run['code']}-P2"]))
    assert run["samples"][5]["calls"]["FluA"]["probability"] > 0.9


def test_a_correction_cannot_rest_on_the_controls_of_a_withdrawn_upload(client, run):
    ok(post(client, run, {"FluA": {"P1": 30}, "RSV": {"P1": 0}, "IC": {"P1": 28}}))
    ok(change(client, run, withdraw=1))
    run = ok(post(client, run, without(outcomes(run), "P1")))
    assert (run["status"], codes(run)[0]) == ("invalid", "control_missing")


def test_a_lost_pool_is_not_cleared_by_its_empty_well(client):
    run = ok(change(client, start_run(client), lost_pools=["P1", "P5", "P9"]))
    run = ok(post(client, run, outcomes(run)))
    assert called(run, "FluA", "not tested") == ["S0"]
    assert "lost_pool_has_result" in codes(run)


def test_a_tube_that_was_not_pooled_is_not_tested_and_the_run_can_finish(client, run):
    run = work(client, ok(change(client, run, not_pooled=["S0"])), FluA=["S5"])
    assert (called(run, "RSV", "not tested"), run["samples"][0]["pooled"]) == (["S0"], False)
    assert not any("S0" in pool["samples"] for pool in run["pools"])


def test_a_tube_that_is_used_up_has_no_call_only_if_it_is_in_doubt(client, run):
    run = ok(change(client, run, used_up=["S5", "S6"]))
    assert (run["status"], run["next_tests"]) == ("complete", [])
    assert (called(run, "FluA", "no call"), called(run, "RSV", "no call")) == (["S5"], [])


def test_a_relabelled_tube_keeps_its_tests_and_its_findings(client, run):
    run = ok(post(client, run, follow_up(run), "retests"))
    run = ok(change(client, run, relabel={"S5": "S6", "S6": "S5"}))
    (finding,) = [f for f in run["findings"] if f["code"] == "retest_contradicts_pools"]
    assert (finding["samples"], "'S6'" in finding["message"]) == (["S6"], True)
    assert called(work(client, run, FluA=["S6"]), "FluA", "positive") == ["S6"]


def test_a_late_tube_is_tested_in_the_next_round(client, run):
    late = ok(change(client, run, add={"h09": "Late"}))
    assert late["pools"] == run["pools"]
    assert [test["name"] for test in late["next_tests"]] == ["S5", "Late"]
    assert (late["samples"][-1]["position"], calls(late)["Late", "RSV"]) == ("H9", "retest")
    assert called(work(client, late, FluA=["S5"], RSV=["Late"]), "RSV", "positive") == ["Late"]
    assert run["id"] in [each["id"] for each in ok(client.get("/v1/runs?sample=Late"))["results"]]


def test_a_void_run_has_no_calls_and_takes_nothing_more(client, run):
    void = ok(change(client, run, void=True))
    assert (void["status"], has_no_calls(void), codes(void)[0]) == ("void", True, "run_void")
    refusal(post(client, run, outcomes(run)), 422, "run_is_void")
    assert "Void:" in client.get(f"/v1/runs/{run['id']}/report?format=html").text


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"withdraw": 0}, "not an upload"),
        ({"withdraw": 9}, "not an upload"),
        ({"lost_pools": ["P99"]}, "'P99'"),
        ({"not_pooled": ["S99"]}, "no sample 'S99'"),
        ({"not_pooled": list(rack().values())}, "Void the run"),
        ({"used_up": []}, "used_up"),
        ({"relabel": {"S1": "S2"}}, "'S2' is in use"),
        ({"relabel": {"S1": "NEG"}}, "name of a control"),
        ({"add": {"A1": "New"}}, "holds 'S0'"),
        ({"add": {"H9": "S1"}}, "'S1' is in use"),
        ({"add": {"Z99": "New"}}, "Z99"),
        ({"void": False}, "void"),
        ({"void": True, "withdraw": 1}, "exactly one"),
        ({}, "exactly one"),
        ({"void": True, "reason": " "}, "blank"),
    ],
)
def test_a_change_that_cannot_apply_is_refused_and_changes_nothing(client, run, fields, words):
    assert words in refusal(change(client, run, **fields), 422)
    assert ok(client.get(f"/v1/runs/{run['id']}")) == run


def test_an_upload_is_withdrawn_only_once(client, run):
    ok(change(client, run, withdraw=1))
    assert "withdrawn already" in refusal(change(client, run, withdraw=1), 422)


def test_the_same_values_again_add_no_entry(client, run):
    assert ok(post(client, run, outcomes(run, FluA=["S5"]))) == run
    done = work(client, run, FluA=["S5"])
    assert ok(post(client, run, follow_up(run, FluA=["S5"]), "retests")) == done


def test_a_stale_tag_is_refused_but_a_repeat_of_one_request_is_not(client, run):
    tag = client.get(f"/v1/runs/{run['id']}").headers["ETag"]
    headers = {"If-Match": tag, "Idempotency-Key": "one click"}
    first, again = (change(client, run, headers, used_up=["S1"]) for _ in range(2))
    assert ok(first) == ok(again)
    assert tag != first.headers["ETag"] == client.get(f"/v1/runs/{run['id']}").headers["ETag"]
    refusal(post(client, run, outcomes(run), headers={"If-Match": tag}), 412, "out_of_date")


def test_findings_describe_the_run_as_it_stands(client):
    run = start_run(client)
    for truth in (["S5"], [], ["S5"]):
        run = ok(post(client, run, outcomes(run, FluA=truth)))
    assert run["warnings"] == ["No longer negative for 'FluA': 'S5'."]
    assert run["history"][2]["warnings"] == ["No longer positive for 'FluA': 'S5'."]
    assert [entry["replaced"] for entry in run["history"]] == [False, True, True, False]
    assert "No longer positive" not in client.get(f"/v1/runs/{run['id']}/report?format=html").text


def random_step(rng, run):
    """A route, and what to send to it."""
    samples, kind = [each["sample"] for each in run["samples"]], rng.random()
    truth = {target: rng.sample(samples[:6], rng.randint(0, 2)) for target in run["targets"]}
    if kind < 0.35:
        read = outcomes(run, rng.sample(samples, rng.random() < 0.3), **truth)
        read["FluA"]["NEG"] = 31 * (rng.random() < 0.1)
        dropped = rng.choice([[], [], ["P2"], [f"P{n}" for n in range(3, 13)] + ["NEG", "Mix 3"]])
        read = without(read, *dropped)
        return "results", {"content": export(run, read)} if kind < 0.1 else {
            "json": {"outcomes": read}
        }
    if kind < 0.7:
        tests = run["next_tests"] or [{"name": name, "samples": [name]} for name in samples[:3]]
        read = follow_up(run | {"next_tests": rng.sample(tests, min(len(tests), 4))}, **truth)
        return "retests", {"json": {"outcomes": read if kind < 0.6 else without(read | {"IC": {}})}}
    number = len(run["history"])
    fields = rng.choice(
        [
            {"lost_pools": [rng.choice(run["pools"])["pool"]]},
            {"not_pooled": [rng.choice(samples)]},
            {"used_up": [rng.choice(samples[:6])]},
            {"relabel": {rng.choice(samples[:6]): f"New{number}"}},
            {"add": {f"2:A{number % 12 + 1}": f"Late{number}"}},
        ]
    )
    return "changes", {"json": {"reason": "A test."} | fields}


@pytest.mark.parametrize("seed", range(6))
def test_the_calls_are_those_of_a_fresh_run_given_only_what_counts(client, seed):
    rng, rules = random.Random(seed), {"confirm_positives": bool(seed % 2)}
    run, counting = start_run(client, **rules), {}
    for _ in range(18):
        route, sent = random_step(rng, run)
        response = client.post(f"/v1/runs/{run['id']}/{route}", **sent)
        assert response.status_code in (200, 422), response.text
        if response.is_success and len(response.json()["history"]) > len(run["history"]):
            counting[len(run["history"])], run = (route, sent), response.json()
        uploads = [entry for entry, (route, _) in counting.items() if route != "changes"]
        if uploads and rng.random() < 0.25:
            del counting[entry := rng.choice(uploads)]
            run, fresh = ok(change(client, run, withdraw=entry)), start_run(client, **rules)
            for route, sent in counting.values():
                fresh = ok(client.post(f"/v1/runs/{fresh['id']}/{route}", **sent))
            assert (run["status"], calls(run)) == (fresh["status"], calls(fresh))
            assert run["next_tests"] == fresh["next_tests"]
