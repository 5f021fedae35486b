"""An active job as a worker sees it: leases on its units of work, and their results."""

from typing import Any, Self

from app.engine import ENGINE_VERSION
from app.engine.counts import Counts
from app.store import keys
from app.store.connection import NOW, Connection, StorageError
from app.store.formats import KEEP_LONGER, dump_counts, load_counts
from app.store.work import pieces
from app.store.work.queues import Tickets
from app.store.work.workers import LEASE_SECONDS

# KEYS: the job's four, then the active set. ARGV[1]: the run token.
_GUARD = """
if redis.call('HGET', KEYS[1], 'run') ~= ARGV[1] then return 'ended' end
local function expire_with_job(key)
  local left = redis.call('PTTL', KEYS[1])
  if left >= 0 then redis.call('PEXPIRE', key, left) end
end
local function changed() redis.call('HINCRBY', KEYS[1], 'revision', 1) end
local function lease(unit)
  local expiry, tries = string.match(redis.call('HGET', KEYS[3], unit) or '0 0', '(%S+) (%S+)')
  return tonumber(expiry), tonumber(tries)
end
"""
_CLAIM = f"""{NOW}
local expiry, tries = lease(ARGV[2])
if expiry > now then return 0 end
redis.call('HSET', KEYS[3], ARGV[2], (now + {LEASE_SECONDS}) .. ' ' .. (tries + 1))
expire_with_job(KEYS[3])
if redis.call('HGET', KEYS[1], 'status') == 'queued' then
  redis.call('HSET', KEYS[1], 'status', 'running')
  changed()
end
return tries + 1
"""
_RENEW = f"""{NOW}
local _, tries = lease(ARGV[2])
if tries > 0 then redis.call('HSET', KEYS[3], ARGV[2], (now + {LEASE_SECONDS}) .. ' ' .. tries) end
"""
_SAVE_TOTAL = KEEP_LONGER + "keep_longer(KEYS[2], ARGV[2], ARGV[3])"
_SAVE_PART = "redis.call('HSETNX', KEYS[2], ARGV[2], ARGV[3]); expire_with_job(KEYS[2])"
_DROP_PIECES = """
if redis.call('HEXISTS', KEYS[2], ARGV[2]) == 1 then return end
for i = 3, #ARGV do redis.call('HDEL', KEYS[2], ARGV[i]) end
"""
# Answers how many turns the job has under way or waiting.
_REPORT = f"""{NOW}
if tonumber(ARGV[2]) > tonumber(redis.call('HGET', KEYS[1], 'progress')) then
  redis.call('HSET', KEYS[1], 'progress', ARGV[2])
end
redis.call('HDEL', KEYS[1], 'unsaved')
changed()
local turns = redis.call('SCARD', KEYS[4])
for _, unit in ipairs(redis.call('HKEYS', KEYS[3])) do
  if lease(unit) > now then turns = turns + 1 end
end
return turns
"""
_UNSAVED = "return redis.call('HINCRBY', KEYS[1], 'unsaved', 1)"
_END = """
redis.call('HDEL', KEYS[1], 'run', 'unsaved')
redis.call('HSET', KEYS[1], 'status', ARGV[2], ARGV[3], ARGV[4])
changed()
redis.call('DEL', KEYS[3], KEYS[4])
redis.call('SREM', KEYS[5], KEYS[1])
if ARGV[2] ~= 'finished' then
  -- A job that expires is never resumed.
  if redis.call('PTTL', KEYS[1]) >= 0 then redis.call('DEL', KEYS[2]) end
  return
end
redis.call('HSET', KEYS[1], 'progress', 1)
for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
  if string.sub(field, 1, 6) == 'input:' then redis.call('HDEL', KEYS[1], field) end
end
"""


class JobEnded(Exception):
    """The job has finished, or was cancelled, deleted or begun again."""


class ActiveJob:
    """Any method but `release` may raise `JobEnded`."""

    def __init__(self, redis: Connection, job: keys.JobKeys, token: str, spec: str) -> None:
        self._redis = redis
        self._keys = job
        self._token = token
        self.spec = spec
        _, self.kind, self.id = job.job.split(":")

    @classmethod
    def open(cls, redis: Connection, job_key: str, ticket: str) -> Self | None:
        """Spend a ticket. None if its job is over, or belongs to another engine version."""
        job = keys.of_job(job_key)
        with redis.pipeline(transaction=False) as pipe:
            pipe.srem(job.tickets, ticket).hmget(job.job, "run", "engine", "spec")
            _, (token, engine, spec) = pipe.execute()
        return cls(redis, job, token, spec) if token and int(engine) == ENGINE_VERSION else None

    def input(self, name: str) -> str:
        text: str | None = self._redis.hget(self._keys.job, f"input:{name}")
        if text is None:
            raise JobEnded
        return text

    def claim(self, unit: str) -> int:
        """Lease a unit. Gives which try this is since it was last released, or 0 if it is taken."""
        return int(self._run(_CLAIM, unit))

    def renew(self, unit: str) -> None:
        self._run(_RENEW, unit)

    def release(self, unit: str) -> None:
        self._redis.hdel(self._keys.leases, unit)

    def totals(self) -> dict[str, Counts]:
        stored = self._redis.hgetall(self._keys.parts)
        return {name: load_counts(text) for name, text in stored.items()}

    def save_total(self, point: str, counts: Counts) -> None:
        self._run(_SAVE_TOTAL, point, dump_counts(counts))

    def saved_parts(self) -> set[str]:
        return set(filter(pieces.is_whole_part, self._redis.hkeys(self._keys.parts)))

    def has_part(self, name: str) -> bool:
        return bool(self._redis.hexists(self._keys.parts, name))

    def save_part(self, name: str, text: str) -> None:
        *leading, last = pieces.split(name, text)
        try:
            for field, piece in (*leading, last):
                self._run(_SAVE_PART, field, piece)
        except StorageError:
            if leading:  # or a part that Redis has no room for would leave it full
                self._run(_DROP_PIECES, name, *(field for field, _ in leading))
            raise

    def pass_on(self, progress: float, tickets: Tickets, workers: int) -> None:
        """Record progress and queue the next turn: two, while there are workers to spare."""
        turns = self._run(_REPORT, progress)
        tickets.issue(self._keys, min(max(workers, 1) - turns, 2))

    def count_unsaved_turn(self) -> int:
        """Gives how many turns in a row could not save their work."""
        return int(self._run(_UNSAVED))

    def finish(self, result: str) -> None:
        """Store the result and drop the inputs."""
        self._run(_END, "finished", "result", result)

    def fail(self, reason: str) -> None:
        self._run(_END, "failed", "error", reason)

    def _run(self, script: str, *args: object) -> Any:
        reply = self._redis.eval(_GUARD + script, 5, *self._keys, keys.ACTIVE, self._token, *args)
        if reply == "ended":
            raise JobEnded
        return reply
