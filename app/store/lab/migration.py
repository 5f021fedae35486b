"""Indexes the runs that an earlier release stored. Any number of processes may do so at once."""

import time
import zlib

from app import logs
from app.errors import Unavailable
from app.store import keys
from app.store.connection import Connection
from app.store.lab.feed.batches import EARLY_STREAM, raise_heads
from app.store.lab.run_writes import if_unchanged, indexing
from app.store.lab.runs import load_run

_SECONDS_AT_ONCE = 2
# KEYS: all runs, their figures, the mark of indexing.
_STATE = """
return {redis.call('ZCARD', KEYS[1]) - redis.call('HLEN', KEYS[2]), redis.call('EXISTS', KEYS[3])}
"""


class Migration:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis
        self._unreadable: set[str] = set()

    def advance(self) -> int:
        """Work for a moment, and give how many runs are left. With none, it costs one command."""
        redis, deadline = self._redis, time.monotonic() + _SECONDS_AT_ONCE
        missing, begun = redis.eval(_STATE, 3, keys.run_index(), keys.RUN_FIGURES, keys.INDEXING)
        waiting = []
        if missing:
            done = {*redis.hkeys(keys.RUN_FIGURES), *self._unreadable}
            waiting = [each for each in redis.zrange(keys.run_index(), 0, -1) if each not in done]
        for count, run_id in enumerate(waiting):
            if count and time.monotonic() > deadline:
                return len(waiting) - count
            self._index(run_id)
        if waiting or begun:
            raise_heads(redis, EARLY_STREAM)
            redis.delete(keys.INDEXING)
        return 0

    def require_finished(self) -> None:
        """For an answer that would be wrong without those runs."""
        if left := self.advance():
            raise Unavailable(
                f"the runs of an earlier release are being indexed, and {left} are left. Try again "
                "shortly",
                code="indexing",
            )

    def _index(self, run_id: str) -> None:
        redis = self._redis
        while not redis.hexists(keys.RUN_FIGURES, run_id):
            if not (fields := redis.hgetall(keys.run(run_id))):
                return
            try:
                run = load_run(run_id, fields)
                commands = [["SET", keys.INDEXING, "1"], *indexing(run, fields)]
            except (Unavailable, ValueError, KeyError, zlib.error):  # it must not stop the rest
                logs.warning("a run cannot be read, so the feed and summaries leave it out")
                self._unreadable.add(run_id)
                return
            if_unchanged(redis, run_id, len(run.history), commands)
