"""Whether a lab's record stays quick and small as it grows.

python -m benchmarks.runs [RUNS]

Two services are timed in turn, one with 100 simulated runs and one with 10,000. Each run has 384
samples, three targets, an export and a retest for each target. So that the store fills quickly, all
but 100 are copies of one run under other ids, spread over a year and listed as any run is.
"""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from app.lab.run import Run
from app.settings import Settings
from app.store import keys
from app.store.lab.feed.batches import CURSOR_FIELD
from app.store.lab.feed.cursor import row_cursor
from app.store.lab.run_writes import if_unchanged, indexing
from app.store.store import Store
from tests.day import export, ok, post, rack, start_run
from tests.processes import Server

_SAMPLES, _FEW, _REQUESTS = 384, 100, 100
_YEAR = 365 * 24 * 3600
_QPCR = {"assay": {"kind": "qpcr"}, "prevalence": 0.02}
_TARGETS = {"FluA": _QPCR, "FluB": _QPCR, "RSV": _QPCR}
_DESIGN = {"generate": {"n_items": _SAMPLES, "pools_per_item": 3, "n_pools": 60}}


def _one_day(server: Server) -> str:
    """A simulated run, taken through the routes. Gives its id."""
    client, random = server.client, np.random.default_rng(0)
    run = start_run(client, rack(_SAMPLES, prefix="FR-"), design=_DESIGN, targets=_TARGETS)
    samples = [each["sample"] for each in run["samples"]]

    def ct(loads: dict[str, float], held: list[str]) -> float:
        load = sum(loads.get(sample, 0) for sample in held) / len(held)
        return round(random.normal(-np.log2(load), 0.4), 2) if load else 0

    loads = {
        target: {s: 2.0 ** -random.uniform(18, 32) for s in samples if random.random() < 0.02}
        for target in _TARGETS
    }
    read = {
        target: {pool["name"]: ct(held, pool["samples"]) for pool in run["pools"]}
        | {"NEG": 0, "Mix 3": 24.0}
        for target, held in loads.items()
    }
    read["IC"] = {pool["name"]: round(random.normal(28, 0.4), 2) for pool in run["pools"]}
    run = ok(client.post(f"/v1/runs/{run['id']}/results", content=export(run, read)))
    for target, held in loads.items():
        alone = {sample: ct(held, [sample]) for sample in run["targets"][target]["retest"] or held}
        ok(post(client, run, {target: alone, "IC": dict.fromkeys(alone, 28.0)}, "retests"))
    return run["id"]


def _barcode(number: int, tube: int) -> str:
    return f"FR{number * _SAMPLES + tube:08}"


def _run_id(number: int) -> str:
    return f"a{number:019x}"


def _fill(server: Server, count: int) -> tuple[float, float]:
    """Stores one day many times over. Gives a run's bytes, and its uploads'."""
    runs = Store(Settings(redis_url=server.redis_url)).runs
    day = runs.get(_one_day(server))
    uploads = [runs.upload(day.id, entry) for entry in range(len(day.history))]
    runs.delete(day.id)
    with server.redis() as redis:
        redis.config_set("appendonly", "no")  # only reads are timed
        before = redis.info("memory")["used_memory"]
        for number in range(_FEW):
            copy = _renamed(day, number)
            for entry, upload in enumerate(uploads):
                assert runs.save(copy.after(entry), upload)
        each = (redis.info("memory")["used_memory"] - before) / _FEW
        kept = redis.memory_usage(keys.run_uploads(_run_id(0)), samples=0)
        _copy(redis, runs.get(_run_id(0)), range(_FEW, count))
    return each - kept, kept


def _copy(redis, run: Run, numbers: range) -> None:
    created = run.history[0].stamp.at.timestamp()
    fields = {k: v for k, v in redis.hgetall(keys.run(run.id)).items() if CURSOR_FIELD not in k}
    commands = [["HSET", keys.run(run.id), *field] for field in fields.items()]
    text = json.dumps([*commands, *(c for c in indexing(run, {}) if c[0] != "ZREM")])
    for number in numbers:
        started = str(created - _YEAR * (1 - number / numbers.stop))
        own = text.replace(run.id, _run_id(number)).replace(str(created), started)
        assert if_unchanged(redis, _run_id(number), 0, json.loads(own))


def _renamed(day: Run, number: int) -> Run:
    order = np.random.default_rng(number).permutation(_SAMPLES).tolist()
    new = {old: _barcode(number, at) for old, at in zip(day.samples, order, strict=True)}
    tubes = [tube.model_copy(update={"sample": new[tube.sample]}) for tube in day.setup.tubes]
    history = tuple(
        event.model_copy(update={"readings": {new.get(n, n): r for n, r in event.readings.items()}})
        for event in day.history
    )
    setup = day.setup.model_copy(update={"tubes": tubes})
    return Run(_run_id(number), day.protocol, setup, history)


def _medians(
    servers: dict[int, Server], path: Callable[[Server, int], str], requests: int = _REQUESTS
) -> list[float]:
    """Seconds on each server. `path` is given the server, and the number of one of its runs."""
    random, times = np.random.default_rng(1), {count: [] for count in servers}
    for _ in range(requests):
        for count, server in servers.items():
            address = path(server, int(random.integers(count)))
            began = time.perf_counter()
            response = server.client.get(address)
            times[count].append(time.perf_counter() - began)
            assert response.is_success, response.text
            assert '"results":[]' not in response.text
    return [statistics.median(seconds) for seconds in times.values()]


def _feed_page(server: Server, number: int, limit: int) -> str:
    """From the middle of that run's first rows."""
    with server.redis() as redis:
        batch = redis.hget(keys.run(_run_id(number)), f"{CURSOR_FIELD}1")
    return f"/v1/results?after={row_cursor(batch, 17)}&limit={limit}"


def _report_summary(server: Server, count: int) -> None:
    year = f"/v1/summary?protocol={ok(server.client.get('/v1/protocols'))['results'][0]['id']}"
    summary = ok(server.client.get(year))
    assert summary["total"]["runs"] == count
    (whole,) = _medians({count: server}, lambda *_: year, 10)
    (one,) = _medians({count: server}, lambda _, number: f"/v1/runs/{_run_id(number)}")
    print(
        f"A summary of {count} runs on {len(summary['periods'])} days: {whole * 1000:.0f} ms, "
        f"{whole / one:.1f} times as long as opening one (at most 50)"
    )


def report(many: int = 10_000) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder, "few")) as small,
        Server(Path(folder, "many")) as large,
    ):
        servers = {_FEW: small.wait_until_ready(), many: large.wait_until_ready()}
        for count, server in servers.items():
            record, uploads = _fill(server, count)
            print(
                f"With {count} runs, one takes {record / 1000:.0f} kB of Redis's memory with its "
                f"indexes (at most 100), and its uploads {uploads / 1000:.0f} kB",
                flush=True,
            )
        for name, most, path in (
            ("Finding a barcode", 2, lambda _, n: f"/v1/runs?sample={_barcode(1 + n % 99, 17)}"),
            ("Opening a run", 2, lambda _, n: f"/v1/runs/{_run_id(n)}"),
            ("100 rows of the feed", 1.5, lambda server, n: _feed_page(server, n, 100)),
            ("1,000 rows of the feed", 1.5, lambda server, n: _feed_page(server, n, 1000)),
        ):
            few, lots = _medians(servers, path)
            print(
                f"{name}: {few * 1000:.1f} ms with {_FEW} runs, {lots * 1000:.1f} ms with {many}: "
                f"{lots / few:.2f} times as long (at most {most})"
            )
        _report_summary(large, many)


if __name__ == "__main__":
    report(*map(int, sys.argv[1:]))
