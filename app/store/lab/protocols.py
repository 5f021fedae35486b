"""Stored protocols. They stay until they are deleted, and each run has its own copy."""

import json
import time
from datetime import UTC, datetime
from typing import NamedTuple

from app.errors import NotFound, quote
from app.files.cells.wells import Layout, PlateSize, Spot, Well
from app.lab.monitoring.planned import PlanBasis
from app.lab.protocol import Protocol
from app.lab.rules import Rules
from app.store import keys
from app.store.connection import Connection
from app.store.formats import LAB_FORMAT, check_format, dump_design, load_design, pack, unpack

_RECORD = ("format", "created", "protocol", "warnings", "plan")


class ProtocolRecord(NamedTuple):
    protocol: Protocol
    created_at: datetime
    warnings: list[str]
    plan: PlanBasis | None = None


class Protocols:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis

    def put(
        self, protocol: Protocol, warnings: list[str], plan: PlanBasis | None = None
    ) -> tuple[ProtocolRecord, bool]:
        """Store a protocol, and say whether it is new. It keeps the first plan that gives it."""
        key, now = keys.protocol(protocol.id), time.time()
        values = LAB_FORMAT, now, dump_protocol(protocol), json.dumps(warnings)
        planned = [plan.model_dump_json()] if plan else []
        with self._redis.pipeline() as pipe:
            for name, value in zip(_RECORD, (*values, *planned), strict=False):
                pipe.hsetnx(key, name, value)
            pipe.zadd(keys.PROTOCOLS, {protocol.id: now}, nx=True)
            *_, created, stored = pipe.hmget(key, _RECORD).execute()
        return _record(stored), bool(created)

    def get(self, protocol_id: str) -> ProtocolRecord:
        stored = self._redis.hmget(keys.protocol(protocol_id), _RECORD)
        if stored[0] is None:
            raise _missing(protocol_id)
        return _record(stored)

    def page(self, offset: int, limit: int) -> tuple[list[ProtocolRecord], int]:
        """Some records, newest first, and how many there are in all."""
        ids = self._redis.zrevrange(keys.PROTOCOLS, offset, offset + limit - 1)
        with self._redis.pipeline(transaction=False) as pipe:
            for protocol_id in ids:
                pipe.hmget(keys.protocol(protocol_id), _RECORD)
            *rows, total = pipe.zcard(keys.PROTOCOLS).execute()
        return [_record(row) for row in rows if row[0]], total

    def delete(self, protocol_id: str) -> None:
        # A script, since a full server refuses a transaction even if it only deletes.
        script = "redis.call('ZREM', KEYS[2], ARGV[1]); return redis.call('DEL', KEYS[1])"
        names = keys.protocol(protocol_id), keys.PROTOCOLS
        if not self._redis.eval(script, 2, *names, protocol_id):
            raise _missing(protocol_id)


def dump_protocol(protocol: Protocol) -> str:
    """With every default and well spelt out, so that a release with other ones changes nothing."""
    fields = {
        "id": protocol.id,
        "rules": protocol.rules.model_dump(mode="json"),
        "design": dump_design(protocol.design),
        "plate": protocol.pools.size,
        "pools": protocol.pools.spots,
    }
    return pack(json.dumps(fields).encode())


def load_protocol(text: str) -> Protocol:
    fields = json.loads(unpack(text))
    # An earlier release could store a lone surrogate, which no answer can hold. It becomes "?".
    rules = json.loads(json.dumps(fields["rules"], ensure_ascii=False).encode(errors="replace"))
    spots = [Spot(plate, Well(*well)) for plate, well in fields["pools"]]
    return Protocol(
        fields["id"],
        Rules.model_validate(rules),
        load_design(fields["design"]),
        Layout(PlateSize(fields["plate"]), spots),
    )


def _record(stored: list[str]) -> ProtocolRecord:
    version, created, text, warnings, plan = stored
    check_format(version)
    created_at = datetime.fromtimestamp(float(created), UTC)
    basis = PlanBasis.model_validate_json(plan) if plan else None
    return ProtocolRecord(load_protocol(text), created_at, json.loads(warnings), basis)


def _missing(protocol_id: str) -> NotFound:
    return NotFound(f"no protocol is stored under the id {quote(protocol_id)}")
