"""The few figures that are kept for each run, so that a summary reads no whole run."""

import json
from collections.abc import Callable

from app.lab.monitoring.figures import RunFigures
from app.lab.monitoring.planned import PlanBasis
from app.lab.protocol import Protocol
from app.store import keys
from app.store.connection import Connection
from app.store.lab.protocols import load_protocol
from app.store.lab.run_index import Span

_BYTES_A_RUN = 50  # summing up a run takes about as long as opening this much of one

# KEYS: an index of runs, their figures. ARGV: the span. One text is far quicker to parse than many.
_READ = """
local ids, found = redis.call('ZRANGEBYSCORE', KEYS[1], ARGV[1], ARGV[2]), {}
for first = 1, #ids, 1000 do
  local some = redis.call('HMGET', KEYS[2], unpack(ids, first, math.min(first + 999, #ids)))
  for _, text in ipairs(some) do found[#found + 1] = text or nil end
end
return '[' .. table.concat(found, ',') .. ']'
"""


class Figures:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis

    def read(
        self, protocol_id: str | None, created: Span, admit: Callable[[int], None] | None = None
    ) -> list[RunFigures]:
        """Oldest first. `admit` is told the size of the work, and may refuse by raising."""
        index = keys.run_index(protocol_id)
        if admit:
            admit(self._redis.zcount(index, *created) * _BYTES_A_RUN)
        text = self._redis.eval(_READ, 2, index, keys.RUN_FIGURES, *created)
        return list(map(RunFigures._make, json.loads(text)))

    def plans(self, protocol_ids: set[str]) -> dict[str, PlanBasis]:
        """For those of the protocols that were made from one."""
        with self._redis.pipeline(transaction=False) as pipe:
            for protocol_id in protocol_ids:
                pipe.hget(keys.protocol(protocol_id), "plan")
            found = zip(protocol_ids, pipe.execute(), strict=True)
        return {of: PlanBasis.model_validate_json(text) for of, text in found if text}

    def protocol(self, protocol_id: str) -> Protocol | None:
        """Its newest run's copy, since the protocol itself may have been deleted."""
        newest = self._redis.zrange(keys.run_index(protocol_id), -1, -1)
        text = newest and self._redis.hget(keys.run(newest[0]), "protocol")
        return load_protocol(text) if text else None
