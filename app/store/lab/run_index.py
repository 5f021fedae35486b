"""How runs are found: by protocol and status, by barcode, and by a file's checksum or Cts."""

import base64
import hashlib
import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from app.lab.record import Event, Setup
from app.lab.run import Run
from app.lab.views import RunSummary
from app.store import keys
from app.store.connection import Command, Connection

_TERMS_AT_ONCE = 1000  # Lua can unpack only so many arguments


class Span(NamedTuple):
    """Times in seconds, with both ends included."""

    first: float = -math.inf
    last: float = math.inf


ALWAYS = Span()


def term(kind: Literal["sample", "file"], text: str) -> str:
    """Of one length, so that a long barcode costs no more and is never the start of another."""
    digest = hashlib.sha256(f"{kind} {text}".encode(errors="surrogatepass")).digest()
    return base64.b64encode(digest[:9]).decode()


def fold(barcode: str) -> str:
    return barcode.casefold().upper()


def terms_of(setup: Setup | None, events: Iterable[Event]) -> list[str]:
    """As format 2 listed a run, with each barcode in the letter case that it came in."""
    barcodes = [term("sample", tube.sample) for tube in setup.tubes] if setup else []
    marks = (m for e in events if not e.upload.typed for m in (e.upload.sha256, e.likeness) if m)
    return barcodes + [term("file", mark) for mark in marks]


def members_of(run: Run) -> set[str]:
    """What it is found by now: its files, and the barcodes that its tubes have."""
    files = {each + run.id for each in terms_of(None, run.history)}
    return files | {term("sample", fold(s)) + run.id + _spelling(s) for s in run.samples}


def relisting(old: set[str], new: set[str]) -> list[Command]:
    """The commands that replace a run's members."""
    added = ([part for member in group for part in ("0", member)] for group in _groups(new - old))
    return [
        *(["ZREM", keys.RUN_TERMS, *group] for group in _groups(old - new)),
        *(["ZADD", keys.RUN_TERMS, *parts] for parts in added),
    ]


def listing(summary: RunSummary, terms: Iterable[str] = ()) -> list[Command]:
    """The commands that make a run findable."""
    created, changed = (str(at.timestamp()) for at in (summary.created_at, summary.updated_at))
    return [
        *(["ZADD", index, created, summary.id] for index in _indexes(summary)),
        ["ZADD", keys.RUN_CHANGES, changed, summary.id],
        *relisting(set(), {each + summary.id for each in terms}),
    ]


def unlisting(summary: RunSummary, terms: Iterable[str] = ()) -> list[Command]:
    return [
        *(["ZREM", index, summary.id] for index in (*_indexes(summary), keys.RUN_CHANGES)),
        *relisting({each + summary.id for each in terms}, set()),
    ]


def runs_with(redis: Connection, wanted: str, index: str) -> list[str]:
    """The ids in `index` that have this term, newest first."""
    return within(redis, {run_id for run_id, _ in _holders(redis, wanted)}, index, ALWAYS)


def runs_with_sample(redis: Connection, barcode: str, *, ignore_case: bool) -> set[str]:
    found = _holders(redis, term("sample", fold(barcode)))
    ids = {run_id for run_id, spelling in found if ignore_case or spelling == _spelling(barcode)}
    if barcode != fold(barcode):  # runs of format 2 that have not been indexed yet
        ids |= {run_id for run_id, _ in _holders(redis, term("sample", barcode))}
    return ids


def within(redis: Connection, ids: set[str], index: str, span: Span) -> list[str]:
    """Those whose time in `index` is in the span, newest first."""
    listed = list(ids)
    times = zip(redis.zmscore(index, listed) if ids else (), listed, strict=True)
    kept = (
        (at, run_id) for at, run_id in times if at is not None and span.first <= at <= span.last
    )
    return [run_id for _, run_id in sorted(kept, reverse=True)]


def _holders(redis: Connection, wanted: str) -> list[tuple[str, str]]:
    """Each run's id, and how it spells the barcode."""
    members = redis.zrangebylex(keys.RUN_TERMS, f"[{wanted}", f"({wanted}~")
    parts = (member.removeprefix(wanted).partition(" ") for member in members)
    return [(run_id, space + spelling) for run_id, space, spelling in parts]


def _spelling(barcode: str) -> str:
    """One member serves a search in any letter case, and with this ending an exact one too."""
    return "" if barcode == fold(barcode) else f" {term('sample', barcode)}"


def _indexes(summary: RunSummary) -> list[str]:
    return [keys.run_index(p, s) for p in (None, summary.protocol) for s in (None, summary.status)]


def _groups(members: set[str]) -> list[list[str]]:
    listed = list(members)
    return [listed[at : at + _TERMS_AT_ONCE] for at in range(0, len(listed), _TERMS_AT_ONCE)]
