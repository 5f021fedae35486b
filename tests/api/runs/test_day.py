import csv
import runpy
from pathlib import Path

from tests.day import called, ok, outcomes, post, rack, rows, start_run

DAY = Path(__file__).parents[3] / "examples/day"


def test_the_simulated_day_is_what_its_script_writes(tmp_path):
    runpy.run_path(DAY / "simulate.py")["simulate"](tmp_path)
    written = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert len(written) == 6
    assert written == {name: (DAY / name).read_bytes() for name in written}


def test_the_simulated_day_ends_with_the_truth(client):
    def send(path, name, **query):
        response = client.post(path, content=(DAY / name).read_bytes(), params=query)
        assert response.is_success, response.text
        return response.json()

    *positives, (inhibitor, _) = list(csv.reader((DAY / "truth.csv").read_text().splitlines()))[1:]
    run = send("/v1/runs/import", "rack.csv", protocol=send("/v1/protocols", "protocol.json")["id"])
    path = f"/v1/runs/{run['id']}"
    assert len(rows(client.get(f"{path}/picklist"))) == 93 * 2
    run = send(f"{path}/results", "round1.csv")
    pooled = {s for test in run["next_tests"] if len(test["samples"]) > 1 for s in test["samples"]}
    assert {inhibitor, "FR1060"} <= pooled
    run = send(f"{path}/retests", "round2.csv")
    assert (run["round"], called(run, "FluA", "positive")) == (3, ["FR1035", "FR1083"])
    run = send(f"{path}/retests", "round3.csv")
    assert run["status"] == "complete"
    assert [[s, t] for t in run["targets"] for s in called(run, t, "positive")] == positives
    assert run["id"] in [r["id"] for r in ok(client.get(f"/v1/runs?sample={inhibitor}"))["results"]]


def test_a_later_pool_may_go_without_the_runs_code_unless_that_is_a_barcode(client):
    tubes = rack(32) | {"A1": "R2-1"}
    pools = [list(range(16)), list(range(16, 32))]
    run = start_run(client, tubes, design={"pools": pools}, rounds=3)
    run = ok(post(client, run, outcomes(run, FluA=["S20"])))
    after = ok(post(client, run, {"FluA": {"R2-1": 0, "R2-2": 0}}, "retests"))
    assert {test["name"] for test in after["follow_ups"]} == {"R2-1", f"{run['code']}-R2-2"}
