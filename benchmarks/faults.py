"""Kills parts of a busy service, and compares its results with those of an undisturbed one.
Labs work runs and follow the feed throughout, and nothing that was acknowledged may be lost.

python -m benchmarks.faults [--kills 10] [--seed 0]
"""

import argparse
import itertools
import os
import random
import signal
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import redis

from app.store.work.workers import LEASE_SECONDS
from benchmarks.lab_traffic import Audit, lab_traffic
from tests.bodies import draw_plates, regular, sweep
from tests.processes import Server, finish, wait_for

VICTIMS = ("worker", "api", "valkey", "all three", "everything")
SETTINGS = {"QGT_INLINE_SECONDS": "0"}


class Outcome(NamedTuple):
    seconds_to_resume: list[tuple[str, float]]
    jobs: int
    jobs_that_differ: int
    audit: Audit


def run(folder: Path, victims: list[str], seed: int = 0, scale: float = 1.0) -> Outcome:
    """Work comes in rounds of a sweep, a plan and a queued batch. Each kill falls within one."""
    chance, seeds = random.Random(seed), itertools.count(seed * 1000)
    resumed: list[tuple[str, float]] = []
    jobs: list[tuple[str, Any, str]] = []
    with Server(folder / "disturbed", 2, **SETTINGS) as server:
        client = server.wait_until_ready().client
        with lab_traffic(server, seed) as audit:
            for victim in victims:
                while True:
                    time.sleep(chance.uniform(0, scale))
                    if server.metric("qgt_jobs"):
                        break
                    for path, body in _round(client, next(seeds), scale):
                        jobs.append((path, body, client.post(path, json=body).headers["Location"]))
                resumed.append((victim, _kill_and_wait(server, victim, chance)))
        results = [_result(finish(client, location, 600)) for _, _, location in jobs]
    with Server(folder / "undisturbed", 2, **SETTINGS) as server:
        client = server.wait_until_ready().client
        expected = [_result(finish(client, client.post(p, json=body), 600)) for p, body, _ in jobs]
    differ = sum(a != b for a, b in zip(results, expected, strict=True))
    return Outcome(resumed, len(jobs), differ, audit)


def _round(client: httpx.Client, seed: int, scale: float) -> list[tuple[str, Any]]:
    pools = client.post("/v1/designs", json=regular(512)).json()["pools"]
    _, plates = draw_plates(pools, 512, 0.25, int(600 * scale), seed)
    stops = {"max_trials": int(100_000 * scale), "target_failures": 200, "seed": seed}
    return [
        ("/v1/sweeps", sweep(1024, prevalences=[0.2, 0.25, 0.3, 0.35], **stops)),
        (
            "/v1/plans",
            {
                "n_items": int(60 * scale),
                "prevalence": 0.05,
                "max_failure_rate": 0.05 / scale,
                "seed": seed,
            },
        ),
        ("/v1/decode/batch", {"design": regular(512), "plates": plates}),
    ]


def _result(job: dict[str, Any]) -> Any:
    assert job["status"] == "finished", job["error"]
    return job.get("points") or job["result"]


def _kill_and_wait(server: Server, victim: str, chance: random.Random) -> float:
    """Seconds until the API answers, dead workers' leases have lapsed, and more work is saved."""
    if victim == "everything":
        server.kill()
        server.start()
    else:
        pids = (
            server.children() if victim == "all three" else [chance.choice(server.children(victim))]
        )
        for pid in pids:
            os.kill(pid, signal.SIGKILL)
    killed = time.time()
    once_free: list[object] = []

    def resumed() -> bool:
        with suppress(httpx.TransportError, redis.RedisError), server.redis() as store:
            counters, active = store.hgetall("qgt:counters"), store.smembers("qgt:active")
            leases = [lease for job in active for lease in store.hvals(f"{job}:leases")]
            expiries = [float(lease.split()[0]) for lease in leases]
            if not once_free and not any(
                time.time() < e <= killed + LEASE_SECONDS for e in expiries
            ):
                once_free.append(counters)
            working = bool(once_free) and counters != once_free[0]
            return (working or not active) and server.client.get("/ready").is_success
        return False

    wait_for(resumed, 120, f"work after killing {victim}")
    seconds = time.time() - killed
    wait_for(lambda: len(server.children()) == 4)
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    victims = list(itertools.islice(itertools.cycle(VICTIMS), args.kills))
    random.Random(args.seed).shuffle(victims)
    with tempfile.TemporaryDirectory() as folder:
        outcome = run(Path(folder), victims, args.seed)
    for victim in VICTIMS:
        if seconds := [s for name, s in outcome.seconds_to_resume if name == victim]:
            print(f"{victim}: {len(seconds)} kills, resumed within {max(seconds):.1f} s")
    print(f"{outcome.jobs_that_differ} of {outcome.jobs} jobs differ from an undisturbed run")
    outcome.audit.report()
    slowest = max(seconds for _, seconds in outcome.seconds_to_resume)
    return int(outcome.jobs_that_differ > 0 or bool(outcome.audit.faults) or slowest > 30)


if __name__ == "__main__":
    sys.exit(main())
