"""A client that polls the feed gets every row once, whatever happens to the store."""

import random
import runpy
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from app.store import keys
from app.store.backups import backup
from tests.bodies import refusal
from tests.day import calls, change, ok, outcomes, post, rack, start_run
from tests.processes import Server
from tests.store.history import OLD_BACKUP, store_as_released, store_of, wipe


@pytest.fixture
def server(own_server):
    wipe(own_server)
    return own_server


@pytest.fixture
def client(server):
    return server.client


class Lims:
    def __init__(self, client, limit=1000):
        self.client, self.limit, self.after, self.rows = client, limit, "0", []

    def page(self):
        page = ok(self.client.get("/v1/results", params={"after": self.after, "limit": self.limit}))
        self.after = page["next_cursor"]
        for row in page["results"]:
            known = {each["cursor"]: each for each in self.rows}
            assert row["cursor"] not in known
            assert not row["amends"] or known[row["amends"]]["sample"] == row["sample"]
            self.rows.append(row)
        return page["results"]

    def poll(self):
        return [row for page in iter(self.page, []) for row in page]

    def standing(self, run):
        amended = {row["amends"] for row in self.rows}
        own = (r for r in self.rows if r["run"] == run["id"] and r["cursor"] not in amended)
        found = [((r["sample"], r["target"]), r["call"]) for r in own if r["call"] != "withdrawn"]
        assert len(dict(found)) == len(found)
        return dict(found)


def called_run(client, prefix="S", **protocol):
    run = start_run(client, rack(prefix=prefix), **protocol)
    return ok(post(client, run, outcomes(run)))


def corrected(client, run, tube=5):
    return ok(post(client, run, outcomes(run, FluA=[run["samples"][tube]["sample"]])))


def runs_of(rows):
    return list(dict.fromkeys(row["run"] for row in rows))


def test_calls_and_their_amendments_come_in_order_at_any_page_size(client):
    lims = Lims(client, 7)
    assert ok(client.get("/v1/results")) == {"results": [], "next_cursor": "0"}
    first, second = called_run(client), called_run(client, "T", release="manual")
    assert runs_of(lims.poll()) == [first["id"]]
    assert lims.rows[0] | {"cursor": None} == {
        **{"cursor": None, "run": first["id"], "sample": "S0", "target": "FluA", "pooled": True},
        **{"call": "negative", "largest_pool": 4, "released_by": "the head", "amends": None},
        "released_at": first["history"][1]["at"],
    }
    ok(client.post(f"/v1/runs/{second['id']}/release", json={"samples": ["T3"]}))
    first = corrected(client, first)
    assert [(r["sample"], r["call"], bool(r["amends"])) for r in lims.poll()] == [
        *[("T3", "negative", False)] * 2,
        ("S5", "positive", True),
    ]
    assert lims.standing(first) == calls(first)
    ok(change(client, first, void=True))
    assert {row["call"] for row in lims.poll()} == {"withdrawn"}
    assert lims.standing(first) == {}
    cursors = [row["cursor"] for row in lims.rows]
    assert (cursors, cursors[-1]) == (sorted(cursors), lims.after)
    assert Lims(client).poll() == lims.rows
    assert ok(client.get("/v1/results", params={"after": cursors[40]}))["results"] == lims.rows[41:]


def test_pages_cross_the_pieces_of_a_large_run_and_many_small_batches(client):
    pools = [[item, item + 1] for item in range(0, 300, 2)]
    run = start_run(client, rack(300), design={"pools": pools}, release="manual")
    for plate in (1, 2):
        run = ok(post(client, run, outcomes(run, plate=plate)))
    for tube in range(36):
        ok(client.post(f"/v1/runs/{run['id']}/release", json={"samples": [f"S{tube}"]}))
    ok(client.post(f"/v1/runs/{run['id']}/release"))
    lims = Lims(client, 290)
    assert [len(lims.page()) for _ in range(4)] == [290, 290, 20, 0]
    assert lims.standing(run) == calls(run)


@pytest.mark.parametrize("after", ["1", "-1", "x", "1798105165222539-0000001", "٠" * 16, "0_0"])
def test_a_malformed_cursor_is_refused(client, after):
    response = client.get("/v1/results", params={"after": after})
    assert "next_cursor" in refusal(response, 422, "invalid_cursor")


def test_a_deleted_runs_rows_are_gone_and_a_cursor_among_them_still_serves(server, client):
    gone, kept, lims = called_run(client), called_run(client, "T"), Lims(client, 5)
    lims.page()
    client.delete(f"/v1/runs/{gone['id']}")
    assert runs_of(lims.poll()) == runs_of(Lims(client).poll()) == [kept["id"]]
    with server.redis() as redis:
        assert redis.keys(f"*{gone['id']}*") == [keys.deletion(gone["id"])]
        room = redis.config_get("maxmemory")["maxmemory"]
        redis.config_set("maxmemory", 1)
        try:
            assert len(Lims(client).poll()) == 32
        finally:
            redis.config_set("maxmemory", room)


def test_a_restore_into_an_empty_store_keeps_the_cursors(server, client, qgt):
    first, second = called_run(client), called_run(client, "T")
    corrected(client, first)
    ahead, behind = Lims(client), Lims(client, 40)
    qgt("backup", "saved")
    corrected(client, second)  # which is lost
    ahead.poll(), behind.page()
    wipe(server)
    assert ahead.poll() == behind.poll() == []
    qgt("restore", "saved")
    assert Lims(client).poll() == ahead.rows[:-1]
    assert (ahead.poll(), behind.poll()) == ([], ahead.rows[40:-1])
    held, third = ahead.after, called_run(client, "U")
    assert runs_of(ahead.poll()) == runs_of(behind.poll()) == [third["id"]]
    assert ahead.rows[-32]["cursor"] > held
    newest = {"after": ahead.rows[-2]["cursor"]}
    assert ok(client.get("/v1/results", params=newest))["results"] == ahead.rows[-1:]


def test_rows_that_come_back_late_reach_just_the_clients_that_lack_them(server, client, qgt):
    run, ahead, behind = called_run(client), Lims(client), Lims(client)
    qgt("backup", "older")
    behind.poll()
    run, other = corrected(client, run), called_run(client, "T")
    qgt("backup", "newer")
    ahead.poll()
    wipe(server)
    qgt("restore", "older")
    live = called_run(client, "U")
    assert runs_of(ahead.poll()) == runs_of(behind.poll()) == [live["id"]]
    qgt("restore", "newer")
    assert ahead.poll() == []
    assert runs_of(behind.poll()) == [run["id"], other["id"]]
    assert behind.standing(run) == calls(run)
    assert Lims(client).poll() == ahead.rows


def test_a_deleted_run_that_is_brought_back_is_given_only_if_it_never_was(client, qgt):
    lims, read = Lims(client), called_run(client)
    lims.poll()
    unread, kept = corrected(client, called_run(client, "T")), called_run(client, "U")
    qgt("backup", "saved")
    for expected in ([kept["id"]], [unread["id"]]), ([], []):
        for run in (read, unread):
            client.delete(f"/v1/runs/{run['id']}")
        before = runs_of(lims.poll())
        qgt("restore", "saved")
        assert (before, runs_of(lims.poll())) == expected
    assert lims.standing(unread) == calls(unread)
    assert Lims(client).poll() == lims.rows


def test_a_client_that_polls_during_a_restore_that_breaks_off_skips_nothing(server, client):
    runs = [called_run(client, prefix) for prefix in "STU"]
    corrected(client, runs[0])
    expected, lims = Lims(client).poll(), Lims(client)

    def polling(lines):
        for line in lines:
            lims.poll()
            yield line

    with server.redis() as redis:
        lines = list(backup.dump(redis))
        redis.flushall()
        with pytest.raises(ValueError, match="Expecting"):
            backup.restore(redis, polling([*lines[:3], "the link broke"]))
        live = called_run(client, "V")
        backup.restore(redis, polling(lines))
    lims.poll()
    assert [row for row in lims.rows if row["run"] != live["id"]] == expected


@pytest.mark.parametrize("seed", range(3))
def test_after_any_losses_and_restores_each_client_holds_each_runs_calls(server, client, seed):
    draw, clients = random.Random(seed), [Lims(client, limit) for limit in (3, 20, 1000)]
    saved, runs = [], []
    with server.redis() as redis:
        for step in range(30):
            kind = draw.choice(["run", "run", "amend", "amend", "back up", "lose", "restore"])
            if kind == "run":
                runs.append(called_run(client, f"R{step}-"))
            elif kind == "amend" and runs:
                corrected(client, draw.choice(runs), draw.randrange(16))
            elif kind in ("back up", "lose"):
                saved.append(list(backup.dump(redis)))
            elif saved:
                backup.restore(redis, draw.choice(saved))
            if kind == "lose":
                redis.flushall()
                runs = []
            draw.choice(clients).page()
        for lines in [*saved]:
            backup.restore(redis, lines)
    everything = sorted(Lims(client).poll(), key=lambda row: row["cursor"])
    for lims in clients:
        lims.poll()
        assert sorted(lims.rows, key=lambda row: row["cursor"]) == everything
    for found in ok(client.get("/v1/runs"))["results"]:
        assert clients[0].standing(found) == calls(ok(client.get(f"/v1/runs/{found['id']}")))


def test_two_api_processes_write_one_feed_and_a_kill_loses_none_of_it(server, client, tmp_path):
    lims = Lims(client, 50)
    with Server(tmp_path, QGT_REDIS_URL=server.redis_url) as other, ThreadPoolExecutor(4) as pool:
        clients = [client, other.wait_until_ready().client] * 6
        posts = [pool.submit(lambda c=c: corrected(c, called_run(c))) for c in clients]
        while not all(each.done() for each in posts):
            lims.page()
        other.kill()
    lims.poll()
    assert len(lims.rows) == 12 * 33
    assert all(lims.standing(run := each.result()) == calls(run) for each in posts)


def test_a_run_of_an_old_backup_has_the_same_rows_in_every_store(server, client, qgt, tmp_path):
    shutil.copy(OLD_BACKUP, tmp_path / "old")
    live, lims = called_run(client), Lims(client)
    lims.poll()
    qgt("restore", "old")
    rows = lims.poll()
    assert [(r["sample"], r["target"]) for r in rows if r["call"] != "negative"] == [
        ("OLD5", "FluA")
    ]
    assert (len(rows), runs_of(lims.rows)[0]) == (32, live["id"])
    wipe(server)
    with server.redis() as redis:
        store_as_released(redis, runs_of(rows))
    assert (lims.poll(), Lims(client).poll()) == ([], rows)


def test_the_runs_of_an_earlier_release_are_indexed_once_by_any_number_of_processes(server, client):
    ids, lims = [f"{number:020x}" for number in range(20)], Lims(client)
    with server.redis() as redis, ThreadPoolExecutor(3) as threads:
        store_as_released(redis, ids)
        work = [threads.submit(store_of(server).migration.advance) for _ in range(3)]
        amended = ok(post(client, {"id": ids[-1]}, {"FluA": {"OLD1": 25}}, "retests"))
        while not all(each.done() for each in work):
            lims.page()
    lims.poll()
    assert sum(not row["amends"] for row in lims.rows) == 20 * 32
    assert lims.standing(amended) == {k: c for k, c in calls(amended).items() if c != "retest"}
    assert ok(client.get("/v1/summary"))["total"]["samples"] == 20 * 16
    assert ok(client.get("/v1/runs?sample=old5&ignore_case=true"))["total"] == 20


def test_the_example_of_lab_software_works_a_run_and_resumes_the_feed(
    server, tmp_path, capsys, monkeypatch
):
    monkeypatch.setenv("QGT_API_KEY", "key")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/lims/lims.py"))
    for _ in "first", "again":
        example["main"](server.url, str(tmp_path / "results.db"))
        printed = capsys.readouterr().out
        assert "is complete" in printed
        assert printed.endswith("The feed had 48 new results.\nPositive: LIMS007 LIMS030\n")
