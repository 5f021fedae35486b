"""Reading the feed. A page costs the same however many runs are stored."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import NamedTuple

from redis.exceptions import ResponseError

from app.lab.results import ReleasedResult
from app.store import keys
from app.store.connection import Connection
from app.store.formats import unpack
from app.store.lab.feed.batches import CURSOR_FIELD, ROWS_IN_PIECE
from app.store.lab.feed.cursor import Cursor, Place, cursor_text, parse_cursor, row_cursor

_BATCHES_AT_ONCE = 32
# ARGV: each stream that the client knows, and its position there.
# Gives each stream with its head, and its next batches with their cursors, all at one instant.
_NEXT = f"""
local from, found = {{}}, {{}}
for i = 1, #ARGV, 2 do from[ARGV[i]] = ARGV[i + 1] end
local heads = redis.call('ZRANGE', KEYS[1], 0, -1, 'WITHSCORES')
for i = 1, #heads, 2 do
  local stream, batches = heads[i], {{}}
  local members = redis.call('ZRANGEBYSCORE', '{keys.feed("")}' .. stream, from[stream] or 0,
    heads[i + 1], 'LIMIT', 0, {_BATCHES_AT_ONCE + 1})
  for at, member in ipairs(members) do
    local entry, count, run = string.match(member, '(%d+) (%d+) (.*)')
    local cursor = redis.call('HGET', '{keys.run("")}' .. run, '{CURSOR_FIELD}' .. entry)
    batches[at] = {{cursor, run, entry, count}}
  end
  found[#found + 1] = {{stream, heads[i + 1], batches}}
end
return found
"""


class _Batch(NamedTuple):
    position: int
    stream: str
    cursor: str
    run: str
    entry: int
    unread: range


class Feed:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis

    def page(self, after: str, limit: int) -> tuple[list[ReleasedResult], str]:
        """The next rows for a client with this cursor, and its cursor once it has them."""
        cursor, heads = parse_cursor(after), dict[str, int]()
        rows = list(islice(self._rows(cursor, heads), limit))
        if read := {s: min(cursor[s].position, head) for s, head in heads.items() if s in cursor}:
            with suppress(ResponseError):  # a full server can still be read
                self._redis.zadd(keys.FEED_READ, read, gt=True)
        return rows, cursor_text(cursor)

    def _rows(self, cursor: Cursor, heads: dict[str, int]) -> Iterator[ReleasedResult]:
        """Moves `cursor` to each row as it gives it."""
        while batches := self._next_batches(cursor, heads):
            before = dict(cursor)
            for batch in batches:
                for stream, place in parse_cursor(batch.cursor).items():
                    if stream != batch.stream and place.position <= heads.get(stream, 0):
                        cursor[stream] = max(cursor.get(stream, place), place)
                for at, row in self._read(batch):
                    cursor[batch.stream] = Place(batch.position, at)
                    yield row
            if cursor == before:  # their runs were deleted just now
                return

    def _next_batches(self, cursor: Cursor, heads: dict[str, int]) -> list[_Batch]:
        known = (part for stream, place in cursor.items() for part in (stream, place.position))
        found = []
        for stream, head, batches in self._redis.eval(_NEXT, 1, keys.FEED_HEADS, *known):
            heads[stream], last = int(float(head)), cursor.get(stream, Place(0))
            for text, run_id, entry, count in batches:
                position = parse_cursor(text)[stream].position
                if unread := range(last.row + 1 if position == last.position else 0, int(count)):
                    found.append(_Batch(position, stream, text, run_id, int(entry), unread))
        return sorted(found, key=lambda batch: batch[:2])[:_BATCHES_AT_ONCE]

    def _read(self, batch: _Batch) -> Iterator[tuple[int, ReleasedResult]]:
        """It ends early if the run is deleted meanwhile."""
        redis, cells = self._redis, []

        @cache
        def cursor_of(entry: int) -> str | None:
            text: str | None = redis.hget(keys.run(batch.run), f"{CURSOR_FIELD}{entry}")
            return text

        for at in batch.unread:
            piece, within = divmod(at, ROWS_IN_PIECE)
            if at == batch.unread.start or not within:
                if not (text := redis.hget(keys.run_rows(batch.run), f"{batch.entry}:{piece}")):
                    return
                released_at, released_by, cells = json.loads(unpack(text))
            sample, target, call, largest_pool, amends = cells[within]
            if amends:
                if not (amended := cursor_of(amends[0])):
                    return
                amends = row_cursor(amended, amends[1])
            row = ReleasedResult(
                cursor=row_cursor(batch.cursor, at),
                run=batch.run,
                sample=sample,
                target=target,
                call=call,
                pooled=largest_pool > 1,
                largest_pool=largest_pool,
                released_at=released_at,
                released_by=released_by,
                amends=amends,
            )
            yield at, row
