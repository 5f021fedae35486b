"""Starting a run of 384 tubes, and posting its rounds, beside a decode of the same plate.

python -m benchmarks.run_requests [DAYS]

The days are simulated, with one `qpcr` target at 2% and three rounds. All requests go to one
service, in turn, and the figures are medians. On the last row each day has a new number of tubes,
so its design has to be made.
"""

import http.client
import json
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from app.engine.decoders import Auto
from app.engine.design import Design
from app.engine.simulate import Experiment
from benchmarks.days import ASSAY
from tests.day import ok
from tests.processes import Server

_TUBES, _PREVALENCE, _MOST = 384, 0.02, 10
_LADDER = [
    {"n_items": 8, "n_pools": 1, "pools_per_item": 1, "confidence": 0.97},
    {"n_items": 96, "n_pools": 14, "pools_per_item": 2, "confidence": 0.98},
    {"n_items": _TUBES, "n_pools": 48, "pools_per_item": 3, "confidence": 0.98},
]
_FIXED = {"design": {"generate": {"n_items": _TUBES, "pools_per_item": 3, "n_pools": 48}}}
# Each row: its protocol's fields, and how many tubes fewer each day has than the last.
_ROWS = {
    "A fixed design": (_FIXED, 0),
    "A sizing": ({"sizing": {"ladder": _LADDER}}, 0),
    "A sizing, at new sizes": ({"sizing": {"ladder": _LADDER}}, 1),
}


def _time_a_day(server: Server, protocol: str, n_tubes: int, day: int) -> dict[str, float]:
    """Seconds, by request. The client is a thin one, whose own time would flatter the ratios."""
    connection, seconds = http.client.HTTPConnection("127.0.0.1", server.port), {}
    connection.connect()

    def timed(name: str, path: str, **body: Any) -> Any:
        sent, began = json.dumps(body).encode(), time.perf_counter()
        connection.request("POST", path, sent, {"Content-Type": "application/json"})
        response = connection.getresponse()
        text = response.read()
        seconds[name] = time.perf_counter() - began
        assert response.status in (200, 201), text
        return json.loads(text)

    index = {f"D{day}-{tube}": tube for tube in range(n_tubes)}

    def design_of(tests: list[Any]) -> Design:
        return Design.from_pools([[index[s] for s in test["samples"]] for test in tests], n_tubes)

    run = timed("start", "/v1/runs", protocol=protocol, samples=[*index])
    tests, first, number = run["pools"], design_of(run["pools"]), 1
    trial = Experiment(first, ASSAY, Auto(), _PREVALENCE, 0).trials(day, day + 1)
    while tests and number <= 3:
        cts = ASSAY.draw(trial.pooled(design_of(tests), number - 1))[0].tolist()
        if number == 1:
            stored = server.client.post("/v1/designs", json={"pools": first.pools()}).json()
            model = {"assay": ASSAY.model_dump(), "prevalence": _PREVALENCE}
            timed("decode", "/v1/decode", design={"id": stored["id"]}, outcomes=cts, **model)
        read = {"Target": {test["name"]: ct for test, ct in zip(tests, cts, strict=True)}}
        path = f"/v1/runs/{run['id']}/{'results' if number == 1 else 'retests'}"
        tests, number = timed(f"round {number}", path, outcomes=read)["next_tests"], number + 1
    connection.close()
    return seconds


def report(days: int = 40) -> bool:
    """Whether every ratio is within its limit."""
    target = {"assay": ASSAY.model_dump(), "prevalence": _PREVALENCE}
    ratios = []
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        client = server.wait_until_ready().client
        for row, (fields, step) in _ROWS.items():
            body = {"name": row, "targets": {"Target": target}, "rounds": 3} | fields
            protocol, times = (
                ok(client.post("/v1/protocols", json=body), 201)["id"],
                defaultdict(list),
            )
            for day in range(1, days + 1):
                for name, taken in _time_a_day(server, protocol, _TUBES - step * day, day).items():
                    times[name].append(taken)
            decode = statistics.median(times.pop("decode"))
            own = {name: statistics.median(taken) / decode for name, taken in times.items()}
            shown = ", ".join(f"{name} {ratio:.1f}" for name, ratio in own.items())
            print(f"{row}: {shown} times a decode of {decode * 1000:.1f} ms (at most {_MOST})")
            ratios += own.values()
    return max(ratios) <= _MOST


if __name__ == "__main__":
    sys.exit(not report(*map(int, sys.argv[1:])))
