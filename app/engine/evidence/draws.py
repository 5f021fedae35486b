"""Drawing simulated plates. A trial depends only on its key and its number.

Trials come in blocks of 64, one per bit of a word: trial t is bit t % 64 of block t // 64.
"""

from copy import copy
from functools import cached_property, lru_cache

import numpy as np

from app.engine.core.arrays import Flags, Floats, Singles, Words
from app.engine.core.jit import inline, kernel
from app.engine.core.randomness import Word, random_fraction, random_word
from app.engine.design import Design, Graph
from app.engine.propagation.simd import LANES, constant, lane_array, store, where

BLOCK = 64
_EAGER_BITS = 10
_POOL_NOISE, _ITEM_NOISE, _RETEST_NOISE = 0, 2**40, 2**41  # where each starts in a trial's stream
_POOLED_NOISE, _NOISE_SPAN = 2**50, 2**36


class Trials:
    """Trials `first` to `stop` - 1: who is defective, and the randomness of their tests."""

    def __init__(self, design: Design, key: Word, prevalence: float, first: int, stop: int) -> None:
        self.design, self.key, self.first, self.size = design, key, first, stop - first
        self._noise = _POOL_NOISE
        self.skip = first % BLOCK  # trials of the first block that come before these
        self.truth = np.empty((-(-(self.size + self.skip) // BLOCK), design.n_items), np.uint64)
        draw_defectives(key, prevalence, first // BLOCK, self.truth)

    @cached_property
    def counts(self) -> Singles:
        """(trials, pools)"""
        counts = np.empty((len(self.truth) * BLOCK, self.design.n_pools), np.float32)
        count_pools(self.design.graph, self.truth, lane_array(self.design.n_pools), counts)
        return counts[self.skip : self.skip + self.size]

    def defective(self, row: int) -> Flags:
        """(items,)"""
        block, bit = divmod(self.skip + row, BLOCK)
        return np.asarray(self.truth[block] >> np.uint64(bit) & np.uint64(1), np.bool_)

    def defectives(self) -> Flags:
        """(trials, items)"""
        return self.unpack(self.truth)

    def unpack(self, words: Words) -> Flags:
        """(trials, items) from words that are laid out as `truth` is."""
        flags = np.empty((self.size, words.shape[1]), np.bool_)
        _unpack(words, self.skip, flags)
        return flags

    def pool_sums(self, amounts: Floats) -> Floats:
        """(trials, pools) from (trials, items)"""
        return _sum_pools(self.design.graph, amounts)

    def part(self, rows: slice) -> "Trials":
        part = copy(self)
        block, part.skip = divmod(self.skip + rows.start, BLOCK)
        part.first, part.size = self.first + rows.start, rows.stop - rows.start
        part.truth = self.truth[block : block - (-(part.skip + part.size) // BLOCK)]
        vars(part).pop("counts", None)
        return part

    def alone(self, repeat: int = 0) -> "Trials":
        """The same samples, each in a pool of its own, with fresh noise for each repeat."""
        return self._again(_one_each(self.design.n_items), _RETEST_NOISE + repeat * _NOISE_SPAN)

    def pooled(self, design: Design, later_round: int) -> "Trials":
        """The same samples in other pools, with fresh noise for each round."""
        return self._again(design, _POOLED_NOISE + later_round * _NOISE_SPAN)

    def _again(self, design: Design, noise: int) -> "Trials":
        again = copy(self)
        again.design, again._noise = design, noise
        vars(again).pop("counts", None)
        return again

    def item_fractions(self) -> Floats:
        """(trials, items) uniform numbers, for whatever sets one defective apart from another."""
        fractions = np.empty((self.size, self.design.n_items))
        _fill_fractions(self.key, self.first, _ITEM_NOISE, fractions)
        return fractions

    def fractions(self, per_pool: int) -> Floats:
        """(trials, pools, per_pool) uniform numbers, for the tests' noise."""
        fractions = np.empty((self.size, self.design.n_pools * per_pool))
        _fill_fractions(self.key, self.first, self._noise, fractions)
        return fractions.reshape(self.size, -1, per_pool)


@lru_cache(maxsize=4)
def _one_each(n_items: int) -> Design:
    return Design(
        n_items, np.arange(n_items + 1, dtype=np.int32), np.arange(n_items, dtype=np.int32)
    )


def normal(fractions: Floats) -> Floats:
    """A standard normal number from the first two uniform ones on the last axis."""
    radius = np.sqrt(-2 * np.log(fractions[..., 0]))
    return np.asarray(radius * np.cos(2 * np.pi * fractions[..., 1]))


@kernel
def draw_defectives(key: Word, prevalence: float, first_block: int, truth: Words) -> None:
    """Fill `truth`, which is (blocks, items).

    Each trial compares a random fraction with the prevalence, bit by bit from the top. A random
    word gives the next bit to all 64, and decides half of those still level.
    """
    digits = np.uint64(min(prevalence, 1 - 2.0**-53) * 2.0**63) << np.uint64(1)
    level = np.empty(truth.shape[1], np.uint64)
    for block in range(len(truth)):
        block_key, row = random_word(key, 2 * (first_block + block)), truth[block]
        for item in range(len(row)):  # no branches, so that this loop runs on vectors
            below, tied = np.uint64(0), ~np.uint64(0)
            for place in range(_EAGER_BITS):
                below, tied = _compare(block_key, item, place, digits, below, tied)
            row[item], level[item] = below, tied
        for item in range(len(row)):
            tied, place = level[item], _EAGER_BITS
            while tied and place < 64:
                row[item], tied = _compare(block_key, item, place, digits, row[item], tied)
                place += 1


@inline
def _compare(
    key: Word, item: int, place: int, digits: Word, below: Word, tied: Word
) -> tuple[Word, Word]:
    bits = random_word(key, item * 64 + place)
    digit = np.uint64(0) - (digits >> np.uint64(63 - place) & np.uint64(1))
    return below | (tied & digit & ~bits), tied & ~(digit ^ bits)


@kernel
def count_pools(graph: Graph, truth: Words, work: Singles, counts: Singles) -> None:
    """Fill `counts`, which is (64 x blocks, pools). `work` is a lane array with a row per pool."""
    one = constant(work, 1.0)
    for block in range(len(truth)):
        row = truth[block]
        for shift in range(0, BLOCK, LANES):
            for pool in range(len(work)):
                count = constant(work, 0.0)
                for pair in range(
                    np.uint32(graph.pool_start[pool]), np.uint32(graph.pool_start[pool + 1])
                ):
                    bits = np.int64(row[np.uint32(graph.pool_items[pair])]) >> shift
                    count = where(bits, count + one, count)
                store(work, pool, count)
            for lane in range(LANES):
                plate = counts[block * BLOCK + shift + lane]
                for pool in range(len(work)):
                    plate[pool] = work[pool, lane]


@kernel
def _unpack(words: Words, skip: int, flags: Flags) -> None:
    for row in range(len(flags)):
        block, bit = words[(skip + row) // BLOCK], np.uint64(1) << np.uint64((skip + row) % BLOCK)
        for item in range(len(block)):
            flags[row, item] = block[item] & bit != 0


@kernel
def _fill_fractions(key: Word, first: int, offset: int, fractions: Floats) -> None:
    for row in range(len(fractions)):
        noise_key = random_word(key, 2 * (first + row) + 1)
        for place in range(fractions.shape[1]):
            fractions[row, place] = random_fraction(noise_key, offset + place)


@kernel
def _sum_pools(graph: Graph, amounts: Floats) -> Floats:
    sums = np.zeros((len(amounts), len(graph.pool_start) - 1))
    for row in range(len(amounts)):
        for item, amount in enumerate(amounts[row]):
            if amount:
                for place in range(graph.item_start[item], graph.item_start[item + 1]):
                    sums[row, graph.item_pools[place]] += amount
    return sums
