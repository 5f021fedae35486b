"""Which workers of this engine version are alive, and what all workers have done."""

from app.store import keys
from app.store.connection import NOW, Connection

# A worker, and its lease on a unit of work, count as dead this long after its last heartbeat.
LEASE_SECONDS = 6

_BEAT = f"""{NOW}
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
redis.call('ZADD', KEYS[1], now + {LEASE_SECONDS}, ARGV[1])
"""
_COUNT = NOW + "return redis.call('ZCOUNT', KEYS[1], now, '+inf')"


class Workers:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis

    def beat(self, name: str) -> None:
        self._redis.eval(_BEAT, 1, keys.WORKERS, name)

    def leave(self, name: str) -> None:
        self._redis.zrem(keys.WORKERS, name)

    def count(self) -> int:
        return int(self._redis.eval(_COUNT, 1, keys.WORKERS))

    def add_to_counter(self, name: str, amount: int) -> None:
        self._redis.hincrby(keys.COUNTERS, name, amount)

    def counters(self) -> dict[str, int]:
        return {name: int(value) for name, value in self._redis.hgetall(keys.COUNTERS).items()}
