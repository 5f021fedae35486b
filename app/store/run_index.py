"""How runs are found: by protocol and status, by barcode, and by a file's checksum or Cts."""

import base64
import hashlib
from collections.abc import Iterable
from typing import Literal

from app.lab.record import Event, Setup
from app.lab.views import RunSummary
from app.store import keys
from app.store.connection import Connection

Command = list[str]

_TERMS_AT_ONCE = 1000  # Lua can unpack only so many arguments


def term(kind: Literal["sample", "file"], text: str) -> str:
    """Of one length, so that a long barcode costs no more and is never the start of another."""
    digest = hashlib.sha256(f"{kind} {text}".encode(errors="surrogatepass")).digest()
    return base64.b64encode(digest[:9]).decode()


def terms_of(setup: Setup | None, events: Iterable[Event]) -> list[str]:
    barcodes = [term("sample", tube.sample) for tube in setup.tubes] if setup else []
    events = list(events)
    changes = [event.change for event in events if event.change]
    given = (new for c in changes for new in (*(c.add or {}).values(), *(c.relabel or {}).values()))
    barcodes += [term("sample", barcode) for barcode in given]
    marks = (m for e in events if not e.upload.typed for m in (e.upload.sha256, e.likeness) if m)
    return barcodes + [term("file", mark) for mark in marks]


def listing(summary: RunSummary, terms: list[str]) -> list[Command]:
    """The commands that make a run findable."""
    created, changed = (str(at.timestamp()) for at in (summary.created_at, summary.updated_at))
    return [
        *(["ZADD", index, created, summary.id] for index in _indexes(summary)),
        ["ZADD", keys.RUN_CHANGES, changed, summary.id],
        *(
            ["ZADD", keys.RUN_TERMS, *(part for member in group for part in ("0", member))]
            for group in _members(summary.id, terms)
        ),
    ]


def unlisting(summary: RunSummary, terms: list[str]) -> list[Command]:
    return [
        *(["ZREM", index, summary.id] for index in (*_indexes(summary), keys.RUN_CHANGES)),
        *(["ZREM", keys.RUN_TERMS, *group] for group in _members(summary.id, terms)),
    ]


def runs_with(redis: Connection, sought: str, index: str) -> list[str]:
    """The ids in `index` that have this term, newest first."""
    members = redis.zrangebylex(keys.RUN_TERMS, f"[{sought}", f"({sought}~")
    ids = [member.removeprefix(sought) for member in members]
    times = zip(redis.zmscore(index, ids) if ids else (), ids, strict=True)
    return [run_id for _, run_id in sorted((t for t in times if t[0] is not None), reverse=True)]


def _indexes(summary: RunSummary) -> list[str]:
    return [keys.run_index(p, s) for p in (None, summary.protocol) for s in (None, summary.status)]


def _members(run_id: str, terms: list[str]) -> list[list[str]]:
    members = [each + run_id for each in terms]
    return [members[at : at + _TERMS_AT_ONCE] for at in range(0, len(members), _TERMS_AT_ONCE)]
