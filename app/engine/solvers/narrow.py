"""The exact search of a part with exact counts in at most 64 pools: one bit of a word for each.

A number per pool is kept as six words, one for each binary digit, so that an item updates all its
pools at once. A step takes about an eighth of the time that it does on the general board.
"""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Indexes, States, Words
from app.engine.core.bits import count_ones, lowest_bit
from app.engine.core.jit import inline, kernel
from app.engine.core.randomness import Word
from app.engine.solvers.peeling import Board, places

_DIGITS = 6
_NONE, _ONE = np.uint64(0), np.uint64(1)
_Digits = tuple[Word, Word, Word, Word, Word, Word]


class Narrow(NamedTuple):
    """Items and pools are numbered by their place in the part. A set of items is a few words."""

    pools_of: Words  # (items,)
    members: Words  # (pools, words)
    # For each depth of the search:
    slack: Words  # (depths, 2, digits) how many more clean, and defective, items each pool can take
    items: Words  # (depths, 2, words) the open items, and the defective ones


@inline
def is_narrow(board: Board, pools: Indexes) -> bool:
    """Whether these pools are few and small enough, with exact counts and nothing to peel."""
    narrow = 0 < len(pools) <= 64
    for pool in pools[:64]:
        clean, defective = board.slack[0, pool], board.slack[1, pool]
        narrow &= clean + defective == board.unknown[pool]
        narrow &= 0 < min(clean, defective) <= max(clean, defective) < 1 << _DIGITS
    return narrow


@kernel
def narrow_board(board: Board, items: Indexes, pools: Indexes, bit_of: Indexes) -> Narrow:
    """`bit_of` is working space, with an entry for each pool of the board."""
    words = (len(items) + 63) // 64
    narrow = Narrow(
        np.zeros(len(items), np.uint64),
        np.zeros((len(pools), words), np.uint64),
        np.empty((len(items) + 1, 2, _DIGITS), np.uint64),
        np.empty((len(items) + 1, 2, words), np.uint64),
    )
    for state in range(2):
        for word in range(words):
            narrow.items[0, state, word] = 0
        for digit in range(_DIGITS):
            digits = _NONE
            for bit, pool in enumerate(pools):
                digits |= np.uint64(board.slack[state, pool] >> digit & 1) << np.uint64(bit)
            narrow.slack[0, state, digit] = digits
    for bit, pool in enumerate(pools):
        bit_of[pool] = bit
    for place, item in enumerate(items):
        own = _ONE << np.uint64(place % 64)
        narrow.items[0, 0, place // 64] |= own
        for at in places(board.graph, item):
            bit = bit_of[board.graph.item_pools[at]]
            narrow.pools_of[place] |= _ONE << np.uint64(bit)
            narrow.members[bit, place // 64] |= own
    return narrow


@inline
def choose(narrow: Narrow, depth: int) -> int:
    """In the pool with least slack for clean items, the item whose pools have least; or -1."""
    slack = _read(narrow.slack, depth, 0)
    tightest = _nonzero(slack)
    if not tightest:
        return -1
    for digits in (slack[5], slack[4], slack[3], slack[2], slack[1], slack[0]):
        lower = tightest & ~digits
        tightest = lower if lower else tightest
    below_8 = ~(slack[5] | slack[4] | slack[3])
    below_4 = below_8 & ~slack[2]
    below_6, below_3 = below_8 & ~(slack[2] & slack[1]), below_4 & ~(slack[1] & slack[0])
    below_2, pool, best = below_4 & ~slack[1], lowest_bit(tightest), 0
    for word in range(np.uint64(narrow.members.shape[1])):
        candidates = narrow.members[pool, word] & narrow.items[np.uint64(depth), 0, word]
        while candidates:
            place = np.uint64(64) * np.uint64(word) + lowest_bit(candidates)
            candidates &= candidates - _ONE
            pools = narrow.pools_of[place]
            # About 16 / slack, summed over its pools.
            score = 8 * count_ones(pools & below_2) + 3 * count_ones(pools & below_3)
            score += 2 * count_ones(pools & below_4) + count_ones(pools & below_6)
            score += count_ones(pools & below_8) + count_ones(pools)
            best = max(best, score << 16 | np.int64(place))
    return best & 0xFFFF


@inline
def settle(narrow: Narrow, source: int, depth: int, place: int, state: int) -> tuple[int, bool]:
    """Make `depth` the state at `source`, with one item set and all that follows from it.

    Gives the number of items set, and False on a contradiction.
    """
    items, words, to = narrow.items, np.uint64(narrow.members.shape[1]), np.uint64(depth)
    for word in range(words):
        own = _ONE << np.uint64(place & 63) if np.int64(word) == place >> 6 else _NONE
        items[to, 0, word] = items[np.uint64(source), 0, word] & ~own
        items[to, 1, word] = items[np.uint64(source), 1, word] | (own if state else _NONE)
    # `slack` is for the state that is being set, and `other` for the opposite one.
    other = _read(narrow.slack, source, 1 - state)
    slack, broken = _take(_read(narrow.slack, source, state), narrow.pools_of[np.uint64(place)])
    steps, full = 1, _nonzero(other) & ~_nonzero(slack)
    while full and not broken:
        slack, other, state = other, slack, 1 - state
        for word in range(words):
            forced, pools = _NONE, full
            while pools:
                forced |= narrow.members[lowest_bit(pools), word]
                pools &= pools - _ONE
            forced &= items[to, 0, word]
            items[to, 0, word] ^= forced
            items[to, 1, word] |= forced if state else _NONE
            steps += count_ones(forced)
            while forced:
                at = np.uint64(64) * np.uint64(word) + lowest_bit(forced)
                slack, short = _take(slack, narrow.pools_of[at])
                forced, broken = forced & (forced - _ONE), broken | short
        full = _nonzero(other) & ~_nonzero(slack)
    for digit in range(_DIGITS):
        narrow.slack[to, np.uint64(state), digit] = slack[digit]
        narrow.slack[to, np.uint64(1 - state), digit] = other[digit]
    return steps, not broken


@inline
def write_states(narrow: Narrow, depth: int, items: Indexes, states: States) -> None:
    for place, item in enumerate(items):
        states[item] = narrow.items[depth, 1, place // 64] >> np.uint64(place % 64) & _ONE


@inline
def _read(slack: Words, depth: int, state: int) -> _Digits:
    row = slack[np.uint64(depth), np.uint64(state)]
    return row[0], row[1], row[2], row[3], row[4], row[5]


@inline
def _nonzero(digits: _Digits) -> Word:
    return digits[0] | digits[1] | digits[2] | digits[3] | digits[4] | digits[5]


@inline
def _take(digits: _Digits, pools: Word) -> tuple[_Digits, Word]:
    """Subtract one in these pools. Also gives those that had none."""
    a, b, c, d, e, f = digits
    from_b = pools & ~a
    from_c = from_b & ~b
    from_d = from_c & ~c
    from_e = from_d & ~d
    from_f = from_e & ~e
    return (a ^ pools, b ^ from_b, c ^ from_c, d ^ from_d, e ^ from_e, f ^ from_f), from_f & ~f
