import csv
import io
import json

import pytest

from app.cli.main import main
from tests.bodies import refusal, sweep
from tests.processes import finish

PLAN = {"n_items": 24, "prevalence": 0.1, "assay": {"kind": "binary"}, "rounds": 2}
BY_HAND = PLAN | {"by_hand": True, "name": "=Ward <3>"}


def test_every_alternative_is_stored_under_the_plans_name_and_can_be_decoded(client):
    plan = finish(client, client.post("/v1/plans", json=BY_HAND))
    result = plan["result"]
    listed = {each["id"]: each["name"] for each in client.get("/v1/plans").json()["results"]}
    assert listed[plan["id"]] == "=Ward <3>"
    assert "max_failure_rate" not in plan["request"]
    assert client.get(f"/v1/designs/{result['design_id']}").json()["name"] == "=Ward <3>"
    for each in result["alternatives"]:
        design = client.get(f"/v1/designs/{each['design_id']}").json()
        assert design["name"].startswith("=Ward <3>")
        assert design["warnings"] == []
        assert sum(map(len, design["pools"])) == each["transfers"]
        request = {"design": {"id": each["design_id"]}, "outcomes": [0] * each["n_pools"]}
        request |= {"assay": PLAN["assay"], "prevalence": 0.1, "confidence": each["confidence"]}
        assert set(client.post("/v1/decode", json=request).json()["calls"]) == {"negative"}


def test_the_command_sets_the_schemes_side_by_side_and_writes_any_of_them(server, tmp_path, capsys):
    flags = "--n-items 24 --prevalence 0.1 --assay binary --rounds 2 --by-hand --scheme array"
    place = ["--url", server.url, "--out", str(tmp_path), "--picklist", "multichannel"]
    assert main(["plan", *flags.split(), *place]) == 0
    design, _, report = (path.read_bytes() for path in sorted(tmp_path.iterdir()))
    alternatives = json.loads(report)["alternatives"]
    imported = server.client.post("/v1/designs/import", content=design).json()
    assert imported["id"] == alternatives[2]["design_id"]
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    for each in alternatives:
        row = [each["scheme"], f"{each['confidence']:g}", f"{each['expected_tests']:.1f}"]
        assert row in [line[:3] for line in lines]


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        (
            "plans",
            PLAN | {"max_failure_rate": 0.1},
            "max_failure_rate applies only when rounds is 1",
        ),
        ("plans", PLAN | {"rounds": 1, "by_hand": False}, "by_hand applies only when rounds is 2"),
        ("plans", PLAN | {"rounds": 5}, "rounds"),
        ("plans", PLAN | {"min_items": 25}, "min_items 25 is above n_items, 24"),
        ("plans", PLAN | {"rounds": 1, "min_items": 1}, "min_items applies only when rounds is 2"),
        ("plans", PLAN | {"clearing": "negative"}, "clearing"),
        ("plans", PLAN | {"min_sensitivity": 95}, "min_sensitivity"),
        ("plans", PLAN | {"prevalence": 1e-7}, "too small to confirm a sensitivity"),
        ("sweeps", sweep(confidence=0.9), "confidence applies only when rounds is 2"),
    ],
)
def test_an_option_that_does_not_fit_the_rounds_is_refused(client, path, body, words):
    assert words in refusal(client.post(f"/v1/{path}", json=body), 422)


def test_a_sweep_in_two_rounds_gives_tests_per_item_everywhere(client):
    design = {"generate": {"family": "dorfman", "n_items": 50, "pool_size": 5}}
    perfect = {"kind": "binary", "sensitivity": 1, "specificity": 1}
    body = sweep(designs=[design], decoders=["auto"], assay=perfect)
    once = finish(client, client.post("/v1/sweeps", json=body))
    twice = finish(client, client.post("/v1/sweeps", json=body | {"rounds": 2}))
    assert "tests_per_item" not in once["points"][0]
    assert "mean_rounds" not in client.get(f"/v1/sweeps/{once['id']}/results.csv").text
    assert once["points"][0]["misses"] > 0
    table = client.get(f"/v1/sweeps/{twice['id']}/results.csv").content.decode("utf-8-sig")
    for point, row in zip(twice["points"], csv.DictReader(io.StringIO(table)), strict=True):
        expected = 1 / 5 + 1 - (1 - point["prevalence"]) ** 5
        assert point["tests_per_item"] == pytest.approx(expected, abs=0.02)
        assert float(row["tests_per_item"]) == point["tests_per_item"]
        assert point["misses"] == point["false_alarms"] == 0
    assert "Tests per sample" in client.get(f"/v1/sweeps/{twice['id']}/plot.svg").text


def test_the_sweep_command_takes_rounds_and_clearing(server, tmp_path, capsys):
    design = {"generate": {"family": "dorfman", "n_items": 36, "pool_size": 9}}
    body = sweep(designs=[design], decoders=["auto"], assay=PLAN["assay"], max_trials=64)
    (spec := tmp_path / "three.json").write_text(json.dumps(body))
    flags = ["--rounds", "3", "--clearing", "negative_test", "--url", server.url]
    assert main(["sweep", str(spec), *flags, "--out", str(tmp_path)]) == 0
    row = next(csv.DictReader(io.StringIO((tmp_path / "three.csv").read_text("utf-8-sig"))))
    assert list(row)[-4:] == [*(f"tests_per_item{e}" for e in ("", "_low", "_high")), "mean_rounds"]
    assert float(row["mean_rounds"]) > 2
    assert f"in {float(row['mean_rounds']):.1f} rounds" in capsys.readouterr().out
    assert "Tests per sample" in (tmp_path / "three.svg").read_text()


def test_three_stages_by_hand_cannot_be_written_as_a_design(capsys):
    flags = "--n-items 24 --prevalence 0.1 --rounds 3 --scheme three_stage"
    assert main(["plan", *flags.split()]) != 0
    assert "only for comparison" in capsys.readouterr().err


def test_a_plan_for_a_range_becomes_a_protocol_whose_runs_get_the_planned_pools(client):
    asked = {"n_items": 6, "min_items": 4, "prevalence": 0.2, "rounds": 2}
    asked |= {"max_pool_size": 3, "max_pools_per_item": 1}
    plan = finish(client, client.post("/v1/plans", json=asked))
    result = plan["result"]
    protocol = client.post("/v1/protocols", json={"plan": plan["id"]}).json()
    assert [size["n_items"] for size in result["sizes"]] == [4, 6]
    for size in result["sizes"]:
        samples = [f"R{size['n_items']}-{number}" for number in range(size["n_items"])]
        run = client.post("/v1/runs", json={"protocol": protocol["id"], "samples": samples}).json()
        assert (len(run["pools"]), run["confidence"]) == (size["n_pools"], size["confidence"])
    by_hand = client.post("/v1/protocols", json={"plan": plan["id"], "scheme": "three_stage"})
    assert "only for comparison" in refusal(by_hand, 422)
