import io
import json
import os
import signal
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

import openpyxl
import pytest

from app.cores import usable_cores
from tests.bodies import PLATE, labelled_sweep, long_search, refusal, regular, sweep
from tests.day import export, outcomes, post, rack, start_run
from tests.files.tables.kit import sheets_that_share_a_part
from tests.processes import Server, descendants, is_alive, memory_mb, wait_for

N_PROCESSES = max(usable_cores(), 2)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("request_processes")
    settings = {"QGT_MAX_BODY_PAUSE_SECONDS": "1", "TMPDIR": str(tmp_path_factory.mktemp("tmp"))}
    with Server(folder, **settings) as running:
        yield running.wait_until_ready()


@pytest.fixture(scope="module")
def large(server):
    response = server.client.post("/v1/designs", json=regular(600_000, 2, 4))
    assert response.status_code == 201
    return response


def request_processes(server):
    """Below the API is their template, and below that are they."""
    (api,) = server.children("api")
    return list(filter(is_alive, descendants(api)[1:]))


def end_idle_processes(server):
    for pid in request_processes(server):
        os.kill(pid, signal.SIGKILL)
    wait_for(lambda: not request_processes(server))


def begin_long_search(server):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request("POST", "/v1/decode", json.dumps(long_search(10**9)))
    return connection


def workbook(rows, **cells):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for name, value in cells.items():
        book.active[name] = value
    book.save(out)
    return out.getvalue()


def qpcr_plates(client):
    """Of 96 and of 384 samples: as JSON, as a file, and as a run with three targets."""
    for n_items, pools_per_item, assay in ((96, 3, {}), (384, 6, {}), (384, 3, {"sigma": 0.1})):
        design = {"generate": {"n_items": n_items, "pools_per_item": pools_per_item, "n_pools": 48}}
        stored = client.post("/v1/designs", json=design).headers["Location"]
        test = {"assay": {"kind": "qpcr"} | assay}
        yield client.post("/v1/decode", json=test | {"design": design, "outcomes": [0] * 48})
        yield client.post(f"{stored}/decode", params=assay | {"assay": "qpcr"}, content="0\n" * 48)
        targets = dict.fromkeys(("FluA", "FluB", "RSV"), test)
        run = start_run(client, rack(n_items), design=design, targets=targets)
        read = outcomes(run, FluA=["S5"])
        yield post(client, run, read)
        yield client.post(f"/v1/runs/{run['id']}/results", content=export(run, read))


def test_small_work_passes_long_searches_which_stop_when_their_clients_go(server):
    client = server.client
    with ExitStack() as stack:
        for _ in range(N_PROCESSES + 1):
            stack.enter_context(closing(begin_long_search(server)))
        wait_for(lambda: len(request_processes(server)) == N_PROCESSES)
        busy = request_processes(server)
        recipe = {"family": "optimized", "n_items": 96, "pools_per_item": 3, "pool_size": 12}
        design = client.post("/v1/designs", json={"generate": recipe}).headers["Location"]
        plate = workbook([["count"], *[[0]] * 24])
        run = start_run(client)
        for response in (
            post(client, run, outcomes(run, FluA=["S5"])),
            client.get(f"/v1/runs/{run['id']}/picklist"),
            client.get(f"/v1/runs/{run['id']}/report?format=xlsx"),
            client.post("/v1/decode", json={"design": {"generate": recipe}, "outcomes": [0] * 24}),
            client.post(f"{design}/decode?format=xlsx", content=plate),
            client.get(f"{design}/picklist"),
            client.post("/v1/designs/import", content=client.get(f"{design}/export").content),
            client.get(f"{design}/export?format=xlsx"),
            *qpcr_plates(client),
        ):
            assert response.status_code == 200, response.text
        assert set(busy) <= set(request_processes(server))
    wait_for(lambda: not any(map(is_alive, busy)), 10, "the end of the searches")
    wait_for(lambda: sum(e["status"] == 499 for e in server.events("request")) == N_PROCESSES + 1)


def test_a_large_answer_is_whole_and_takes_none_of_the_apis_memory(server, large):
    (api,) = server.children("api")
    before = memory_mb(api, "VmHWM")
    again = server.client.get(large.headers["Location"], headers={"X-Request-ID": "mine"})
    assert again.content == large.content
    assert len(again.json()["pools"]) == 300_000
    assert again.headers.get_list("X-Request-ID") == ["mine"]
    assert memory_mb(api, "VmHWM") - before < 30


def test_a_client_that_stops_reading_gives_up_its_request_process(server, large):
    def given_up():
        return [e for e in server.events("request") if e["request_id"] == "stalled"]

    with socket.create_connection(("127.0.0.1", server.port)) as stalled:
        path = large.headers["Location"]
        stalled.sendall(f"GET {path} HTTP/1.1\r\nX-Request-ID: stalled\r\n\r\n".encode())
        assert wait_for(given_up, 30)[0]["status"] == 499


def test_a_small_workbook_that_is_large_inside_gets_the_operators_limits(server):
    plate = workbook([["pool", "count"], [1, 1], [2, 0], [3, 1], [4, 0]], ZZ1000=" ")
    assert server.client.post("/v1/designs/example/decode", content=plate).status_code == 200


def test_plates_are_counted_in_a_request_process_too(server):
    name = 'qgt_plates_total{status="unique",where="api"}'
    before = server.metric(name)
    body = PLATE | {"decoder": {"name": "auto", "search_budget": 10**8}}
    assert server.client.post("/v1/decode", json=body).json()["positives"] == [1]
    assert server.metric(name) == before + 1


def test_a_request_process_that_dies_costs_one_request(server):
    end_idle_processes(server)
    with closing(begin_long_search(server)) as connection:
        os.kill(wait_for(lambda: request_processes(server))[0], signal.SIGKILL)
        response = connection.getresponse()
        assert (response.status, json.load(response)["code"]) == (503, "process_died")
    assert server.client.post("/v1/designs", json=regular(30_000)).status_code == 201


def test_a_sweeps_designs_are_left_to_the_workers_and_their_labels_are_checked(server):
    body = labelled_sweep(2000)
    assert server.client.post("/v1/sweeps", json=body).status_code == 202
    body["designs"][7]["pool_labels"] = ["P1"]
    detail = refusal(server.client.post("/v1/sweeps", json=body), 422, "invalid_design")
    assert detail.startswith("designs[7]: pool_labels has 1 labels")


def test_a_sweep_reads_a_stored_design_once(server, large):
    designs = [{"id": large.json()["id"]}] * 2000
    response = server.client.post("/v1/sweeps", json=sweep(designs=designs, prevalences=[0.1]))
    assert response.status_code == 202


def test_a_plate_that_may_be_slow_leaves_the_api_and_ends_when_its_client_goes(server):
    design = {"generate": {"n_items": 384, "pools_per_item": 6, "n_pools": 48}}
    plate = {"design": design, "outcomes": [18 + pool * 7 % 19 for pool in range(48)]}
    end_idle_processes(server)
    assert server.client.post("/v1/decode", json=plate | {"assay": {"kind": "qpcr"}}).is_success
    assert not request_processes(server)
    with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        sharp = plate | {"assay": {"kind": "qpcr", "sigma": 0.05}}
        connection.request("POST", "/v1/decode", json.dumps(sharp))
        (pid,) = wait_for(lambda: request_processes(server))
    wait_for(lambda: not is_alive(pid))


def test_slow_workbooks_leave_the_api_and_a_plate_passes_them(server):
    path = "/v1/designs/example/decode"
    end_idle_processes(server)
    with ExitStack() as stack:
        for _ in range(2):
            connection = stack.enter_context(closing(HTTPConnection("127.0.0.1", server.port)))
            connection.request("POST", path, sheets_that_share_a_part())
        plate = workbook([["pool", "count"], [1, 1], [2, 0], [3, 1], [4, 0]])
        assert server.client.post(path, content=plate).json()["positives"] == [1]
        (api,) = server.children("api")
        # Only the template is left directly below the API. Below it, two processes have a reader.
        wait_for(lambda: len(descendants(descendants(api)[0])) == 4 == len(descendants(api)) - 1)
    wait_for(lambda: not request_processes(server))


@pytest.mark.parametrize("ending", ["a hang-up", "its process is killed", "the API is killed"])
def test_a_workbook_that_is_not_finished_leaves_no_file(server, large, ending):
    temporary = Path(server.settings["TMPDIR"])
    end_idle_processes(server)
    with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", f"{large.headers['Location']}/export?format=xlsx")
        wait_for(lambda: any(temporary.glob("*/*")))
        if ending != "a hang-up":
            (pid,) = server.children("api") if "API" in ending else request_processes(server)
            os.kill(pid, signal.SIGKILL)
    wait_for(lambda: not any(temporary.iterdir()))
    server.wait_until_ready()


def test_request_processes_end_with_the_api(server):
    with closing(begin_long_search(server)):
        (api,) = server.children("api")
        below = wait_for(lambda: request_processes(server) and descendants(api))
        os.kill(api, signal.SIGKILL)
        wait_for(lambda: not any(map(is_alive, below)), 10)
