"""The first start and a decode's latency, beside an earlier release in the same run.

python -m benchmarks.first_start [latency] [start] [--release COMMIT_OR_FOLDER]

Each start compiles every kernel into a cache of its own, so `start` takes about three minutes.
"""

import argparse
import http.client
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from statistics import median

import httpx

from app.cores import usable_cores
from tests.bodies import draw_plates
from tests.processes import Server, wait_for

_ROOT = Path(__file__).parents[1]
_RECIPE = {"n_items": 384, "pools_per_item": 4, "n_pools": 52}
_QPCR_PLATE = {
    "design": {"generate": _RECIPE},
    "outcomes": [0] * 52,
    "assay": {"kind": "qpcr"},
}
_Trees = dict[str, Path]


@contextmanager
def checkout(release: str) -> Iterator[Path]:
    """A folder as it is, or a commit's files in a temporary one."""
    if Path(release).is_dir():
        yield Path(release).resolve()
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", release], cwd=_ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def _first_start(tree: Path) -> tuple[float, float]:
    """Seconds from `qgt serve` to the first `qpcr` answer, and to a 200 from `/ready`."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        with Server(Path(folder), 2, PYTHONPATH=str(tree), NUMBA_CACHE_DIR=folder) as server:

            def until_answered(method: str, path: str, body: object = None) -> float:
                def answered() -> bool:
                    time.sleep(0.2)
                    with suppress(httpx.TransportError):
                        response = server.client.request(method, path, json=body)
                        assert response.status_code in (200, 503), response.text
                        return response.is_success
                    return False

                wait_for(answered, 1800)
                return time.perf_counter() - began

            answer = until_answered("POST", "/v1/decode", _QPCR_PLATE)
            return answer, until_answered("GET", "/ready")


def start(trees: _Trees) -> None:
    print(f"From an empty kernel cache, with two workers on {usable_cores()} cores")
    times = []
    for name, tree in trees.items():
        times.append(_first_start(tree))
        print("  {:10} a qpcr answer after {:.1f} s, ready after {:.1f} s".format(name, *times[-1]))
    answer, ready = (now / then for then, now in zip(*times, strict=True))
    print(f"  {answer:.2f} of the time (at most 0.4), and {ready:.2f} (at most 0.7)", flush=True)


def _timed(connection: http.client.HTTPConnection, path: str, body: bytes | None = None) -> float:
    began = time.perf_counter()
    connection.request("POST" if body else "GET", path, body)
    response = connection.getresponse()
    response.read()
    assert response.status == 200
    return time.perf_counter() - began


def decode_latencies(servers: list[Server], requests: int = 3000) -> list[tuple[float, float]]:
    """Median seconds of POST /v1/decode on a stored design of 384 items, and of GET /health.

    The two alternate on one connection of a thin client, whose own time would flatter the ratio.
    The servers take turns of 100 plates.
    """
    for server in servers:
        design = server.client.post("/v1/designs", json={"generate": _RECIPE}).json()
    _, plates = draw_plates(design["pools"], 384, 0.02, requests, seed=0)
    times: list[list[tuple[float, float]]] = [[] for _ in servers]
    for first in range(0, requests, 100):
        for server, pairs in zip(servers, times, strict=True):
            with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
                for plate in plates[first : first + 100]:
                    body = {"design": {"id": design["id"]}, "outcomes": plate, "prevalence": 0.02}
                    decode = _timed(connection, "/v1/decode", json.dumps(body).encode())
                    pairs.append((decode, _timed(connection, "/health")))
    return [(median(d for d, _ in pairs), median(h for _, h in pairs)) for pairs in times]


def latency(trees: _Trees) -> None:
    print("A decode of 384 items beside GET /health (at most 2.2 times)")
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        servers = [
            stack.enter_context(Server(Path(folder, str(n)), PYTHONPATH=str(tree)))
            for n, tree in enumerate(trees.values())
        ]
        found = decode_latencies([server.wait_until_ready() for server in servers])
    for name, (decode, health) in zip(trees, found, strict=True):
        print(f"  {name:10} {1e3 * decode:.2f} ms beside {1e3 * health:.2f}: {decode / health:.2f}")


def main() -> None:
    parts = {"latency": latency, "start": start}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="latency, start or both (the default)")
    parser.add_argument("--release", default="b7455fa", help="a commit, or a checkout's folder")
    args = parser.parse_args()
    with checkout(args.release) as tree:
        for part in args.parts or parts:
            parts[part]({Path(args.release).name: tree, "now": _ROOT})


if __name__ == "__main__":
    main()
