"""Stored designs. They stay until they are deleted."""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from app.engine.design import Design
from app.engine.families.quality import assess
from app.errors import NotFound, quote
from app.store import keys
from app.store.connection import Connection
from app.store.existence import Existence
from app.store.formats import FORMAT, check_format, dump_design, load_design
from app.store.memo import DesignMemo

_RECORD = ("format", "name", "created", "facts")


@dataclass(frozen=True)
class DesignRecord:
    """What is known of a stored design without reading its pools."""

    id: str
    name: str | None
    created_at: datetime
    n_items: int
    n_pools: int
    four_cycles: int
    warnings: list[str]


class Designs:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis
        self._memo = DesignMemo()
        self._exists = Existence(redis)

    def put(
        self,
        design: Design,
        name: str | None = None,
        recipe_warnings: Sequence[str] = (),
        *,
        planned: bool = False,
    ) -> tuple[DesignRecord, bool]:
        """Store a design, and say whether it is new. A name replaces any earlier one.

        A `planned` design gets no warnings, since its plan's figures allow for its weaknesses.
        """
        quality = assess(design)
        facts = {
            "n_items": design.n_items,
            "n_pools": design.n_pools,
            "four_cycles": int(quality.four_cycles),
            "warnings": [] if planned else [*recipe_warnings, *quality.warnings],
        }
        fields = {"format": FORMAT, "facts": json.dumps(facts)}
        key, now = keys.design(design.id), time.time()
        with self._redis.pipeline() as pipe:
            pipe.hsetnx(key, "created", now)
            pipe.hsetnx(key, "design", dump_design(design))  # or each repeat would take disk
            pipe.hset(key, mapping=fields | ({"name": name} if name else {}))
            pipe.zadd(keys.DESIGNS, {design.id: now}, nx=True)
            pipe.hmget(key, _RECORD)
            created, *_, stored = pipe.execute()
        return _record(design.id, stored), bool(created)

    def get(self, design_id: str, admit: Callable[[int], None] | None = None) -> Design:
        """`admit` is told how many bytes are about to be read, and may refuse by raising."""
        # An id is a hash of the content, so a remembered design cannot be stale. It can have been
        # deleted, by any API process, so Redis is always asked.
        if design := self._memo.get(design_id):
            if self.exists(design_id):
                return design
            self._memo.forget(design_id)
            raise _missing(design_id)
        if admit:
            admit(self._redis.hstrlen(keys.design(design_id), "design"))
        version, text = self._redis.hmget(keys.design(design_id), "format", "design")
        if text is None:
            raise _missing(design_id)
        check_format(version)
        return self._memo.put(design_id, load_design(text))

    def exists(self, design_id: str) -> bool:
        return self._exists(keys.design(design_id))

    def record(self, design_id: str) -> DesignRecord:
        stored = self._redis.hmget(keys.design(design_id), _RECORD)
        if stored[0] is None:
            raise _missing(design_id)
        return _record(design_id, stored)

    def page(self, offset: int, limit: int) -> tuple[list[DesignRecord], int]:
        """Some records, newest first, and how many there are in all."""
        ids = self._redis.zrevrange(keys.DESIGNS, offset, offset + limit - 1)
        with self._redis.pipeline(transaction=False) as pipe:
            for design_id in ids:
                pipe.hmget(keys.design(design_id), _RECORD)
            *rows, total = pipe.zcard(keys.DESIGNS).execute()
        return [_record(i, row) for i, row in zip(ids, rows, strict=True) if row[0]], total

    def delete(self, design_id: str) -> None:
        self._memo.forget(design_id)
        # A script, since a full server refuses a transaction even if it only deletes.
        script = "redis.call('ZREM', KEYS[2], ARGV[1]); return redis.call('DEL', KEYS[1])"
        if not self._redis.eval(script, 2, keys.design(design_id), keys.DESIGNS, design_id):
            raise _missing(design_id)


def _record(design_id: str, stored: list[str]) -> DesignRecord:
    version, name, created, facts = stored
    check_format(version)
    created_at = datetime.fromtimestamp(float(created), UTC)
    return DesignRecord(design_id, name, created_at, **json.loads(facts))


def _missing(design_id: str) -> NotFound:
    return NotFound(f"no design is stored under the id {quote(design_id)}")
