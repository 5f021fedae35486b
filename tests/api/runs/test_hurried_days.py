"""Seeded random days in three and four rounds, and what must hold after each of their steps."""

import random

import pytest

from tests.api.runs.test_changes import random_step
from tests.day import calls, change, ok, outcomes, post, start_run, work


def check(run):
    now, results = calls(run), [*run["pools"], *run["follow_ups"]]
    left_out = {each["sample"] for each in run["samples"] if each["not_pooled"]}
    assert bool(run["next_tests"]) == (run["status"] == "awaiting_retests")
    for test in run["next_tests"]:
        assert not left_out & {*test["samples"]}
        for target in test["targets"] if len(test["samples"]) == 1 else ():
            assert now[test["samples"][0], target] not in ("positive", "negative")
    for (sample, target), call in now.items():
        wells = [well for test in results if sample in test["samples"] for well in test["readings"]]
        counted = [w["outcomes"].get(target) for w in wells if target not in w["void"]]
        assert call != "negative" or any(outcome is not None for outcome in counted)


@pytest.mark.parametrize("seed", range(4))
def test_withdrawing_an_upload_undoes_it_and_the_next_tests_finish_the_run(client, seed):
    rng = random.Random(seed)
    run = start_run(client, rounds=3 + seed % 2, confirm_positives=seed > 1)
    run = ok(post(client, run, outcomes(run, FluA=["S0", "S1", "S6"], RSV=["S4"])))
    for _ in range(15):
        (route, sent), before = random_step(rng, run), run
        response = client.post(f"/v1/runs/{run['id']}/{route}", **sent)
        assert response.status_code in (200, 422), response.text
        run = ok(client.get(f"/v1/runs/{run['id']}"))
        assert run == (response.json() if response.is_success else before)
        check(run)
        if route != "changes" and run != before and rng.random() < 0.3:
            run = ok(change(client, run, withdraw=len(before["history"])))
            assert (calls(run), run["next_tests"]) == (calls(before), before["next_tests"])
    check(work(client, ok(post(client, run, outcomes(run, FluA=["S1"]))), FluA=["S1"]))
