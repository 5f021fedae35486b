"""Makes Redis refuse new work while its disk still has room, since on a full one it exits.

Its memory limit is lowered to what the disk can take. So every writer is refused, at once and in
the one way that they all know, while reading and deleting go on.
"""

import shutil
from contextlib import suppress
from typing import Any

from redis.exceptions import ResponseError

from app import logs
from app.settings import Settings
from app.store.connection import connect

_MOST_MARGIN_BYTES = 256 * 2**20
_NO_DISK_BYTES = 2**16


class StorageSpace:
    def __init__(self, settings: Settings) -> None:
        self._redis = connect(settings)
        self._disk = settings.redis_disk
        self._most_memory = settings.redis_max_bytes
        self._last_set = "", 0  # which run of the server, and the limit
        self.shortage: str | None = None

    def watch(self) -> None:
        """Blocks. Call it about once a second."""
        info = self._redis.info()
        shortage = None
        most_memory = self._most_memory if self._disk else info.get("maxmemory")
        if most_memory and info["used_memory"] > 0.95 * most_memory:
            shortage = "Redis's memory is full or nearly so: delete data, or give it more"
        if self._disk and self._fit_to_disk(info, *shutil.disk_usage(self._disk)):
            shortage = "Redis's disk is full or nearly so: delete data, or free space on it"
        if shortage and shortage != self.shortage:
            logs.warning("new work is about to be refused", reason=shortage)
        self.shortage = shortage

    def has_no_disk(self) -> bool:
        return self._disk is not None and shutil.disk_usage(self._disk).free < _NO_DISK_BYTES

    def _fit_to_disk(self, info: dict[str, Any], total: int, used: int, free: int) -> bool:
        """Gives whether the disk is running short."""
        # Rewriting the append-only file takes a second copy of the data, so that stays free too.
        data = info["used_memory"] - info["used_memory_startup"]
        margin = min(total // 16, _MOST_MARGIN_BYTES)
        spare = max(free - data - margin, 0)
        limit = min(info["used_memory"] + spare // 2, self._most_memory) if spare else 1
        run, before = self._last_set
        if run != info["run_id"] or abs(limit - before) > min(spare, limit) // 16:
            self._redis.config_set("maxmemory", limit)
            self._redis.config_set("auto-aof-rewrite-percentage", 100 if spare else 0)
            self._last_set = info["run_id"], limit
        # Only a rewrite gives back the disk that deleted data took.
        waste = info.get("aof_current_size", 0) - data
        if waste > max(spare, margin) // 4 and free > data + margin // 4:
            with suppress(ResponseError):  # one is under way
                self._redis.bgrewriteaof()
        return spare < margin


Room = StorageSpace  # its released name
