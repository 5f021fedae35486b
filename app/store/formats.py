"""How designs, counts and runs are written down. Every later release must read all of it."""

import base64
import json
import zlib
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from app.engine.core.arrays import Indexes
from app.engine.counts import Counts
from app.engine.design import Design
from app.errors import Unavailable

# A record carries the format that first described it, so that an earlier release refuses only
# what it cannot read.
FORMAT = 1  # designs and jobs
LAB_FORMAT = 3  # protocols and runs

# Lua for `keep_longer(key, field, counts)`. Two sums that start at the same trial agree as far as
# both go, so keeping the longer makes a write safe to repeat and to race.
KEEP_LONGER = """
local function keep_longer(key, field, counts)
  local old = redis.call('HGET', key, field)
  if not old or cjson.decode(old)[1] < cjson.decode(counts)[1] then
    redis.call('HSET', key, field, counts)
  end
end
"""


def check_format(version: str | int) -> None:
    if int(version) > LAB_FORMAT:
        raise Unavailable(
            f"this was stored in format {version} by a later release, and this one reads up to "
            f"format {LAB_FORMAT}: upgrade it",
            code="newer_format",
        )


def pack(data: bytes) -> str:
    """Compressed, as text that a backup's JSON can hold."""
    return base64.b64encode(zlib.compress(data)).decode()


def unpack(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


def dump_design(design: Design) -> str:
    return json.dumps(
        {
            "n_items": design.n_items,
            "pool_start": _dump_indexes(design.pool_start),
            "pool_items": _dump_indexes(design.pool_items),
            "items": design.items,
            "pool_labels": design.pool_labels,
        }
    )


def load_design(text: str) -> Design:
    fields = json.loads(text)
    return Design(
        fields["n_items"],
        _load_indexes(fields["pool_start"]),
        _load_indexes(fields["pool_items"]),
        fields["items"] and tuple(fields["items"]),
        fields["pool_labels"] and tuple(fields["pool_labels"]),
    )


def dump_counts(counts: Counts) -> str:
    """The fields in order, `trials` first. A new field of `Counts` must therefore go last."""
    return json.dumps(astuple(counts), separators=(",", ":"), default=int)


def load_counts(text: str) -> Counts:
    return _counts(json.loads(text))


def _counts(fields: list[Any]) -> Counts:
    counts = Counts(*fields)
    ladder: Any = counts.ladder
    return replace(counts, lost_by_ct=tuple(counts.lost_by_ct), ladder=tuple(map(_counts, ladder)))


def _dump_indexes(indexes: Indexes) -> str:
    return base64.b64encode(indexes.astype("<i4").tobytes()).decode()


def _load_indexes(text: str) -> Indexes:
    # The copy is writable. Numba would compile every kernel anew for a read-only array.
    return np.frombuffer(base64.b64decode(text), "<i4").astype(np.int32)
