"""Counting a decoder's errors on simulated trials, and peeling 64 of them to a word."""

import numpy as np

from app.engine.core.arrays import Flags, Singles, Totals, Words
from app.engine.core.jit import kernel
from app.engine.design import Graph
from app.engine.evidence.draws import BLOCK

DEFECTIVES, MISSES, FALSE_ALARMS, ITERATIONS, RETESTS = range(5)  # the columns of a score sheet
_WORDS = 8  # blocks peeled side by side: one vector register's worth


@kernel
def peel_trials(graph: Graph, truth: Words) -> Words:
    """The items that peeling leaves open, in the layout of `truth`.

    A pool resolves its open items exactly when they are all clean or all defective, which the
    truth tells with no counting.
    """
    blocks, n_items = truth.shape
    left_open = np.empty((blocks, n_items), np.uint64)
    # Row i holds item i's open defectives, then its open cleans.
    opened, mixed = np.zeros((n_items, 2 * _WORDS), np.uint64), np.empty(2 * _WORDS, np.uint64)
    for first in range(0, blocks, _WORDS):
        width = min(_WORDS, blocks - first)
        for word in range(width):
            for item in range(n_items):
                opened[item, word] = truth[first + word, item]
                opened[item, _WORDS + word] = ~truth[first + word, item]
        progress = np.uint64(1)
        while progress:
            progress = np.uint64(0)
            for pool in range(len(graph.pool_start) - 1):
                pairs = range(
                    np.uint32(graph.pool_start[pool]), np.uint32(graph.pool_start[pool + 1])
                )
                for word in range(2 * _WORDS):
                    mixed[word] = 0
                for pair in pairs:
                    for word in range(2 * _WORDS):
                        mixed[word] |= opened[np.uint32(graph.pool_items[pair]), word]
                resolved = np.uint64(0)
                for word in range(_WORDS):
                    resolved |= mixed[word] ^ mixed[_WORDS + word]
                    mixed[word] = mixed[_WORDS + word] = mixed[word] & mixed[_WORDS + word]
                if resolved:
                    progress = resolved
                    for pair in pairs:
                        for word in range(2 * _WORDS):
                            opened[np.uint32(graph.pool_items[pair]), word] &= mixed[word]
        for word in range(width):
            for item in range(n_items):
                left_open[first + word, item] = opened[item, word] | opened[item, _WORDS + word]
    return left_open


@kernel
def count_bits(words: Words, column: int, sheet: Totals) -> None:
    """For each trial, add the number of items whose bit is set to a column of the sheet."""
    for block in range(len(words)):
        row = words[block]
        # Shifted and masked, a word holds 4 counters of 16 bits, for 4 trials.
        for start in range(0, len(row), 0xFFFF):
            part = row[start : start + 0xFFFF]
            for shift in range(16):
                sums = np.uint64(0)
                for item in range(len(part)):
                    sums += part[item] >> np.uint64(shift) & np.uint64(0x0001000100010001)
                for field in range(4):
                    count = sums >> np.uint64(16 * field) & np.uint64(0xFFFF)
                    sheet[block * BLOCK + 16 * field + shift, column] += np.int64(count)


@kernel
def score_odds(
    truth: Words, left_open: Words, skip: int, odds: Singles, finished: Flags, sheet: Totals
) -> None:
    """Score the lanes' beliefs, which start at trial `skip` of `truth`, as the sheet's rows do.

    On a trial that did not finish, only the items that peeling leaves open can be wrong.
    """
    for row in range(len(odds)):
        block, bit = (skip + row) // BLOCK, np.uint64(1) << np.uint64((skip + row) % BLOCK)
        actual, beliefs, opened = truth[block], odds[row], left_open[block]
        done, misses, false_alarms = finished[row], 0, 0
        for item in range(len(actual)):
            defective, called = actual[item] & bit != 0, beliefs[item] > 1
            counted = done | (opened[item] & bit != 0)
            misses += counted & defective & (not called)
            false_alarms += counted & called & (not defective)
        sheet[row, MISSES], sheet[row, FALSE_ALARMS] = misses, false_alarms
