import csv
import json

import pytest

from app.engine.assays import CountAssay
from app.engine.counts import Counts
from app.engine.decoders import Bp
from app.engine.families import generate
from app.engine.recipe import Recipe
from app.engine.simulate import Experiment, simulate
from tests.bodies import EIGHT, endless_sweep, refusal, regular, sweep
from tests.processes import finish, wait_for


def run(client, body):
    result = finish(client, client.post("/v1/sweeps", json=body))
    assert result["status"] == "finished", result["error"]
    return result


def test_a_sweeps_counts_are_those_of_the_bare_engine(client):
    result = run(client, sweep(max_trials=3001, seed=1))
    design = generate(Recipe(**regular(128)["generate"]))
    for point in result["points"]:
        experiment = Experiment(design, CountAssay(), Bp(), point["prevalence"], 1)
        counts = sum(simulate(experiment, 0, 3001), Counts())
        for name in ("trials", "defectives", "misses", "false_alarms", "failed_trials"):
            assert point[name] == getattr(counts, name)
        assert point["misdetection_interval"] == list(counts.misdetection().interval)
        assert point["stop_reason"] == "max_trials"
    assert (result["progress"], result["request"]["max_trials"]) == (1, 3001)


def test_one_worker_and_two_stop_at_the_same_trial(client, start_server):
    body = sweep(
        designs=[regular(128), EIGHT],
        prevalences=[0.1, 0.15, 0.2, 0.3],
        decoders=["peeling", "bp"],
        max_trials=20_000,
        target_failures=150,
    )
    two, one = run(client, body), run(start_server(workers=1).client, body)
    assert (one["id"], one["points"], one["crossings"]) == (
        two["id"],
        two["points"],
        two["crossings"],
    )
    stopped = [point for point in two["points"] if point["stop_reason"] == "target_failures"]
    assert stopped
    assert all(150 <= point["failed_trials"] < 450 for point in stopped)
    assert 0.1 < two["crossings"][1]["prevalence"] < 0.2


def test_a_repeated_sweep_runs_nothing_and_a_wider_or_longer_one_only_what_is_new(server, client):
    def trials_run_for(body):
        before = server.metric("qgt_trials_total")
        run(client, body)
        return server.metric("qgt_trials_total") - before

    body = sweep(seed=2)
    assert trials_run_for(body) == 2000
    assert client.post("/v1/sweeps", json=body).status_code == 200
    assert trials_run_for(body | {"prevalences": [0.1, 0.2, 0.3]}) == 1000
    assert trials_run_for(body | {"max_trials": 1500}) == 1000
    shorter = run(client, body | {"max_trials": 900})
    assert [point["trials"] for point in shorter["points"]] == [900, 900]


def test_decoders_see_the_same_trials_and_are_told_apart_by_label(client):
    decoders = ["auto", "paper", "bp", {"name": "bp", "max_iterations": 1, "label": "hasty"}]
    points = run(client, sweep(decoders=decoders, prevalences=[0.15], max_trials=100))["points"]
    assert [point["decoder"] for point in points] == ["auto", "paper", "bp", "hasty"]
    assert len({point["defectives"] for point in points}) == 1
    assert points[3]["misses"] > points[2]["misses"]


def test_a_noisy_assay_is_simulated(client):
    noisy = run(client, sweep(prevalences=[0.1], assay={"kind": "gaussian_count", "sigma": 0.5}))
    assert (
        noisy["points"][0]["misses"] > run(client, sweep(prevalences=[0.1]))["points"][0]["misses"]
    )


def test_a_sweep_outlives_the_stored_design_that_it_was_given(client):
    stored = client.post("/v1/designs", json=regular(66))
    response = client.post("/v1/sweeps", json=sweep(designs=[{"id": stored.json()["id"]}]))
    client.delete(stored.headers["Location"])
    assert finish(client, response)["points"] == run(client, sweep(66))["points"]


def test_events_show_points_filling_in_and_end_with_the_sweep(client):
    path = client.post("/v1/sweeps", json=endless_sweep(seed=3)).headers["Location"]
    events = []
    with client.stream("GET", f"{path}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        for line in stream.iter_lines():
            if line.startswith("data: "):
                events.append(json.loads(line.removeprefix("data: ")))
                if events[-1]["progress"] > 0:
                    client.post(f"{path}/cancel")
    assert [event["status"] for event in events[-2:]] == ["running", "cancelled"]
    assert events[-1]["points"][0]["trials"] > 0
    assert events[-1]["points"][0]["stop_reason"] is None


def test_a_small_sweep_passes_a_huge_one_which_can_be_cancelled_resumed_and_deleted(server, client):
    huge = client.post("/v1/sweeps", json=endless_sweep(seed=4)).headers["Location"]
    wait_for(lambda: client.get(huge).json()["progress"])
    run(client, sweep(seed=4))
    assert client.get(huge).json()["status"] == "running"

    cancelled = client.post(f"{huge}/cancel").json()
    assert cancelled["status"] == "cancelled"
    wait_for(lambda: server.metric('qgt_queue_depth{queue="sweeps"}') == 0)
    assert client.get(huge).json() == cancelled

    resumed = client.post("/v1/sweeps", json=endless_sweep(seed=4))
    assert (resumed.status_code, resumed.headers["Location"]) == (202, huge)
    wait_for(lambda: client.get(huge).json()["progress"] > cancelled["progress"])
    assert cancelled["id"] in [job["id"] for job in client.get("/v1/sweeps").json()["results"]]

    assert client.delete(huge).status_code == 204
    for path in ("", "/events", "/results.csv", "/plot.svg", ":parts", ":tickets"):
        refusal(client.get(huge + path), 404)
    with server.redis() as redis:
        assert redis.keys(f"qgt:sweep:{cancelled['id']}*") == []


def test_the_table_and_plots_hold_the_points_and_keep_labels_as_text(client):
    name = "=1+1 $\\oops$ <b>"
    result = run(client, sweep(designs=[regular(128) | {"name": name}]))
    path = f"/v1/sweeps/{result['id']}"
    rows = list(csv.DictReader(client.get(f"{path}/results.csv").text.splitlines()))
    assert [int(row["misses"]) for row in rows] == [point["misses"] for point in result["points"]]
    assert float(rows[1]["failure_high"]) == result["points"][1]["failure_interval"][1]
    assert rows[0]["design_label"] == f"'{name}"
    assert client.get(f"{path}/plot.png").content.startswith(b"\x89PNG")
    assert "$\\oops$ &lt;b&gt;" in client.get(f"{path}/plot.svg").text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"prevalences": [0.1, 1]}, "prevalences[1]"),
        ({"prevalences": [0.1, 0.1]}, "0.1 twice"),
        ({"prevalences": []}, "prevalences"),
        ({"decoders": ["bp", {"name": "bp", "damping": 0.5}]}, "own label"),
        ({"decoders": ["peeling"], "assay": {"kind": "binary"}}, "exact counts only"),
        ({"max_trials": 0}, "max_trials"),
        ({"designs": [regular(128), regular(2)]}, "designs[1].generate"),
        ({"designs": [EIGHT, {"pools": [[0, 0]]}]}, "designs[1]: sample 0"),
        ({"designs": [regular(128) | {"items": ["a"]}]}, "items has 1 label"),
    ],
)
def test_a_bad_sweep_is_refused_at_once(client, changes, words):
    assert words in refusal(client.post("/v1/sweeps", json=sweep(**changes)), 422)
