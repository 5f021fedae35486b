"""Sweeps, plans and queued decodes, as the API sees them.

A job is active exactly while its hash has a `run` token. Workers write only under that token, so
nothing lands in a job that was cancelled, deleted or begun again.
"""

import secrets
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain
from typing import Any, Literal

from app.engine import ENGINE_VERSION
from app.engine.counts import Counts
from app.errors import Busy, NotFound, quote
from app.store import keys
from app.store.connection import Connection
from app.store.formats import FORMAT, check_format, load_counts
from app.store.keys import Kind
from app.store.work import pieces
from app.store.work.queues import Tickets
from app.store.work.workers import Workers

JobStatus = Literal["queued", "running", "finished", "cancelled", "failed"]

_RECORD = (
    *("format", "status", "progress", "error", "created", "expires", "engine", "revision", "name"),
)

# KEYS: the job's four, the active set, the index. ARGV: id, run, most jobs, now, ttl, fields.
_SUBMIT = """
local status = redis.call('HGET', KEYS[1], 'status')
if status == 'finished' or status == 'queued' or status == 'running' then return status end
if redis.call('SCARD', KEYS[5]) >= tonumber(ARGV[3]) then return 'busy' end
redis.call('HSET', KEYS[1], 'status', 'queued', 'run', ARGV[2])
for i = 6, #ARGV, 2 do redis.call('HSETNX', KEYS[1], ARGV[i], ARGV[i + 1]) end
redis.call('HDEL', KEYS[1], 'error')
redis.call('HINCRBY', KEYS[1], 'revision', 1)
redis.call('SADD', KEYS[5], KEYS[1])
if ARGV[5] == '0' then redis.call('ZADD', KEYS[6], 'NX', ARGV[4], ARGV[1])
else redis.call('EXPIRE', KEYS[1], ARGV[5]) end
return 'submitted'
"""
# A full server lets a script go on once it has made a write that frees memory, so that is first.
_CANCEL = """
if redis.call('HDEL', KEYS[1], 'run') == 0 then return end
redis.call('HSET', KEYS[1], 'status', 'cancelled')
redis.call('HINCRBY', KEYS[1], 'revision', 1)
redis.call('DEL', KEYS[3], KEYS[4])
redis.call('SREM', KEYS[5], KEYS[1])
"""
_DELETE = """
redis.call('SREM', KEYS[5], KEYS[1])
redis.call('ZREM', KEYS[6], ARGV[1])
redis.call('DEL', KEYS[2], KEYS[3], KEYS[4])
return redis.call('DEL', KEYS[1])
"""


@dataclass(frozen=True)
class JobRecord:
    """`revision` rises with every change. `fields` holds the further fields that were asked for."""

    id: str
    status: JobStatus
    progress: float
    error: str | None
    created_at: datetime
    expires_at: datetime | None
    engine_version: int
    revision: int
    fields: dict[str, str]
    name: str | None = None

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")


class Jobs:
    def __init__(self, redis: Connection, tickets: Tickets, workers: Workers) -> None:
        self._redis = redis
        self._tickets = tickets
        self._workers = workers

    def submit(
        self, kind: Kind, job_id: str, fields: Mapping[str, str], most_active: int, ttl: int = 0
    ) -> str:
        """Queue a job, or resume it if it was cancelled or failed. One with a `ttl` is unlisted.

        Gives "submitted", or the status of a job with that id that is active or finished.
        """
        now = time.time()
        header = {"format": FORMAT, "engine": ENGINE_VERSION, "created": now, "progress": 0}
        if ttl:
            header["expires"] = now + ttl
        pairs = chain(*header.items(), *fields.items())
        run = secrets.token_hex(8)
        outcome = self._run(_SUBMIT, kind, job_id, run, most_active, now, ttl, *pairs)
        if outcome == "busy":
            raise Busy(
                f"{most_active} jobs are queued or running, which is the limit "
                "(QGT_MAX_QUEUED_JOBS): wait for one, or cancel one",
                code="queue_full",
            )
        if outcome == "submitted":
            self._tickets.issue(keys.job(kind, job_id), max(self._workers.count(), 1))
        return str(outcome)

    def get(self, kind: Kind, job_id: str, *fields: str) -> JobRecord:
        # An id with a colon could name one of a job's other keys.
        key = keys.job(kind, job_id).job
        stored = [None] if ":" in job_id else self._redis.hmget(key, _RECORD + fields)
        if stored[0] is None:
            raise _missing(kind, job_id)
        return _record(job_id, stored, fields)

    def parts(self, kind: Kind, job_id: str) -> dict[str, str]:
        return dict(self._redis.hgetall(keys.job(kind, job_id).parts))

    def read_part(self, kind: Kind, job_id: str, name: str) -> Iterator[str]:
        return pieces.read(self._redis, keys.job(kind, job_id).parts, name)

    def size(self, kind: Kind, job_id: str) -> int:
        """The bytes of its request and its result."""
        with self._redis.pipeline(transaction=False) as pipe:
            for field in ("spec", "request", "result"):
                pipe.hstrlen(keys.job(kind, job_id).job, field)
            return 0 if ":" in job_id else sum(pipe.execute())

    def totals(self, kind: Kind, job_id: str) -> dict[str, Counts]:
        """Each point's counts so far."""
        return {name: load_counts(text) for name, text in self.parts(kind, job_id).items()}

    def page(self, kind: Kind, offset: int, limit: int) -> tuple[list[JobRecord], int]:
        """Some records, newest first, and how many there are in all."""
        ids = self._redis.zrevrange(keys.job_index(kind), offset, offset + limit - 1)
        with self._redis.pipeline(transaction=False) as pipe:
            for job_id in ids:
                pipe.hmget(keys.job(kind, job_id).job, _RECORD)
            *rows, total = pipe.zcard(keys.job_index(kind)).execute()
        return [_record(i, row, ()) for i, row in zip(ids, rows, strict=True) if row[0]], total

    def count_active(self) -> int:
        return int(self._redis.scard(keys.ACTIVE))

    def cancel(self, kind: Kind, job_id: str) -> None:
        """A job that has already ended stays as it is."""
        self.get(kind, job_id)
        self._run(_CANCEL, kind, job_id)

    def delete(self, kind: Kind, job_id: str) -> None:
        if ":" in job_id or not self._run(_DELETE, kind, job_id):
            raise _missing(kind, job_id)

    def _run(self, script: str, kind: Kind, job_id: str, *args: object) -> object:
        names = (*keys.job(kind, job_id), keys.ACTIVE, keys.job_index(kind))
        return self._redis.eval(script, len(names), *names, job_id, *args)


def _record(job_id: str, stored: list[Any], fields: tuple[str, ...]) -> JobRecord:
    version, status, progress, error, created, expires, engine, revision, name, *rest = stored
    check_format(version)
    return JobRecord(
        job_id,
        status,
        float(progress),
        error,
        datetime.fromtimestamp(float(created), UTC),
        expires and datetime.fromtimestamp(float(expires), UTC),
        int(engine),
        int(revision),
        {field: value for field, value in zip(fields, rest, strict=True) if value is not None},
        name,
    )


def _missing(kind: Kind, job_id: str) -> NotFound:
    hint = "; it may have expired" if kind == "decode" else ""
    return NotFound(f"there is no {kind} with the id {quote(job_id)}{hint}")
