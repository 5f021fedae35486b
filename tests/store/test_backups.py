import hashlib
import json
import os
import stat
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.store import keys
from app.store.backups import backup
from app.store.formats import pack
from tests.bodies import refusal
from tests.day import called, ok, outcomes, post, rack, start_run


@pytest.fixture
def server(own_server):
    return own_server


@pytest.fixture
def client(server):
    wipe(server)
    return server.client


def wipe(server):
    with server.redis() as redis:
        redis.flushall()


def path_of(run):
    return f"/v1/runs/{run['id']}"


def test_a_newer_backup_brings_a_run_up_to_date_and_an_older_one_leaves_it(
    server, client, qgt, capsys
):
    run = start_run(client)
    qgt("backup", "older")
    ok(post(client, run, outcomes(run)))
    latest = ok(post(client, run, outcomes(run, FluA=["S5"])))
    paths = [path_of(run), f"{path_of(run)}/history/2/upload", "/v1/runs?sample=S5"]
    paths += [f"/v1/runs?status={status}" for status in (run["status"], latest["status"])]
    before = [client.get(path).content for path in paths]
    qgt("backup", "newer")
    wipe(server)
    assert [qgt("restore", name) for name in ("older", "newer", "older", "newer")] == [0] * 4
    assert [client.get(path).content for path in paths] == before
    assert capsys.readouterr().out.count(f"run {run['id']} up to date") == 1
    with server.redis() as redis:
        assert redis.ttl(keys.run_uploads(run["id"])) == -1
        assert redis.keys(keys.staging("*")) == []


def test_a_history_that_went_another_way_is_named_and_the_rest_is_restored(
    server, client, qgt, capsys
):
    run = start_run(client)
    qgt("backup", "older")
    ok(post(client, run, outcomes(run, FluA=["S5"])))
    other = start_run(client)
    qgt("backup", "newer")
    wipe(server)
    qgt("restore", "older")
    ok(post(client, run, outcomes(run, FluA=["S6"])))
    assert qgt("restore", "newer") == 2
    assert f"{run['id']} has another history in the backup, from entry 1" in capsys.readouterr().err
    assert called(ok(client.get(path_of(run))), "FluA", "positive") == ["S6"]
    assert ok(client.get(path_of(other))) == other


def test_a_deleted_run_leaves_a_note_that_backups_keep_and_a_repeat_does_not_undo(
    server, client, qgt, tmp_path
):
    body = {"protocol": "example", "samples": {"A1": "PATIENT-1"}, "name": "PATIENTS"}
    keyed = {"json": body, "headers": {"Idempotency-Key": str(uuid.uuid4())}}
    run = ok(client.post("/v1/runs", **keyed), 201)
    assert client.delete(path_of(run)).status_code == 204
    qgt("backup", "saved")
    assert [
        json.loads(line).get("kind") for line in (tmp_path / "saved").read_text().splitlines()
    ] == [None, "deletion", None]
    assert "PATIENT" not in (tmp_path / "saved").read_text()
    for _ in "before", "after a restore":
        for response in client.post("/v1/runs", **keyed), client.get(path_of(run)):
            assert "deleted by 'the head' on 20" in refusal(response, 404, "not_found")
            note = response.json()["deleted"]
            assert note["key"] == hashlib.sha256(b"key").hexdigest()[:12]
            assert note["at"] > run["created_at"]
        assert ok(client.get("/v1/runs"))["total"] == 0
        wipe(server)
        assert qgt("restore", "saved") == 0


def test_a_restore_says_when_it_meets_a_deleted_run(client, qgt, capsys):
    run = start_run(client)
    qgt("backup", "with it")
    client.delete(path_of(run))
    qgt("backup", "without it")
    assert qgt("restore", "with it", "--skip-deleted") == 0
    assert f"Left out run {run['id']}, which was deleted by 'the head'" in capsys.readouterr().out
    refusal(client.get(path_of(run)), 404)
    assert qgt("restore", "with it") == 0
    assert f"Brought back run {run['id']}, which was deleted by" in capsys.readouterr().out
    ok(post(client, run, outcomes(run)))
    assert qgt("restore", "without it") == 2
    assert "the backup says that it was deleted by 'the head'" in capsys.readouterr().err
    ok(client.get(path_of(run)))


def with_large_uploads(server, prefix):
    run, uploads = start_run(server.client, rack(prefix=prefix)), [os.urandom(2**20) for _ in "01"]
    ok(post(server.client, run, outcomes(run)))
    with server.redis() as redis:
        redis.hset(keys.run_uploads(run["id"]), mapping=dict(enumerate(map(pack, uploads))))
    return run, uploads


def test_large_uploads_go_one_at_a_time(server, client, qgt, tmp_path):
    run, uploads = with_large_uploads(server, "A")
    qgt("backup", "saved")
    lines = (tmp_path / "saved").read_text().splitlines()
    assert max(map(len, lines)) < 1.5 * 2**20
    wipe(server)
    assert [qgt("restore", "saved") for _ in "12"] == [0, 0]
    assert [client.get(f"{path_of(run)}/history/{n}/upload").content for n in "01"] == uploads
    (tmp_path / "short").write_text("\n".join([*lines[:-2], f'{{"records": {len(lines) - 3}}}']))
    assert qgt("restore", "short") == 2


def test_a_run_that_is_deleted_while_it_is_backed_up_is_not_restored_in_part(server, client):
    (gone, _), (kept, _), lines = *(with_large_uploads(server, prefix) for prefix in "AB"), []
    with server.redis() as redis:
        for line in backup.dump(redis):
            lines.append(line)
            if "part" in json.loads(line):
                client.delete(path_of(gone))
        backup.check(lines)
        redis.flushall()
        backup.restore(redis, lines)
    assert [run["id"] for run in ok(client.get("/v1/runs"))["results"]] == [kept["id"]]


def test_backups_to_one_path_take_turns(client, qgt, tmp_path, monkeypatch):
    start_run(client)
    (tmp_path / "saved.partial").touch(0o600)
    (tmp_path / "saved.partial").write_text("left by one that was killed\n" * 1000)
    dump, writers, together = backup.dump, [], threading.Barrier(4)

    def watched(redis):
        writers.append(1)
        for line in dump(redis):
            redis.ping()
            assert sum(writers) == 1
            yield line
        writers.append(-1)

    def back_up(_):
        together.wait()
        return qgt("backup", "saved")

    monkeypatch.setattr(backup, "dump", watched)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(back_up, range(4))) == [0] * 4
    assert [(p.name, stat.S_IMODE(p.stat().st_mode)) for p in tmp_path.iterdir()] == [
        ("saved", 0o600)
    ]
    assert qgt("restore", "saved") == 0
