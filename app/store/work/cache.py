"""What can be computed again: chunks' counts, generated designs and thresholds. Entries expire."""

from collections.abc import Sequence

from app.engine.counts import Counts
from app.engine.design import Design
from app.engine.recipe import Recipe
from app.engine.thresholds import Degrees, Thresholds
from app.jobs import fingerprint
from app.jobs.points import Chunk, Point
from app.store import keys
from app.store.connection import Connection
from app.store.formats import KEEP_LONGER, dump_counts, dump_design, load_counts, load_design

# KEYS: the point's hash, the counters. ARGV: counts, new trials, ttl, fields.
_SAVE = f"""{KEEP_LONGER}
for i = 4, #ARGV do keep_longer(KEYS[1], ARGV[i], ARGV[1]) end
redis.call('EXPIRE', KEYS[1], ARGV[3])
redis.call('HINCRBY', KEYS[2], 'trials', ARGV[2])
redis.call('HINCRBY', KEYS[2], 'chunks', 1)
"""


class ChunkCache:
    """The chunks of one point. Where the point stops is no part of the key."""

    def __init__(self, redis: Connection, ttl: int, design: Design, point: Point) -> None:
        self._redis = redis
        self._ttl = ttl
        options = point.assay.model_dump(), point.decoder.model_dump()
        rounds = point.second_round or ()
        content = fingerprint(design.structure_id, *options, point.prevalence, point.seed, *rounds)
        self._key = keys.cached("counts", content)

    def read(self, chunks: Sequence[Chunk]) -> list[Counts]:
        """For each chunk, the counts of as many of its first trials as have been run."""
        fields = [field for chunk in chunks for field in _fields(chunk)]
        stored = dict(zip(fields, self._redis.hmget(self._key, fields), strict=True))
        result = []
        for chunk in chunks:
            found = [load_counts(stored[field]) for field in _fields(chunk) if stored[field]]
            usable = [counts for counts in found if counts.trials <= chunk.size]
            result.append(max(usable, key=lambda counts: counts.trials, default=Counts()))
        return result

    def save(self, chunk: Chunk, counts: Counts, new_trials: int) -> None:
        args = dump_counts(counts), new_trials, self._ttl, *_fields(chunk)
        self._redis.eval(_SAVE, 2, self._key, keys.COUNTERS, *args)


def _fields(chunk: Chunk) -> list[str]:
    """A clipped chunk has a field of its own, and is also the start of the whole chunk."""
    return [str(chunk.first), *([f"{chunk.first}-{chunk.stop}"] if chunk.clipped else [])]


class Cache:
    def __init__(self, redis: Connection, ttl: int) -> None:
        self._redis = redis
        self._ttl = ttl

    def chunks(self, design: Design, point: Point) -> ChunkCache:
        return ChunkCache(self._redis, self._ttl, design, point)

    def design(self, recipe: Recipe) -> Design | None:
        text = self._redis.get(_recipe_key(recipe))
        return None if text is None else load_design(text)

    def save_design(self, recipe: Recipe, design: Design) -> None:
        self._redis.set(_recipe_key(recipe), dump_design(design), ex=self._ttl)

    def thresholds(self, degrees: Degrees) -> Thresholds | None:
        text = self._redis.get(_degrees_key(degrees))
        return None if text is None else Thresholds.model_validate_json(text)

    def save_thresholds(self, degrees: Degrees, found: Thresholds) -> None:
        self._redis.set(_degrees_key(degrees), found.model_dump_json(), ex=self._ttl)


def _degrees_key(degrees: Degrees) -> str:
    return keys.cached("thresholds", fingerprint(degrees.model_dump()))


def _recipe_key(recipe: Recipe) -> str:
    return keys.cached("design", fingerprint(recipe.model_dump()))
