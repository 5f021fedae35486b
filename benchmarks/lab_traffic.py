"""Simulated labs that work runs, and lab software that polls the feed, beside another benchmark.

Afterwards, all that the service acknowledged is compared with what it holds.
"""

import itertools
import random
import threading
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import httpx

from tests.day import follow_up, ok, outcomes, store_protocol
from tests.processes import Server, wait_for

Json = dict[str, Any]
_TUBES = 32
_RULES = {"design": {"pools": [list(range(16)), list(range(16, 32))]}, "rounds": 3}


@dataclass
class Audit:
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)

    def report(self) -> None:
        print("Beside that:", ", ".join(f"{count} {what}" for what, count in self.counts.items()))
        print(f"Lost, doubled or out of order: {len(self.faults)}", *self.faults[:10], sep="\n")


class _Client:
    """It sends a request again until it is answered."""

    def __init__(self, api: httpx.Client) -> None:
        self._api = api
        self.resent = 0

    def send(self, method: str, path: str, **options: Any) -> Json:
        def answered() -> Json | None:
            with suppress(httpx.TransportError):
                response = self._api.request(method, path, **options)
                if response.status_code not in (429, 503):
                    assert response.is_success, response.text
                    return response.json()
            return None

        if answer := answered():
            return answer
        self.resent += 1
        return wait_for(answered, 120, f"an answer to {path}")

    def rows_after(self, cursor: str) -> tuple[list[Json], str]:
        rows = []
        while (page := self.send("GET", f"/v1/results?after={cursor}"))["results"]:
            rows, cursor = rows + page["results"], page["next_cursor"]
        return rows, cursor


class _Lab(_Client):
    def __init__(self, api: httpx.Client, protocol: str, seed: int) -> None:
        super().__init__(api)
        self._protocol, self._chance = protocol, random.Random(seed)
        self.answers: dict[str, list[Json]] = defaultdict(list)  # by run, one for each entry
        self.repeats: list[bool] = []  # whether each got its first answer again

    def work(self, stop: threading.Event) -> None:
        while not self.answers or not stop.is_set():
            self._work_a_run()

    def _work_a_run(self) -> None:
        """Its first results are of the wrong plate, so that released calls are taken back."""
        tubes = [f"S{number}" for number in range(_TUBES)]
        wrong, *positives = self._chance.sample(tubes, 3)
        run = self._post("/v1/runs", protocol=self._protocol, samples=tubes)
        path = f"/v1/runs/{run['id']}"
        self._post(f"{path}/results", outcomes=outcomes(run, FluA=[wrong]))
        self._post(f"{path}/release")
        if self._chance.random() < 0.5:
            self._post(f"{path}/changes", reason="The wrong plate.", withdraw=1)
        self._post(f"{path}/results", outcomes=outcomes(run, RSV=positives))
        run = self._post(f"{path}/changes", reason="It came late.", add={"H1": "Late"})
        while run["next_tests"]:
            read = follow_up(run, RSV=positives)
            run = self._post(f"{path}/retests", outcomes=read, round=run["round"])
        self._post(f"{path}/release")
        self._post(f"{path}/changes", reason="It was mistyped.", relabel={wrong: "Relabelled"})
        self._post(f"{path}/release")

    def _post(self, path: str, **body: Any) -> Json:
        request = {"json": body, "headers": {"Idempotency-Key": str(uuid.uuid4())}}
        run = self.send("POST", path, **request)
        if self._chance.random() < 0.25:
            self.repeats.append(self.send("POST", path, **request) == run)
        if [run] != self.answers[run["id"]][-1:]:  # a release of nothing adds no entry
            self.answers[run["id"]].append(run)
        time.sleep(0.05)
        return run


@contextmanager
def lab_traffic(server: Server, seed: int = 0) -> Iterator[Audit]:
    """One lab releases its calls by hand, and one does not. The audit is filled in at the end."""
    audit, stop, done = Audit(), threading.Event(), threading.Event()
    name = f"Simulated {uuid.uuid4()}"
    protocols = [
        store_protocol(server.client, name=name, release=release, **_RULES)
        for release in ("automatic", "manual")
    ]
    with httpx.Client(base_url=server.url, timeout=60, trust_env=False) as api:
        labs = [_Lab(api, protocol, 2 * seed + at) for at, protocol in enumerate(protocols)]
        software = _Client(api)
        start = software.rows_after("0")[1]
        with ThreadPoolExecutor(len(labs) + 1) as pool:
            polling = pool.submit(_poll, software, start, done)
            working = [pool.submit(lab.work, stop) for lab in labs]
            try:
                yield audit
            finally:
                stop.set()
                errors = [error for lab in working if (error := lab.exception())]
                done.set()
        if errors:
            raise errors[0]
        rows, answers = polling.result(), {k: v for lab in labs for k, v in lab.answers.items()}
        if rows != software.rows_after(start)[0]:
            audit.faults.append("The feed, read again, is not what was polled.")
        if len(answers) != sum(ok(api.get(f"/v1/runs?protocol={p}"))["total"] for p in protocols):
            audit.faults.append("The runs that are listed are not those that were acknowledged.")
        audit.faults += [*_history_faults(api, answers), *_feed_faults(rows, answers)]
    repeats = [same for lab in labs for same in lab.repeats]
    audit.faults += ["A keyed repeat got another answer."] * repeats.count(False)
    audit.counts.update(
        {
            "runs": len(answers),
            "entries": sum(map(len, answers.values())),
            "keyed repeats": len(repeats),
            "posts sent again for want of an answer": sum(lab.resent for lab in labs),
            "rows of the feed": len(rows),
            "of them amendments": sum(row["amends"] is not None for row in rows),
        }
    )


def _poll(software: _Client, cursor: str, done: threading.Event) -> list[Json]:
    rows, is_last = [], False
    while not is_last:
        is_last = done.wait(0.1)
        new, cursor = software.rows_after(cursor)
        rows += new
    return rows


def _history_faults(api: httpx.Client, answers: dict[str, list[Json]]) -> Iterator[str]:
    for run_id, acknowledged in answers.items():
        entries = range(len(ok(api.get(f"/v1/runs/{run_id}"))["history"]))
        if [ok(api.get(f"/v1/runs/{run_id}/history/{at}")) for at in entries] != acknowledged:
            yield f"The history of {run_id} is not what was acknowledged."


def _feed_faults(rows: list[Json], answers: dict[str, list[Json]]) -> Iterator[str]:
    """Each entry must have sent just what it changed among the released calls, in its turn."""
    by_run = defaultdict(list)
    for row in rows:
        by_run[row["run"]].append(row)
    for run_id, acknowledged in answers.items():
        own, cursors = iter(by_run[run_id]), {}
        for before, after in itertools.pairwise(map(_released, acknowledged)):
            due = {
                key: (after.get(key, "withdrawn"), cursors[key] if key in before else None)
                for key in before.keys() | after.keys()
                if before.get(key) != after.get(key)
            }
            sent = {(row["sample"], row["target"]): row for row in itertools.islice(own, len(due))}
            if {key: (row["call"], row["amends"]) for key, row in sent.items()} != due:
                yield f"The feed of {run_id} is not what was released."
                break
            cursors |= {key: row["cursor"] for key, row in sent.items()}
        else:
            if next(own, None):
                yield f"The feed of {run_id} has rows that were never released."


def _released(run: Json) -> dict[tuple[str, str], str]:
    return {
        (sample["sample"], name): call["call"]
        for sample in run["samples"]
        for name, call in sample["calls"].items()
        if call["released"]
    }
