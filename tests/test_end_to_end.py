"""A short pass through every dependency. `scripts/compatibility` runs it on other versions.

There it compiles what it calls, so it keeps to few kernels. It needs no test library but pytest.
"""

import json
from pathlib import Path

import pytest

from app.cli.main import main
from tests.bodies import EIGHT, PLATE, refusal, sweep
from tests.day import called, ok, outcomes, post, start_run
from tests.processes import Server, descendants, finish, wait_for


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    settings = {"QGT_API_KEYS": "key,other", "QGT_NAMED_KEYS": "lims:reader:third"}
    with Server(tmp_path_factory.mktemp("end-to-end"), workers=1, **settings) as running:
        running.client.timeout = 600
        yield running.wait_until_ready()


def test_an_idle_request_process_sleeps(server):
    large = json.dumps({"unknown": "x" * 300_000})
    refusal(server.client.post("/v1/decode", content=large), 422)
    _, idle = descendants(*server.children("api"))
    wait_for(lambda: Path(f"/proc/{idle}/stat").read_text().rpartition(") ")[2][0] == "S", 20)


def test_the_page_the_schema_and_the_metrics_are_served(server):
    for path in ("/", "/static/tables.js", "/docs", "/openapi.json"):
        assert server.client.get(path).status_code == 200, path
    assert server.metric("qgt_workers") == 1


def test_a_plate_is_decoded_from_json_from_a_form_and_by_a_worker(server):
    client = server.client
    assert ok(client.post("/v1/decode", json=PLATE))["positives"] == [1]
    form = {"files": {"file": "pool,count\n1,1\n2,0\n3,1\n4,0\n"}}
    assert ok(client.post("/v1/designs/example/decode", **form))["positives"] == [1]
    long = {"design": EIGHT, "plates": [PLATE["outcomes"]] * 2}
    long["decoder"] = {"name": "auto", "search_budget": 10**9}
    job = finish(client, client.post("/v1/decode/batch", json=long), 600)
    assert [answer["positives"] for answer in job["result"]["results"]] == [[1], [1]]


def test_a_workbook_is_written_and_read(server):
    workbook = server.client.get("/v1/designs/example/export?format=xlsx").content
    read = ok(server.client.post("/v1/designs/import", content=workbook), 201)
    assert (read["n_items"], read["n_pools"]) == (8, 4)


def test_a_run_is_called_reported_and_restored(server, tmp_path):
    client = server.client
    run = start_run(client)
    run = ok(post(client, run, outcomes(run, FluA=["S5"])))
    assert called(run, "FluA", "positive") == ["S5"]
    assert "S5" in client.get(f"/v1/runs/{run['id']}/report?format=html").text
    flags = [str(tmp_path / "saved.jsonl"), "--data-dir", str(server.data_dir)]
    assert main(["backup", *flags]) == 0
    assert client.delete(f"/v1/runs/{run['id']}").status_code == 204
    assert main(["restore", *flags]) == 0
    assert called(ok(client.get(f"/v1/runs/{run['id']}")), "FluA", "positive") == ["S5"]


def test_a_sweep_is_simulated_and_plotted(server):
    body = sweep(designs=[EIGHT], decoders=["peeling"], max_trials=100)
    job = finish(server.client, server.client.post("/v1/sweeps", json=body), 600)
    assert [point["trials"] for point in job["points"]] == [100, 100]
    assert server.client.get(f"/v1/sweeps/{job['id']}/plot.png").content.startswith(b"\x89PNG")
