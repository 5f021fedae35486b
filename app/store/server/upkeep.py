"""Puts right what crashes and upgrades leave behind. Safe to run from several processes."""

import secrets
from contextlib import suppress

from redis.exceptions import ResponseError

from app.engine import ENGINE_VERSION
from app.store import keys
from app.store.connection import NOW, Connection
from app.store.work.queues import Tickets

# KEYS: the job's four, the active set. ARGV: this engine, a fresh run token, lost tickets.
# Answers whether the job needs a ticket.
_INSPECT = f"""{NOW}
local run, engine = unpack(redis.call('HMGET', KEYS[1], 'run', 'engine'))
if not run then
  redis.call('SREM', KEYS[5], KEYS[1])
  return false
end
if tonumber(engine) > tonumber(ARGV[1]) then return false end
if tonumber(engine) < tonumber(ARGV[1]) then
  -- Counts of two engines must not be added together, so the job starts again.
  redis.call('DEL', KEYS[2], KEYS[3], KEYS[4])
  redis.call('HSET', KEYS[1], 'engine', ARGV[1], 'run', ARGV[2], 'progress', 0)
  return true
end
for i = 3, #ARGV do redis.call('SREM', KEYS[4], ARGV[i]) end
if redis.call('SCARD', KEYS[4]) > 0 then return false end
local leases = redis.call('HVALS', KEYS[3])
for _, lease in ipairs(leases) do
  if tonumber(string.match(lease, '%S+')) <= now then return true end
end
return #leases == 0
"""


def reconcile(redis: Connection, tickets: Tickets) -> None:
    """Give a turn to each active job that has work which nobody is doing or waiting to do."""
    jobs = [keys.of_job(key) for key in redis.smembers(keys.ACTIVE)]
    issued = [redis.smembers(job.tickets) for job in jobs]
    waiting = tickets.waiting() if jobs else set()
    for job, held in zip(jobs, issued, strict=True):
        args = ENGINE_VERSION, secrets.token_hex(8), *(held - waiting)
        if redis.eval(_INSPECT, 5, *job, keys.ACTIVE, *args):
            tickets.issue(job, 1)


def make_room(redis: Connection) -> None:
    """Near the memory limit, drop generated designs: they are the bulk of the cache."""
    memory = redis.info("memory")
    if memory.get("maxmemory") and memory["used_memory"] > 0.8 * memory["maxmemory"]:
        for key in redis.scan_iter(keys.CACHED_DESIGNS, count=1000):
            redis.unlink(key)


def compact_daily(redis: Connection) -> None:
    """Rewrite the append-only file, which until then still holds deleted and expired results."""
    if not redis.exists(keys.COMPACTED) and redis.set(keys.COMPACTED, 1, nx=True, ex=24 * 3600):
        with suppress(ResponseError):  # one is under way, or a managed server does this itself
            if redis.info("persistence").get("aof_enabled"):
                redis.bgrewriteaof()
