"""Decode's later rounds: pooled again, or a second time alone."""

import re

from playwright.sync_api import expect

from tests.web.visitor import rows_of

# Two positive pools of eight leave sixteen samples in doubt.
DORFMAN = {"pools": {f"P{p}": [f"S{8 * p + at}" for at in range(8)] for p in range(4)}}
POSITIVES = {"S2", "S13"}


def enter_round(user, number, leave=0):
    """Types what a faultless instrument reads. Gives the samples of each test."""
    rows = user.table(f"Round {number}").locator("tbody tr")
    expect(rows.first).to_be_visible()
    tests = [set(re.findall(r"S\d+", text)) for text in rows.all_inner_texts()]
    for index, held in enumerate(tests[: len(tests) - leave]):
        rows.nth(index).get_by_role("textbox").fill("25" if held & POSITIVES else "0")
    return tests


def decode_again(user):
    user.button("Decode again").click()
    expect(user.stale).to_be_hidden()


def start(open_design, rounds):
    user = open_design(DORFMAN)
    user.field("Assay").select_option("ct")
    user.field("Ct cut-off").fill("38")
    user.unfold("Prevalence and confidence")
    user.field("Prevalence (%)").fill("3")
    user.field(rounds).check()
    user.decode(27, 28, 0, 0)
    return user


def test_samples_in_doubt_are_pooled_again_and_the_last_round_tests_them_alone(open_design, client):
    user = start(open_design, "Three")
    user.expect_refusal(422)
    pools = enter_round(user, 2, leave=1)
    body = {"design": DORFMAN, "assay": {"kind": "ct", "cutoff": 38}, "prevalence": 0.03}
    answer = client.post("/v1/decode", json=body | {"outcomes": [27, 28, 0, 0], "rounds_left": 2})
    assert pools == [set(test["items"]) for test in answer.json()["next_tests"]]
    assert max(map(len, pools)) > 1

    # The pools are made by now, so they stay as they are until each has its result.
    decode_again(user)
    user.page.reload()
    expect(user.answer).to_contain_text("follow-up pool")
    expect(user.table("Round 3")).to_be_hidden()
    assert enter_round(user, 2) == pools
    user.field("Result of R2-2").fill("soon")
    user.button("Decode again").click()
    user.expect_error("Result of R2-2", "'soon'")
    enter_round(user, 2)
    decode_again(user)

    alone = enter_round(user, 3)
    assert {len(test) for test in alone} == {1}
    expect(user.field("Retest result of S2")).to_be_hidden()
    decode_again(user)
    expect(user.headline).to_have_text("2 positive, 30 negative, none to retest")
    report = {row["sample"]: row for row in rows_of(user.download("Report as CSV"))}
    assert {name for name, row in report.items() if row["call"] == "positive"} == POSITIVES
    assert "in a pool of" in report["S2"]["retest_result"]

    user.decode(0, 0, 27, 0)
    user.button("No: discard retests").click()
    expect(user.headline).to_contain_text("0 positive")
    expect(user.field("Result of R2-1")).to_have_value("")
    expect(user.table("Round 3")).to_be_hidden()


def test_a_retest_that_leaves_doubt_gets_a_box_for_a_second(open_design):
    user = open_design({"pools": {f"P{n}": ["S2", f"S{n + 3}"] for n in range(3)}})
    user.field("Assay").select_option("binary")
    user.unfold("Prevalence and confidence")
    user.field("Prevalence (%)").fill("1")
    user.decode(1, 1, 1)
    user.field("Retest result of S2").select_option("Negative")
    decode_again(user)
    expect(user.answer).to_contain_text("S2")
    user.field("Result of S2 in R3-1").select_option("Negative")
    decode_again(user)
    report = {row["sample"]: row for row in rows_of(user.download("Report as CSV"))}
    assert (report["S2"]["call"], report["S2"]["retest_result"]) == ("negative", "0; 0")
