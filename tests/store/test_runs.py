import hashlib
import os
import signal
from pathlib import Path

import pytest
from redis import Redis

from app.cli.main import main
from app.store import keys
from app.store.backups import backup
from app.store.lab.runs import Runs
from tests.bodies import refusal, sweep
from tests.day import called, change, export, ok, outcomes, post, rack, start_run, work
from tests.processes import Server, is_alive, wait_for

KEY = "the-bench-key"
TEXT = {"decode_responses": True, "protocol": 2}


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    limits = {"QGT_MAX_RUN_EVENTS": "3", "QGT_MAX_RUN_WELLS": "1000"}
    with Server(tmp_path_factory.mktemp("keyed"), QGT_API_KEYS=KEY, **limits) as it:
        yield it.wait_until_ready()


def decoded(client, prefix):
    run = start_run(client, rack(prefix=prefix))
    text = export(run, outcomes(run, key="name", FluA=[f"{prefix}5"]))
    return ok(client.post(f"/v1/runs/{run['id']}/results", content=text)), text


def test_the_record_has_the_keys_fingerprint_and_the_log_has_nothing_of_a_run(keyed):
    run, _ = decoded(keyed.client, "SECRET")
    assert {e["key"] for e in run["history"]} == {hashlib.sha256(KEY.encode()).hexdigest()[:12]}
    ok(keyed.client.get(f"/v1/runs/{run['id']}/samples/SECRET5"))
    ok(keyed.client.get("/v1/runs?sample=SECRET5"))
    refusal(post(keyed.client, run, {"FluA": {"SECRET99": 1}}, "retests"), 422)
    wait_for(lambda: any(event["status"] == 422 for event in keyed.events("request")))
    seen = keyed.log() + keyed.client.get("/metrics").text
    assert [word for word in ("SECRET", "FluA", run["id"], KEY) if word in seen] == []


def test_a_history_has_only_so_many_entries(keyed):
    run, _ = decoded(keyed.client, "L")
    ok(post(keyed.client, run, outcomes(run)))
    corrected = outcomes(run, RSV=["L1"])
    assert "QGT_MAX_RUN_EVENTS" in refusal(post(keyed.client, run, corrected), 413)
    ok(change(keyed.client, run, void=True))


def test_a_run_takes_only_so_many_wells(keyed):
    client, run = keyed.client, start_run(keyed.client)
    read = outcomes(run)

    def repeated(times):
        return {t: {name: [ct] * times for name, ct in by.items()} for t, by in read.items()}

    many = {target: by | {"P1": [by["P1"]] * 60_000} for target, by in read.items()}
    assert "QGT_MAX_REPLICATES" in refusal(post(client, run, many), 413)
    lines = export(run, read).splitlines(keepends=True)
    lines += [line for line in lines if ",P1," in line] * 400
    refused = client.post(f"/v1/runs/{run['id']}/results?replicates=true", content="".join(lines))
    assert "QGT_MAX_REPLICATES" in refusal(refused, 413)
    ok(post(client, run, repeated(50)))
    assert "QGT_MAX_RUN_WELLS" in refusal(post(client, run, repeated(51)), 413)


def test_a_run_that_is_small_only_when_compressed_is_admitted_by_its_real_size(keyed):
    run, sizes = start_run(keyed.client), []
    read = {t: {name: [ct] * 70 for name, ct in by.items()} for t, by in outcomes(run).items()}
    ok(post(keyed.client, run, read))
    with keyed.redis() as redis:
        Runs(redis, None).get(run["id"], sizes.append)
    assert sizes[-1] > 5 * sizes[0]


def test_an_acknowledged_run_survives_kill_9_of_every_process(keyed):
    run, _ = decoded(keyed.client, "K")
    children = keyed.children()
    for pid in (keyed.process.pid, *children):
        os.kill(pid, signal.SIGKILL)
    keyed.process.wait()
    wait_for(lambda: not any(map(is_alive, children)))
    keyed.start()
    assert ok(keyed.wait_until_ready().client.get(f"/v1/runs/{run['id']}")) == run


def test_a_backup_brings_back_a_run_with_its_uploads_and_the_ways_to_find_it(keyed, tmp_path):
    client, (run, text) = keyed.client, decoded(keyed.client, "B")
    paths = [f"/v1/runs/{run['id']}", f"/v1/protocols/{run['protocol']}"]
    others = [f"{paths[0]}/history/1/upload", "/v1/runs?sample=B5&status=complete", "/v1/protocols"]
    before = [client.get(path).content for path in paths + others]
    flags = [str(tmp_path / "saved.jsonl"), "--data-dir", str(keyed.data_dir)]
    assert main(["backup", *flags]) == 0
    assert [client.delete(path).status_code for path in paths] == [204, 204]
    assert main(["restore", *flags]) == 0
    assert [client.get(path).content for path in paths + others] == before
    assert before[2] == text.encode()


def test_a_run_that_was_stored_in_format_2_keeps_its_calls(keyed):
    """The file is the backup of an invented run. It must never be written again."""
    saved = Path(__file__).with_name("format-2.jsonl")
    assert main(["restore", str(saved), "--data-dir", str(keyed.data_dir)]) == 0
    (found,) = ok(keyed.client.get("/v1/runs?sample=OLD5"))["results"]
    run = ok(keyed.client.get(f"/v1/runs/{found['id']}"))
    assert (called(run, "FluA", "positive"), len(called(run, "RSV", "negative"))) == (["OLD5"], 16)
    after = ok(post(keyed.client, run, {"FluA": {"OLD5": 25}}, "retests"))
    assert [target["entry"] for target in after["targets"].values()] == [2, 1]


def test_a_run_that_was_stored_in_format_3_is_finished_from_the_middle_of_a_round(start_server):
    """The file is the backup of an invented run. It must never be written again."""
    server, saved = start_server(), Path(__file__).with_name("format-3.jsonl")
    assert main(["restore", str(saved), "--data-dir", str(server.data_dir)]) == 0
    (found,) = ok(server.client.get("/v1/runs?sample=MENDED"))["results"]
    run = ok(server.client.get(f"/v1/runs/{found['id']}"))
    assert (run["round"], len(run["next_tests"]), run["history"][1]["withdrawn"]) == (2, 2, True)
    assert len(ok(server.client.get("/v1/results?limit=100"))["results"]) == 64
    assert called(work(server.client, run, FluA=["KEPT3"]), "Virus", "positive") == ["KEPT3"]


def test_a_run_knows_its_size_and_a_long_one_is_read_and_deleted_by_a_request_process(keyed):
    run, _ = decoded(keyed.client, "D")
    key, path = keys.run(run["id"]), f"/v1/runs/{run['id']}"
    with keyed.redis() as redis:
        fields = redis.hgetall(key)
        assert int(fields.pop("bytes")) == pytest.approx(sum(map(len, fields.values())), rel=0.1)
        redis.hset(key, "bytes", 10**8)
    assert ok(keyed.client.get(path)) == run
    assert keyed.client.delete(path).status_code == 204


def test_a_full_server_refuses_a_post_whole_and_still_reads_and_deletes(keyed):
    client, (run, _) = keyed.client, decoded(keyed.client, "F")
    with keyed.redis() as redis:
        room = redis.config_get("maxmemory")["maxmemory"]
        redis.config_set("maxmemory", 1)
        try:
            refusal(post(client, run, outcomes(run)), 503, "storage_full")
            assert called(ok(client.get(f"/v1/runs/{run['id']}")), "FluA", "positive") == ["F5"]
            assert ok(client.get("/v1/runs?sample=F5"))["total"] == 1
            assert client.delete(f"/v1/runs/{run['id']}").status_code == 204
        finally:
            redis.config_set("maxmemory", room)


def test_a_backup_uses_no_transaction_which_a_full_redis_6_2_would_refuse(keyed):
    decoded(keyed.client, "T")
    with keyed.redis() as redis:
        redis.execute_command("ACL", "SETUSER", "plain", "on", "nopass", "~*", "+@all", "-multi")
    with Redis.from_url(keyed.redis_url, username="plain", password="any", **TEXT) as restricted:
        lines = list(backup.dump(restricted))
    backup.check(lines)
    assert any('"kind": "run"' in line for line in lines)


def test_a_run_is_gone_without_a_trace_when_its_retention_time_is_over(start_server):
    server = start_server(QGT_RUN_TTL_SECONDS="2")
    run, _ = decoded(server.client, "R")
    assert ok(server.client.get("/v1/runs?sample=R5"))["total"] == 1
    wait_for(lambda: server.client.get(f"/v1/runs/{run['id']}").status_code == 404)
    with server.redis() as redis:
        assert redis.keys(f"*{run['id']}*") == redis.keys("qgt:run*") == []
        assert redis.keys(keys.feed("*")) == ok(server.client.get("/v1/results"))["results"] == []

        # On a full server too, where the upkeep of a job fails. And a late repeat makes no new run.
        body, key = {"protocol": "example", "samples": {"A1": "X"}}, {"Idempotency-Key": "once"}
        job = ok(server.client.post("/v1/sweeps", json=sweep()), 202)
        path = server.client.post("/v1/runs", json=body, headers=key).headers["Location"]
        redis.config_set("maxmemory", 1)
        redis.delete(keys.job("sweep", job["id"]).tickets)
        wait_for(lambda: server.client.get(path).status_code == 404)
        redis.config_set("maxmemory", 0)
    assert "retention" in refusal(server.client.post("/v1/runs", json=body, headers=key), 404)
