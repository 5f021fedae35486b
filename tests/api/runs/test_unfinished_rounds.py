"""A round before the last, of which only some results have come."""

import pytest

from tests.day import called, calls, change, codes, follow_up, ok, outcomes, post, rack, start_run

_RULES = {"design": {"pools": [list(range(16)), list(range(16, 32))]}, "rounds": 3}


@pytest.fixture
def run(client):
    """In round 2, with pools of S0 to S15, and a late tube alone."""
    run = start_run(client, rack(32), **_RULES)
    ok(post(client, run, outcomes(run, FluA=["S3"], RSV=["S3"])))
    return ok(change(client, run, add={"H1": "Late"}))


def give(client, run, tests, **positives):
    return ok(post(client, run, follow_up(run | {"next_tests": tests}, **positives), "retests"))


def test_a_target_that_has_its_result_is_not_asked_for_or_counted_again(client, run):
    read = follow_up(run, FluA=["S3"])
    del read["RSV"]
    half = ok(post(client, run, read, "retests"))
    assert half["next_tests"] == [test | {"targets": ["RSV"]} for test in run["next_tests"]]
    late = {"FluA": {"Late": 0}, "IC": {"Late": 28.0}}
    assert ok(post(client, run, late, "retests")) == half
    assert ok(change(client, run, withdraw=3))["next_tests"] == run["next_tests"]


def test_a_tube_is_not_called_while_its_own_test_is_awaited(client):
    run = start_run(client, rack(32), **_RULES | {"rounds": 4})
    run = ok(post(client, run, outcomes(run, FluA=["S3"])))
    run = give(client, run, [{"name": "S20", "samples": ["S20"]}], FluA=["S20"])
    assert run["next_tests"][-1]["name"] == "S20"
    give(client, run, run["next_tests"][:1], FluA=["S3"])
    run = ok(post(client, run, outcomes(run, FluA=["S3", "S20"])))
    assert (run["next_tests"][-1]["name"], calls(run)["S20", "FluA"]) == ("S20", "retest")
    run = give(client, run, run["next_tests"][-1:], FluA=["S20"])
    assert "S20" in called(run, "FluA", "positive")


def test_no_test_is_asked_of_a_tube_that_was_not_pooled(client, run):
    first, second, third, *_ = run["next_tests"]
    give(client, run, [first])
    after = ok(change(client, run, not_pooled=[*second["samples"], third["samples"][0]]))
    assert after["next_tests"][0] == third | {"samples": third["samples"][1:]}


def test_a_pool_that_may_have_been_made_without_a_used_up_tube_is_pointed_out(client, run):
    first = run["next_tests"][0]
    ok(change(client, run, used_up=first["samples"][:1]))
    after = give(client, run, [first])
    (finding,) = [f for f in after["findings"] if f["code"] == "used_up_sample_in_pool"]
    assert (finding["pools"], finding["samples"]) == ([first["name"]], first["samples"][:1])
    assert finding["code"] not in codes(ok(change(client, run, lost_pools=[first["name"]])))
