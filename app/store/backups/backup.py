"""Designs, jobs, protocols, runs and notes of deletions as lines of JSON, and back again.

Queued decodes are left out, so that patients' results expire as promised. So is the cache.

A record is one line, with its `fields` and its `parts`. If its parts are large, such as a run's
uploads, it counts them in `later_parts`, and each follows on a line of its own.
"""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from app.errors import InvalidInput
from app.store.backups.restore import INDEXES, Conflict, Record, Restorer, hashes_of
from app.store.connection import Connection
from app.store.formats import FORMAT, LAB_FORMAT, check_format
from app.store.lab.feed.batches import raise_heads

_MOST_BYTES_IN_LINE = 2**20
# Gives the fields, the parts if they are small, and otherwise the parts' names.
# A script, since a full Redis 6.2 refuses a transaction even if it only reads.
_READ = """
local fields, names, bytes = redis.call('HGETALL', KEYS[1]), redis.call('HKEYS', KEYS[2]), 0
for _, name in ipairs(names) do bytes = bytes + redis.call('HSTRLEN', KEYS[2], name) end
if bytes > tonumber(ARGV[1]) then return {fields, {}, names} end
return {fields, redis.call('HGETALL', KEYS[2]), {}}
"""


def dump(redis: Connection) -> Iterator[str]:
    """Each record is as it stood at one instant. The last line counts those before it."""
    ids = {kind: redis.zrange(index, 0, -1) for kind, index in INDEXES.items()}
    of_a_lab = ids["protocol"] or ids["run"] or ids["deletion"]
    yield json.dumps({"qgt_backup": LAB_FORMAT if of_a_lab else FORMAT})
    count = 0
    for kind, listed in ids.items():
        for record_id in listed:
            for entry in _entries(redis, kind, record_id):
                count += 1
                yield json.dumps(entry)
    yield json.dumps({"records": count})


def _entries(redis: Connection, kind: str, record_id: str) -> Iterator[dict[str, Any]]:
    hashes = hashes_of(kind, record_id)
    *flat, later = redis.eval(_READ, 2, *hashes, _MOST_BYTES_IN_LINE)
    fields, parts = (dict(zip(each[::2], each[1::2], strict=True)) for each in flat)
    if fields:
        entry = {"kind": kind, "id": record_id, "fields": fields, "parts": parts}
        yield entry | ({"later_parts": len(later)} if later else {})
        for name in later:
            # Null if the record was deleted just now.
            yield {"part": name, "value": redis.hget(hashes.parts, name)}


def _records(entries: Iterator[dict[str, Any]]) -> Iterator[Record]:
    for entry in entries:
        if "kind" in entry:
            parts = _parts(entry, entries)
            yield Record(entry["kind"], entry["id"], entry["fields"], parts)


def _parts(
    entry: dict[str, Any], following: Iterator[dict[str, Any]]
) -> Iterator[dict[str, str | None]]:
    if entry["parts"]:
        yield entry["parts"]
    for later in islice(following, entry.get("later_parts", 0)):
        yield {later["part"]: later["value"]}


def check(lines: Iterable[str]) -> None:
    """Refuse a file that is not a whole backup, before any of it is restored."""
    number, complete, parts_due = 0, False, 0
    try:
        for number, line in enumerate(lines, 1):
            entry = json.loads(line)
            if number == 1:
                check_format(entry["qgt_backup"])
            elif parts_due:
                parts_due -= 1
                if entry.keys() != {"part", "value"}:
                    raise ValueError
            elif not (complete := entry == {"records": number - 2}):
                Record(entry["kind"], entry["id"], entry["fields"]).listing()
                dict(entry["parts"])
                parts_due = int(entry.get("later_parts", 0))
    except (ValueError, KeyError, TypeError, AttributeError, zlib.error):
        raise InvalidInput(f"line {max(number, 1)} is not that of a qgt backup") from None
    if not complete:
        raise InvalidInput(f"the backup is cut short after line {number}")


def restore(
    redis: Connection,
    lines: Iterable[str],
    *,
    skip_deleted: bool = False,
    tell: Callable[[str], None] = lambda news: None,
) -> int:
    """Add the records that are missing, bring runs up to date, and count both.

    Unfinished jobs resume. Conflicts are raised together, once all the rest has been restored.
    """
    restorer, count, conflicts = Restorer(redis, skip_deleted, tell), 0, []
    for record in _records(map(json.loads, lines)):
        try:
            count += restorer.restore(record)
        except Conflict as conflict:
            conflicts.append(conflict.detail)
    raise_heads(redis)
    if conflicts:
        heading = f"restored {count} records, but left these runs as the service has them:"
        raise Conflict("\n  ".join([heading, *conflicts]))
    return count
