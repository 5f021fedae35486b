"""What each Idempotency-Key was first used for, and the answer that it got. They last a day.

A request holds its receipt while it is being answered, so that a repeat waits for the answer
whichever API process it reaches. If the holder's process dies, the hold runs out.
"""

from typing import NamedTuple

from app.store import keys
from app.store.connection import NOW, Connection

RECEIPT_SECONDS = 24 * 3600
HOLD_SECONDS = 6

# ARGV: the request, the holder.
# It reads before it writes, so that a full server still knows a key that it has seen.
_CLAIM = f"""{NOW}
local request, answer, held = unpack(redis.call('HMGET', KEYS[1], 'request', 'answer', 'until'))
if answer or (request and request ~= ARGV[1]) then return {{request, answer, 0}} end
if held and tonumber(held) > now then return {{request, false, 1}} end
redis.call('HSET', KEYS[1], 'request', ARGV[1], 'holder', ARGV[2], 'until', now + {HOLD_SECONDS})
if request then return {{request, false, 0}} end
redis.call('EXPIRE', KEYS[1], {RECEIPT_SECONDS})
return false
"""
_IF_HOLDER = "if redis.call('HGET', KEYS[1], 'holder') ~= ARGV[1] then return end\n"
_RENEW = f"{NOW}{_IF_HOLDER}redis.call('HSET', KEYS[1], 'until', now + {HOLD_SECONDS})"
_LET_GO = f"{_IF_HOLDER}redis.call('HDEL', KEYS[1], 'holder', 'until')"
_RELEASE = f"{_IF_HOLDER}redis.call('DEL', KEYS[1])"
_ANSWER = """
if redis.call('HGET', KEYS[1], 'request') == ARGV[1] then
  redis.call('HSETNX', KEYS[1], 'answer', ARGV[2])
end
"""


class Receipt(NamedTuple):
    request: str
    answer: str | None
    held: bool = False  # by a request that is still being answered


class Receipts:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis

    def claim(self, name: str, request: str, holder: str = "") -> Receipt | None:
        """The receipt that is there already. If there is none, the name is now this request's.

        `holder` then holds it, as it does one for the same request that is unanswered and unheld.
        """
        seen = self._redis.eval(_CLAIM, 1, keys.receipt(name), request, holder)
        return Receipt(seen[0], seen[1], bool(seen[2])) if seen else None

    def renew(self, name: str, holder: str) -> None:
        self._redis.eval(_RENEW, 1, keys.receipt(name), holder)

    def answer(self, name: str, request: str, answer: str) -> None:
        self._redis.eval(_ANSWER, 1, keys.receipt(name), request, answer)

    def let_go(self, name: str, holder: str) -> None:
        """The name stays this request's, with no answer kept."""
        self._redis.eval(_LET_GO, 1, keys.receipt(name), holder)

    def release(self, name: str, holder: str = "") -> None:
        """The name is free for any request."""
        self._redis.eval(_RELEASE, 1, keys.receipt(name), holder)
