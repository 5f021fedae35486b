"""Releasing calls, and joining targets into analytes."""

import pytest

from tests.bodies import refusal
from tests.day import called, calls, change, ok, outcomes, post, rows, start_run, work


def release(client, run, **body):
    return client.post(f"/v1/runs/{run['id']}/release", json=body or None)


def released(run):
    return {
        (s["sample"], of) for s in run["samples"] for of, c in s["calls"].items() if c["released"]
    }


def test_negatives_go_out_at_once_while_others_await_retests(client):
    run = start_run(client, confirm_positives=True)
    run = ok(post(client, run, outcomes(run, FluA=["S5"])))
    assert calls(run).keys() - released(run) == {("S5", "FluA")}
    assert ok(release(client, run)) == run


def test_a_reviewer_releases_by_sample_or_by_run(client):
    run = start_run(client, release="manual", confirm_positives=True)
    refusal(release(client, run), 422, "nothing_to_release")
    run = ok(post(client, run, outcomes(run, FluA=["S5"])))
    assert (released(run), run["n_unreleased"]) == (set(), 31)
    assert "'S99'" in refusal(release(client, run, samples=["S1", "S99"]), 422)
    run = ok(release(client, run, samples=["S1", "S5"], operator="Reviewer"))
    assert released(run) == {("S1", "FluA"), ("S1", "RSV"), ("S5", "RSV")}
    assert [(each["by"], each["n_released"]) for each in run["releases"]] == [("Reviewer", 3)]
    run = ok(release(client, work(client, run, FluA=["S5"])))
    assert (released(run), run["n_unreleased"]) == (calls(run).keys(), 0)


def test_a_call_that_is_taken_back_needs_a_new_release_and_reports_say_so(client):
    run = start_run(client, release="manual")
    ok(post(client, run, outcomes(run)))
    ok(release(client, run, operator="Reviewer"))
    run = ok(post(client, run, outcomes(run, FluA=["S5"])))
    assert calls(run).keys() - released(run) == {("S5", "FluA")}
    path = f"/v1/runs/{run['id']}/report"
    slim = {(row["sample"], row["target"]): row for row in rows(client.get(f"{path}?format=slim"))}
    shown = ("call", "release", "amended", "released_by", "pooled", "largest_pool")
    assert [slim["S5", "FluA"][name] for name in shown] == [
        "positive",
        "provisional",
        "yes",
        "",
        "yes",
        "4",
    ]
    assert [slim["S5", "RSV"][name] for name in shown[:4]] == [
        "negative",
        "released",
        "no",
        "Reviewer",
    ]
    assert "assay" not in slim["S5", "RSV"]
    page = client.get(f"{path}?format=html").text
    assert all(words in page for words in ("amended, provisional", "S5 FluA: withdrawn", "up to 4"))
    assert released(ok(change(client, run, void=True))) == set()


@pytest.mark.parametrize(
    ("rule", "alone", "call"),
    [("any", {}, "positive"), ("all", {}, "inconclusive"), ("all", {"RSV": ["S5"]}, "positive")],
)
def test_an_analyte_joins_its_targets(client, rule, alone, call):
    run = start_run(client, analytes={"Virus": {"targets": ["FluA", "RSV"], "positive_if": rule}})
    run = ok(post(client, run, outcomes(run, FluA=["S5"])))
    assert [test["name"] for test in run["next_tests"]] == ["S5"] * (rule == "all")
    assert calls(run)["S5", "Virus"] == ("retest" if rule == "all" else "positive")
    run = work(client, run, FluA=["S5"], **alone)
    assert (called(run, "Virus", call), run["analytes"]["Virus"]["counts"]["negative"]) == (
        ["S5"],
        15,
    )
    assert ("S5", "Virus") in released(run)
    report = rows(client.get(f"/v1/runs/{run['id']}/report"))
    assert [r["call"] for r in report if (r["sample"], r["target"]) == ("S5", "Virus")] == [call]
    assert (
        ok(client.get(f"/v1/runs/{run['id']}/samples/S5"))["reasons"]["Virus"]
        .lower()
        .startswith(call)
    )
