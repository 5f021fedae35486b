"""What the service adds to the engine's cost. Each function gives two figures.

python -m benchmarks.service [sweep] [latency] [start] [redis] [memory]
"""

import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from app.engine.assays import CountAssay
from app.engine.decoders import Bp
from app.engine.families import generate
from app.engine.recipe import Recipe
from app.engine.simulate import Experiment, simulate
from app.engine.warmup import warm_up
from benchmarks import first_start
from tests.bodies import regular, sweep
from tests.processes import Server, finish, memory_mb, wait_for

_ITEMS, _PREVALENCE = 1024, 0.3


def sweep_rates(seconds: float = 60) -> tuple[float, float]:
    """Trials a second: through HTTP, RQ and Redis on two workers, and bare in two processes."""
    with multiprocessing.get_context("spawn").Pool(2, warm_up) as pool:

        def bare_rate(trials: int) -> float:
            halves = [(0, trials // 2), (trials // 2, trials)]
            return trials / max(pool.starmap(_time_kernel, halves, chunksize=1))

        bare_rate(8192)
        trials = int(seconds * bare_rate(32768)) // 1024 * 1024
        bare = bare_rate(trials)
    with _server(workers=2) as server:
        began = time.perf_counter()
        _sweep(server, _ITEMS, [_PREVALENCE], max_trials=trials)
        return trials / (time.perf_counter() - began), bare


def decode_latencies(requests: int = 3000) -> tuple[float, float]:
    """Median seconds of POST /v1/decode on a stored design of 384 items, and of GET /health."""
    with _server(workers=0) as server:
        return first_start.decode_latencies([server], requests)[0]


def start_seconds(repeats: int = 5) -> tuple[float, float]:
    """Median seconds for `qgt serve` to be ready with two workers; to import numba and fastapi."""
    starts, imports = [], []
    with _server(workers=2) as server:
        for _ in range(repeats):
            server.stop()
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", "import numba, fastapi"], check=True)
            imports.append(time.perf_counter() - began)
            began = time.perf_counter()
            server.start()
            server.wait_until_ready()
            starts.append(time.perf_counter() - began)
    return statistics.median(starts), statistics.median(imports)


def redis_per_chunk(trials: int = 500_000) -> tuple[float, float]:
    """Redis commands per chunk, and the workers that would use all of one Redis's core.

    Commands within scripts, RQ's, heartbeats and upkeep are all counted.
    """
    with _server(workers=2) as server, server.redis() as store:

        def spent() -> tuple[float, float, float]:
            info = store.info()
            cpu = info["used_cpu_sys"] + info["used_cpu_user"]
            return info["total_commands_processed"], cpu, time.perf_counter()

        before = spent()
        _sweep(server, _ITEMS, [_PREVALENCE], max_trials=trials)
        commands, cpu, seconds = (b - a for a, b in zip(before, spent(), strict=True))
        return commands / server.metric("qgt_chunks_total"), 2 * seconds / cpu


def worker_memory() -> tuple[float, float]:
    """A worker's peak MB in sweeps at n = 16384, on both sides of the threshold, and idle."""
    with _server(workers=1) as server:
        (pid,) = server.children("worker")
        idle = memory_mb(pid)
        _sweep(server, 16384, [0.2, 0.4], decoders=["peeling", "bp"], max_trials=2048)
        _sweep(server, 16384, [0.4, 0.5], decoders=["bp", "auto"], max_trials=64)
        return memory_mb(pid, "VmHWM"), idle


@contextmanager
def _server(workers: int) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), workers) as server:
        server.wait_until_ready()
        wait_for(lambda: len(server.events("worker ready")) == workers)
        yield server


def _sweep(server: Server, n_items: int, prevalences: list[float], **options: object) -> None:
    body = sweep(n_items, prevalences=prevalences, **options)
    location = server.client.post("/v1/sweeps", json=body).headers["Location"]
    server.client.get(f"{location}/events")  # ends with the sweep
    assert finish(server.client, location)["status"] == "finished"


def _time_kernel(first: int, stop: int) -> float:
    design = generate(Recipe(**regular(_ITEMS)["generate"]))
    began = time.perf_counter()
    list(simulate(Experiment(design, CountAssay(), Bp(), _PREVALENCE, 0), first, stop))
    return time.perf_counter() - began


_ROWS = {
    "sweep": (sweep_rates, "Sweep: {0:.0f} trials/s, bare {1:.0f}: {2:.1%} (at least 85%)"),
    "latency": (
        decode_latencies,
        "Decode: {0:.6f} s, health {1:.6f} s: {2:.2f} (at most 2.2)",
    ),
    "start": (start_seconds, "Start: {0:.2f} s, imports {1:.2f} s: {2:.2f} times (at most 5)"),
    "redis": (redis_per_chunk, "Redis: {0:.0f} commands a chunk; a core feeds {1:.0f} workers"),
    "memory": (worker_memory, "Worker at n = 16384: {0:.0f} MB, idle {1:.0f} (under 500)"),
}


def report(rows: Iterable[str] = _ROWS) -> None:
    for row in rows:
        measure, line = _ROWS[row]
        ours, beside = measure()
        print(line.format(ours, beside, ours / beside), flush=True)


if __name__ == "__main__":
    report(sys.argv[1:] or _ROWS)
