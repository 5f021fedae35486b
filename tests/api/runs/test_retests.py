import pytest

from tests.bodies import refusal
from tests.day import called, has_no_calls, ok, outcomes, post, rows, start_run


@pytest.fixture
def inhibited(client):
    """S5 has no call for either target."""
    run = start_run(client)
    return ok(post(client, run, outcomes(run, inhibited=["S5"])))


@pytest.fixture
def confirming(client):
    """S5 awaits confirmation for FluA, and S10 for RSV."""
    run = start_run(client, confirm_positives=True)
    return ok(post(client, run, outcomes(run, FluA=["S5"], RSV=["S10"])))


def retest(client, run, **read):
    return ok(post(client, run, read, "retests"))


def test_a_retest_belongs_to_its_own_target(client, inhibited):
    run = retest(client, inhibited, FluA={"S5": 24.1}, IC={"S5": 28})
    assert (called(run, "FluA", "positive"), called(run, "RSV", "not tested")) == (["S5"], ["S5"])
    assert run["status"] == "awaiting_retests"
    assert [run["targets"][target]["entry"] for target in ("FluA", "RSV")] == [2, 1]
    run = retest(client, run, RSV={"S5": "Undetermined"}, IC={"S5": 28})
    assert (run["status"], len(called(run, "RSV", "negative"))) == ("complete", 16)
    assert called(run, "FluA", "positive") == ["S5"]


@pytest.mark.parametrize("control", [{"S5": 0}, {"S5": 36}, {"S5": None}, {}])
def test_an_inhibiting_sample_is_negative_only_beside_an_internal_control(
    client, inhibited, control
):
    run = retest(client, inhibited, FluA={"S5": 0}, RSV={"S5": 30}, IC=control)
    assert (called(run, "FluA", "not tested"), called(run, "RSV", "positive")) == (["S5"], ["S5"])
    assert any("does not count, for 'S5'" in warning for warning in run["warnings"])


def test_a_typed_negative_may_stand_on_the_internal_control_of_its_pools(client, confirming):
    retest(client, confirming, FluA={"S5": 0})
    run = retest(client, confirming, FluA={"S5": 0})
    assert "S5" in called(run, "FluA", "negative")
    assert "without an internal control" in run["warnings"][0]
    corrected = ok(post(client, run, outcomes(run, inhibited=["S5"])))
    assert corrected["targets"]["FluA"]["retest"] == ["S5"]


def test_a_typed_negative_does_not_stand_on_one_pool_of_three(client):
    run = start_run(client)
    read = outcomes(run, inhibited=["S5"], FluA=["S4"])
    read["FluA"]["P2"], read["IC"]["P2"] = 29, 28
    ok(post(client, run, read))
    assert "S5" not in called(retest(client, run, FluA={"S5": 0}), "FluA", "negative")


def test_a_sample_is_not_negative_while_a_well_of_its_retest_has_a_signal(client, confirming):
    run = retest(client, confirming, FluA={"S0": [33, 0]}, IC={"S0": [28, 28]})
    assert called(run, "FluA", "retest") == ["S0", "S5"]


def test_a_retest_that_does_not_count_displaces_none_and_null_withdraws_one(client, confirming):
    retest(client, confirming, FluA={"S5": 25})
    assert called(retest(client, confirming, FluA={"S5": 0}, IC={"S5": 0}), "FluA", "positive") == [
        "S5"
    ]
    run = retest(client, confirming, FluA={"S5": None})
    assert (called(run, "FluA", "retest"), run["history"][-1]["corrects"]) == (["S5"], [3])


@pytest.mark.parametrize(
    ("read", "words"),
    [({"S5": 25, "NEG": 31}, "'NEG' failed"), ({"S5": 0, "Mix 3": None}, "'Mix 3' is missing")],
)
def test_retests_beside_a_failed_control_do_not_count(client, confirming, read, words):
    run = retest(client, confirming, FluA=read)
    assert called(run, "FluA", "retest") == ["S5"]
    assert words in run["warnings"][0]


def test_a_retest_calls_nobody_while_the_run_has_no_calls_and_is_kept(client):
    run = start_run(client, confirm_positives=True)
    assert has_no_calls(retest(client, run, FluA={"S5": 25}))
    assert ok(post(client, run, outcomes(run, FluA=["S5"])))["status"] == "complete"


def test_the_retests_have_a_picklist_and_a_setup_sheet(client, confirming):
    path = f"/v1/runs/{confirming['id']}/retests"
    moves = [
        (r["sample"], r["source_well"], r["pool_well"])
        for r in rows(client.get(f"{path}/picklist"))
    ]
    assert moves == [("S5", "A6", "A1"), ("S10", "A11", "A2")]
    sheet = rows(client.get(f"{path}/setup", params={"target": "RSV"}))
    assert [row["Sample Name"] for row in sheet] == ["S10", "NEG", "Mix 3"]
    assert "'FluB'" in refusal(client.get(f"{path}/picklist?target=FluB"), 422)
    retest(client, confirming, FluA={"S5": 25}, RSV={"S10": 25})
    refusal(client.get(f"{path}/picklist"), 422, "nothing_to_retest")


@pytest.mark.parametrize(
    ("read", "words"),
    [
        ({"FluA": {"S5": 25, "S99": 0}}, "'S99'"),
        ({"FluB": {"S5": 25}}, "'FluB'"),
        ({"IC": {"S5": 25}}, "no sample"),
        ({"FluA": {"S5": -1}}, "'S5': the Ct -1 is negative"),
    ],
)
def test_bad_retests_are_refused_by_name_and_change_nothing(client, confirming, read, words):
    assert words in refusal(post(client, confirming, read, "retests"), 422)
    assert ok(client.get(f"/v1/runs/{confirming['id']}")) == confirming
