"""Whether a key exists. Each decode of a stored design asks, so it has a shorter way to Redis."""

import threading
from contextlib import suppress

from redis import exceptions

from app.store.connection import Connection


class Existence:
    """Keeps one connection out of the pool, since borrowing one costs more than the question."""

    def __init__(self, redis: Connection) -> None:
        self._redis = redis
        self._kept: Connection = None
        self._in_use = threading.Lock()

    def __call__(self, key: str) -> bool:
        if self._in_use.acquire(blocking=False):
            try:
                with suppress(exceptions.ConnectionError):  # as after a restart. It opens again
                    return self._ask(key)
            finally:
                self._in_use.release()
        return bool(self._redis.exists(key))

    def _ask(self, key: str) -> bool:
        self._kept = self._kept or self._redis.connection_pool.get_connection()
        self._kept.send_command("EXISTS", key)
        return bool(self._kept.read_response())
