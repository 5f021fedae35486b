"""Stored runs. An entry of a history is written once, with its upload, and never changed."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime

from pydantic import BaseModel

from app.errors import NotFound, Unavailable, quote
from app.lab.describe import summarise
from app.lab.record import Event, RunStatus, Setup
from app.lab.run import Run
from app.lab.views import RunSummary
from app.limits import Limits
from app.store import keys
from app.store.connection import Connection
from app.store.formats import LAB_FORMAT, check_format, pack, unpack
from app.store.lab.deletions import Deletion, RunDeleted, find_deletion, noting
from app.store.lab.protocols import dump_protocol, load_protocol
from app.store.lab.run_index import ALWAYS, Span, fold, runs_with, runs_with_sample, term, within
from app.store.lab.run_writes import adding, forgetting, if_unchanged, indexing

_EXPIRED_AT_ONCE = 100


class Runs:
    def __init__(self, redis: Connection, ttl: int | None, limits: Limits | None = None) -> None:
        self._redis = redis
        self._ttl = ttl
        self._limits = limits or Limits()

    def save(self, run: Run, upload: bytes) -> bool:
        """Write the run's last entry. False if another took its place first, or the run is gone."""
        self._check_size(run)
        entry, summary = len(run.history) - 1, summarise(run)
        fields = {
            "format": str(LAB_FORMAT),
            "entries": str(entry + 1),
            "summary": summary.model_dump_json(),
            f"entry:{entry}": _dump(run.history[entry]),
        }
        if entry == 0:
            fields |= {
                "created": str(summary.created_at.timestamp()),
                "protocol": dump_protocol(run.protocol),
                "setup": _dump(run.setup),
            }
        commands = [
            ["HSET", keys.run(run.id), *(part for field in fields.items() for part in field)],
            ["HINCRBY", keys.run(run.id), "bytes", str(sum(map(len, fields.values())))],
        ]
        if entry and not self._redis.hexists(keys.RUN_FIGURES, run.id):
            commands += indexing(run.after(entry - 1), {})  # an earlier release stored it
        commands += adding(run)
        return if_unchanged(self._redis, run.id, entry, commands, pack(upload))

    def get(self, run_id: str, admit: Callable[[int], None] | None = None) -> Run:
        """`admit` is told how many bytes are about to be read, and may refuse by raising."""
        if admit:
            admit(int(self._redis.hget(keys.run(run_id), "bytes") or 0))
        if not (fields := self._redis.hgetall(keys.run(run_id))):
            raise self._missing(run_id)
        return load_run(run_id, fields, admit)

    def upload(self, run_id: str, entry: int) -> bytes:
        if (text := self._redis.hget(keys.run_uploads(run_id), entry)) is None:
            raise self._missing(run_id)
        return unpack(text)

    def find(
        self,
        offset: int,
        limit: int,
        sample: str | None = None,
        protocol: str | None = None,
        status: RunStatus | None = None,
        *,
        ignore_case: bool = False,
        created: Span = ALWAYS,
        updated: Span = ALWAYS,
    ) -> tuple[list[RunSummary], int]:
        """Some of the runs that match, newest first, and how many match in all."""
        redis, index = self._redis, keys.run_index(protocol, status)
        if sample is not None:
            having = runs_with_sample(redis, sample, ignore_case=ignore_case)
            ids = within(redis, having, keys.RUN_CHANGES, updated)
        elif updated != ALWAYS:
            ids = redis.zrangebyscore(keys.RUN_CHANGES, *updated)
        else:
            ids = redis.zrevrangebyscore(index, created.last, created.first, offset, limit)
            return self._summaries(ids), redis.zcount(index, *created)
        ids = within(redis, set(ids), index, created)
        return self._summaries(ids[offset : offset + limit]), len(ids)

    def spellings(
        self, run_id: str, barcode: str, admit: Callable[[int], None] | None = None
    ) -> list[str]:
        """The run's barcodes that are this one in any letter case."""
        with suppress(NotFound):
            return [each for each in self.get(run_id, admit).samples if fold(each) == fold(barcode)]
        return []

    def with_file(self, mark: str, limit: int) -> list[RunSummary]:
        """The latest runs that were sent a file with this checksum, or this likeness."""
        ids = runs_with(self._redis, term("file", mark), keys.run_index())
        return self._summaries(ids[:limit])

    def delete(
        self,
        run_id: str,
        admit: Callable[[int], None] | None = None,
        by: str | None = None,
        key: str | None = None,
    ) -> None:
        """Leaves a note, with the name and the fingerprint of the caller's key."""
        deletion = Deletion(at=datetime.now(UTC), by=by, key=key)
        while not self._remove(self.get(run_id, admit), deletion):
            pass

    def expire(self) -> None:
        """Delete some of the runs whose retention time is over."""
        if self._ttl is None:
            return
        oldest = time.time() - self._ttl
        for run_id in self._redis.zrangebyscore(keys.RUN_CHANGES, 0, oldest, 0, _EXPIRED_AT_ONCE):
            with suppress(NotFound, Unavailable):  # a later release's run must not stop the rest
                run = self.get(run_id)
                if run.history[-1].stamp.at.timestamp() <= oldest:
                    note = Deletion(at=datetime.now(UTC), by=None, key=None, expired=True)
                    self._remove(run, note if run.history[0].request else None)

    def _remove(self, run: Run, deletion: Deletion | None) -> bool:
        commands = [
            ["DEL", keys.run_uploads(run.id), keys.run_rows(run.id)],
            *forgetting(run, expired=deletion is None or deletion.expired),
            ["DEL", keys.run(run.id)],
            *(noting(run.id, deletion) if deletion else ()),
        ]
        return if_unchanged(self._redis, run.id, len(run.history), commands)

    def _check_size(self, run: Run) -> None:
        """Every well of a history is in memory whenever the run is read."""
        if not (newest := run.history[-1].readings.values()):
            return  # a run that is at the limit can still be released or voided
        self._limits.check_wells([len(wells) for wells in newest])
        total = sum(len(wells) for event in run.history for wells in event.readings.values())
        self._limits.check("max_run_wells", total, "wells in a run's history")

    def _missing(self, run_id: str) -> NotFound:
        if deletion := find_deletion(self._redis, run_id):
            return RunDeleted(run_id, deletion)
        return NotFound(f"there is no run with the id {quote(run_id)}")

    def _summaries(self, ids: list[str]) -> list[RunSummary]:
        with self._redis.pipeline(transaction=False) as pipe:
            for run_id in ids:
                pipe.hmget(keys.run(run_id), "format", "summary")
            rows = [row for row in pipe.execute() if row[0]]
        for version, _ in rows:
            check_format(version)
        return [RunSummary.model_validate_json(summary) for _, summary in rows]


def load_run(
    run_id: str, fields: Mapping[str, str], admit: Callable[[int], None] | None = None
) -> Run:
    check_format(fields["format"])
    entries, size = [], 0
    for entry in range(int(fields["entries"])):
        entries.append(unpack(fields[f"entry:{entry}"]))
        size += len(entries[-1])
        if admit:  # again, since repeated readings are stored in next to nothing
            admit(size // 2)
    return Run(
        run_id,
        load_protocol(fields["protocol"]),
        Setup.model_validate_json(unpack(fields["setup"])),
        tuple(Event.model_validate_json(text) for text in entries),
    )


def _dump(record: BaseModel) -> str:
    return pack(record.model_dump_json().encode())
