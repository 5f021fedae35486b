import json
import os
import signal

from app.cores import usable_cores
from app.engine.warmup import GROUPS
from tests.bodies import EIGHT, PLATE, refusal, sweep
from tests.day import ok, start_run
from tests.gated_kernels import FirstStart
from tests.processes import finish, is_alive, wait_for

CTS = {"design": EIGHT, "outcomes": [27.1, 0, 27.3, 0], "assay": {"kind": "qpcr"}}


def test_each_request_is_answered_once_its_own_kernels_are_ready(tmp_path):
    with FirstStart(tmp_path, workers=1) as server:
        client = server.client
        assert server.kernels() == {"ready": 0, "total": len(GROUPS)}
        detail = refusal(client.post("/v1/decode", json=CTS), 503, "starting")
        assert f"0 of {len(GROUPS)}" in detail
        wanted = {path.name.split("-")[-1] for path in server.cache.glob("wanted-*")}
        assert wanted == {"calls", "loads"}

        server.compile("calls", "loads")
        assert ok(client.post("/v1/decode", json=CTS))["positives"] == [1]
        form = {"files": {"file": "pool,ct\n1,27.1\n2,0\n3,27.3\n4,0\n"}}
        assert ok(client.post("/v1/designs/example/decode?assay=qpcr", **form))["positives"] == [1]
        server.compile("designs")
        assert start_run(client)["id"]

        # A request process and a worker wait for no group.
        assert ok(client.post("/v1/decode", content=json.dumps(PLATE) + " " * 300_000))["positives"]
        assert finish(client, client.post("/v1/sweeps", json=sweep()))["status"] == "finished"

        refusal(client.get("/ready"), 503, "starting")
        assert len(server.events("compiler started")) <= usable_cores()
        server.compile(*GROUPS)
        server.wait_until_ready()
        wait_for(lambda: not server.compilers())


def test_compilers_end_with_the_service_and_their_deaths_do_not_stop_it(tmp_path):
    with FirstStart(tmp_path) as server:
        server.compile("loads")
        compilers = server.compilers()
        assert compilers
        assert server.stop() == 0
        wait_for(lambda: not any(map(is_alive, compilers)))

        def all_have_died():
            for pid in server.compilers():
                os.kill(pid, signal.SIGKILL)
            return server.events("compiling without other processes")

        server.start()
        wait_for(all_have_died)
        assert server.events("a compiler failed")[0]["status"] == -signal.SIGKILL
        server.compile(*GROUPS)
        assert ok(server.wait_until_ready().client.post("/v1/decode", json=PLATE))["positives"]
        assert not server.events("child ended")
