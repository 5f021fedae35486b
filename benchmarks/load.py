"""Many clients post plates to a service whose workers are full, while labs work runs and follow the
feed. Then one lab posts its plates beside large requests.

python -m benchmarks.load [--seconds 60] [--clients 32]
"""

import argparse
import http.client
import itertools
import json
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks import crowding
from benchmarks.lab_traffic import Audit, lab_traffic
from tests.bodies import draw_plates, endless_sweep, regular, sweep
from tests.processes import Server, finish, memory_mb, wait_for


class Outcome(NamedTuple):
    answers: Counter[str]  # "right", "busy" or "wrong"
    latencies: list[float]
    api_memory_mb: list[float]  # after each fifth of the run
    small_sweep_seconds: float
    seconds_to_free_workers: float
    audit: Audit


def run(server: Server, seconds: float, clients: int = 32) -> Outcome:
    api = server.client
    cases = _cases(server)
    huge = api.post("/v1/sweeps", json=endless_sweep(seed=time.time_ns())).headers["Location"]
    (pid,) = server.children("api")
    with lab_traffic(server) as audit, ThreadPoolExecutor(clients) as pool:
        deadline = time.monotonic() + seconds
        posting = [pool.submit(_post, server, cases, first, deadline) for first in range(clients)]
        memory = []
        for _ in range(5):
            time.sleep(seconds / 5)
            memory.append(memory_mb(pid))
        posts = [post for future in posting for post in future.result()]

    began = time.monotonic()
    small = finish(api, api.post("/v1/sweeps", json=sweep(seed=time.time_ns())))
    small_seconds = time.monotonic() - began
    assert small["status"] == "finished"

    began = time.monotonic()
    api.post(f"{huge}/cancel")
    with server.redis() as store:
        workers = store.smembers("rq:workers")
        wait_for(lambda: all(store.hget(worker, "state") != "busy" for worker in workers))
    free_seconds = time.monotonic() - began
    answers = Counter(verdict for verdict, _ in posts)
    latencies = [latency for _, latency in posts]
    return Outcome(answers, latencies, memory, small_seconds, free_seconds, audit)


def _cases(server: Server) -> list[tuple[bytes, list[int]]]:
    """Stored and inline designs of three sizes. Items are so rarely defective that one set fits."""
    cases = []
    for n_items, count in ((384, 40), (1024, 10), (16384, 1)):
        design = server.client.post("/v1/designs", json=regular(n_items)).json()
        for form in ({"id": design["id"]}, {"pools": design["pools"]}):
            truths, plates = draw_plates(design["pools"], n_items, 0.05, count, seed=len(cases))
            for truth, plate in zip(truths, plates, strict=True):
                cases.append((json.dumps({"design": form, "outcomes": plate}).encode(), truth))
    return cases


def _post(
    server: Server, cases: list[tuple[bytes, list[int]]], first: int, deadline: float
) -> list[tuple[str, float]]:
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    posts = []
    for body, truth in itertools.islice(itertools.cycle(cases), 3 * first, None):
        if (began := time.monotonic()) > deadline:
            break
        connection.request("POST", "/v1/decode", body)
        response = connection.getresponse()
        answer = json.loads(response.read())
        right = response.status == 200 and answer["defective"] == truth
        busy = response.status == 429 and response.getheader("Retry-After") and answer["code"]
        posts.append(("right" if right else "busy" if busy else "wrong", time.monotonic() - began))
    connection.close()
    return posts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--clients", type=int, default=32)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), 2) as server:
        outcome = run(server.wait_until_ready(), args.seconds, args.clients)
        _report(outcome)
        met = crowding.report(server, args.seconds / 5)
    return int(outcome.answers["wrong"] > 0 or bool(outcome.audit.faults) or not met)


def _report(outcome: Outcome) -> None:
    percentiles = statistics.quantiles(outcome.latencies, n=100)
    print("Answers:", ", ".join(f"{outcome.answers[v]} {v}" for v in ("right", "busy", "wrong")))
    print(f"Latency: median {percentiles[49] * 1000:.0f} ms, 99% {percentiles[98] * 1000:.0f} ms")
    print("API memory in MB, by fifths:", *(f"{mb:.0f}" for mb in outcome.api_memory_mb))
    print(f"A small sweep behind the huge one: {outcome.small_sweep_seconds:.1f} s")
    print(f"Workers idle after cancelling: {outcome.seconds_to_free_workers:.1f} s")
    outcome.audit.report()


if __name__ == "__main__":
    sys.exit(main())
