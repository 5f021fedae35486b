import sys
from pathlib import Path

import pytest
from redis import Redis
from rq import Callback, Queue
from rq.serializers import JSONSerializer

from app.store.work.queues import QUEUES, TASK
from tests.bodies import sweep
from tests.processes import Process, Server, finish, wait_for
from tests.worker.altered_worker import CRASHES, HANGS, RAISES
from worker.turn import MOST_TRIES


@pytest.fixture(scope="module")
def workerless(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("workerless")) as server:
        yield server.wait_until_ready()


def altered_worker(server, folder, change):
    command = [sys.executable, Path(__file__).with_name("altered_worker.py"), change]
    return Process(command, folder / "worker.log", {"QGT_REDIS_URL": server.redis_url})


def test_a_chunk_that_always_fails_ends_its_own_job_and_no_other(workerless, tmp_path):
    client = workerless.client
    raising, sound, crashing = (
        client.post("/v1/sweeps", json=sweep(prevalences=[p], max_trials=64))
        for p in (RAISES, 0.1, CRASHES)
    )
    with altered_worker(workerless, tmp_path, "faulty") as worker, workerless.redis() as redis:
        assert "ZeroDivisionError" in finish(client, raising)["error"]
        assert finish(client, sound)["status"] == "finished"
        assert "secret" not in worker.log()

        worker.process.wait(30)
        leases = f"qgt:sweep:{crashing.json()['id']}:leases"
        ((unit, lease),) = redis.hgetall(leases).items()
        assert lease.endswith(" 1")
        redis.hset(leases, unit, f"0 {MOST_TRIES}")  # skips the waits for the further crashes
        worker.start()
        failed = finish(client, crashing)
        assert failed["status"] == "failed"
        assert "5 workers in a row died while working on point 0.0.0" in failed["error"]

        hanging = client.post("/v1/sweeps", json=sweep(prevalences=[HANGS])).headers["Location"]
        wait_for(
            lambda: any(
                "point" in unit for unit in redis.hkeys(f"qgt:sweep:{hanging[-32:]}:leases")
            )
        )
        client.post(f"{hanging}/cancel")
        assert worker.process.wait(30) == 0
        assert worker.events("restarting to drop work that is no longer wanted")


def test_a_worker_of_another_engine_takes_no_part(workerless, tmp_path):
    job = workerless.client.post("/v1/sweeps", json=sweep(seed=1)).json()
    with (
        altered_worker(workerless, tmp_path, "next_engine") as worker,
        Redis.from_url(workerless.redis_url) as redis,
    ):
        version = wait_for(lambda: worker.events("worker ready"))[0]["engine_version"]
        # Even a ticket that strays into its queue is dropped.
        queue = Queue(f"qgt-{version}-sweeps", connection=redis, serializer=JSONSerializer)
        stray = queue.enqueue(TASK, f"qgt:sweep:{job['id']}", "stray")
        wait_for(lambda: stray.get_status() == "finished")
        assert workerless.client.get(f"/v1/sweeps/{job['id']}").json() == job
        wait_for(lambda: workerless.client.get("/ready").json()["workers"] == 0)


def test_a_worker_runs_no_other_function_callback_or_pickle(server, tmp_path):
    marks = [tmp_path / name for name in ("function", "pickle")]
    with Redis.from_url(server.redis_url) as redis:
        as_json = Queue(QUEUES["sweeps"], connection=redis, serializer=JSONSerializer)
        jobs = [
            as_json.enqueue("os.mkdir", str(marks[0])),
            Queue(QUEUES["sweeps"], connection=redis).enqueue("os.mkdir", str(marks[1])),
            # Called with RQ's three arguments, this would raise, and so fail the job.
            as_json.enqueue(TASK, "qgt:sweep:absent", "x", on_success=Callback("os.getpid")),
        ]
        wait_for(lambda: all(job.get_status() in ("finished", "failed") for job in jobs))
        assert jobs[2].get_status() == "finished"
    assert not any(mark.exists() for mark in marks)
    assert server.events("refused a task that is not this project's")
