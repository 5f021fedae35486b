"""Putting a run's batches into the feed and taking them out, within the script that writes it."""

import json
import re
import secrets
from collections.abc import Iterator, Mapping
from itertools import groupby

from app.lab.releases import releases_of
from app.lab.run import Run
from app.store import keys
from app.store.connection import Command, Connection
from app.store.formats import pack
from app.store.lab.feed.cursor import Place, cursor_text

ROWS_IN_PIECE = 500  # so that a page of the feed unpacks little more than it gives
CURSOR_FIELD = "cursor:"  # of a run's hash, before an entry's number. Backups therefore hold it
# Entries that were stored before there was a feed. Their positions are their own times, so they
# get the same cursors in every store.
EARLY_STREAM = "00000000"
_BATCH_CURSOR = re.compile(r"\d{16}-[0-9a-f]{8}(_\d{16}-[0-9a-f]{8})*", re.ASCII)

# Lua for the commands `place` and `remove`. KEYS[1] is the run, and KEYS[3] its note of deletion.
FEED_COMMANDS = f"""
local feed, stream_key = {{}}, '{keys.feed("")}'
local function parse(cursor)
  local position, stream = string.match(cursor, '^(%d+)-(%x+)')
  return tonumber(position), stream, position
end
local function mark(key, stream) return tonumber(redis.call('ZSCORE', key, stream) or 0) end
local function cursors_before(entry)
  local found = {{}}
  for earlier = 0, entry - 1 do
    found[#found + 1] = redis.call('HGET', KEYS[1], '{CURSOR_FIELD}' .. earlier) or nil
  end
  return found
end

-- Behind the head, clients may have gone past. Then it goes back only if it was there for them.
local function can_return(cursor, was_read, earlier)
  local position, stream, text = parse(cursor)
  if #earlier > 0 and parse(earlier[#earlier]) >= position then return false end
  if redis.call('ZCOUNT', stream_key .. stream, text, text) > 0 then return false end
  return was_read or position > mark('{keys.FEED_HEADS}', stream)
    or position <= mark('{keys.FEED_EXPIRED}', stream)
end

-- It comes after all that can be read, and its cursor names the other streams' heads to say so.
local function new_cursor(spare_name, earlier)
  for _, cursor in ipairs(earlier) do  -- an amendment must not show before the row it amends
    local _, stream, text = parse(cursor)
    redis.call('ZADD', '{keys.FEED_HEADS}', 'GT', text, stream)
  end
  redis.call('SETNX', '{keys.FEED_STREAM}', spare_name)
  local own, time = redis.call('GET', '{keys.FEED_STREAM}'), redis.call('TIME')
  local position, others = time[1] * 1e6 + time[2], ''
  local heads = redis.call('ZREVRANGEBYSCORE', '{keys.FEED_HEADS}', '+inf', 1, 'WITHSCORES')
  for i = 1, #heads, 2 do
    position = math.max(position, heads[i + 1] + 1)
    if heads[i] ~= own then
      others = others .. string.format('_%016.0f-%s', heads[i + 1], heads[i])
    end
  end
  local text = string.format('%016.0f', position)
  redis.call('ZADD', '{keys.FEED_HEADS}', text, own)
  return text .. '-' .. own .. others
end

function feed.place(entry, identity, member, former, spare_name)
  if redis.call('HEXISTS', KEYS[1], '{CURSOR_FIELD}' .. entry) == 1 then return end
  local read, earlier = redis.call('HGET', KEYS[3], identity), cursors_before(entry)
  local cursor = read or former
  if cursor == '' or not can_return(cursor, read, earlier) then
    cursor = new_cursor(spare_name, earlier)
  end
  local _, stream, text = parse(cursor)
  redis.call('ZADD', '{keys.FEED_HEADS}', 'NX', 0, stream)
  redis.call('ZADD', stream_key .. stream, text, member)
  redis.call('HSET', KEYS[1], '{CURSOR_FIELD}' .. entry, cursor)
end

function feed.remove(entry, identity, cause)
  local cursor = redis.call('HGET', KEYS[1], '{CURSOR_FIELD}' .. entry)
  if not cursor then return end
  local position, stream, text = parse(cursor)
  redis.call('ZREMRANGEBYSCORE', stream_key .. stream, text, text)
  if cause == 'expired' then
    redis.call('ZADD', '{keys.FEED_EXPIRED}', 'GT', text, stream)
  elseif position <= mark('{keys.FEED_READ}', stream) then
    redis.call('HSET', KEYS[3], identity, cursor)
  end
end
"""

# ARGV: the streams, or none for all.
_RAISE_HEADS = f"""
for _, stream in ipairs(#ARGV > 0 and ARGV or redis.call('ZRANGE', KEYS[1], 0, -1)) do
  local last = redis.call('ZRANGE', '{keys.feed("")}' .. stream, -1, -1, 'WITHSCORES')[2]
  if last then redis.call('ZADD', KEYS[1], 'GT', last, stream) end
end
"""


def appending(run: Run) -> list[Command]:
    """The commands that add the rows of the run's last entry to the feed."""
    return list(_placing(run, {len(run.history) - 1: ""}))


def returning(run: Run, fields: Mapping[str, str]) -> list[Command]:
    """Those that give each batch the place that the run's stored `fields` say it had."""
    cursors = {
        entry: fields.get(f"{CURSOR_FIELD}{entry}")
        or cursor_text({EARLY_STREAM: Place(_microseconds(run, entry))})
        for entry in range(len(run.history))
    }
    if not all(map(_BATCH_CURSOR.fullmatch, cursors.values())):
        raise ValueError("a stored cursor is damaged")
    return list(_placing(run, cursors))


def removing(run: Run, *, expired: bool) -> list[Command]:
    """The note of a deletion keeps the cursors of the batches that a client had been given."""
    cause = "expired" if expired else "deleted"
    return [["remove", str(at), _identity(run, at), cause] for at in range(len(run.history))]


def raise_heads(redis: Connection, *streams: str) -> None:
    """Let clients read the batches that have been put back."""
    redis.eval(_RAISE_HEADS, 1, keys.FEED_HEADS, *streams)


def _placing(run: Run, cursors: Mapping[int, str]) -> Iterator[Command]:
    """`cursors` has the entries to place, each with its former cursor if it had one."""
    rows = releases_of(run).rows
    first_of: dict[int, int] = {}
    for at, row in enumerate(rows):
        first_of.setdefault(row.entry, at)

    def locate(at: int | None) -> list[int] | None:
        return None if at is None else [rows[at].entry, at - first_of[rows[at].entry]]

    for entry, batch in groupby(rows, key=lambda row: row.entry):
        if entry not in cursors:
            continue
        stamp, largest = run.history[entry].stamp, run.after(entry).largest_pools
        cells = [[r.sample, r.target, r.call, largest[r.tube], locate(r.amends)] for r in batch]
        for piece, start in enumerate(range(0, len(cells), ROWS_IN_PIECE)):
            content = stamp.at.isoformat(), stamp.who, cells[start : start + ROWS_IN_PIECE]
            text = pack(json.dumps(content, separators=(",", ":")).encode())
            yield ["HSET", keys.run_rows(run.id), f"{entry}:{piece}", text]
        member = f"{entry} {len(cells)} {run.id}"
        name = f"{secrets.randbelow(16**8 - 1) + 1:08x}"  # if the store has no stream yet
        yield ["place", str(entry), _identity(run, entry), member, cursors[entry], name]


def _identity(run: Run, entry: int) -> str:
    """Tells an entry from that of a history which went another way."""
    return f"read:{entry}:{_microseconds(run, entry)}"


def _microseconds(run: Run, entry: int) -> int:
    return max(round(run.history[entry].stamp.at.timestamp() * 1e6), 1)
