"""Pooling the samples in doubt for a round that is not the last.

A test is worth the positives that it is expected to reveal: the sum, over its members, of the
chance that each is positive times the chance that a copy of it reaches the well. A test is made if
it is worth more than the price, or holds an item that cannot be called without it.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes
from app.engine.core.jit import inline, kernel
from app.engine.design import Graph

LARGEST_GROUP = 16
_MOST_POSITIVES = 0.5  # expected in one group, for any one target
_OPEN_GROUPS = 64  # an item is offered only to the latest groups, so that the work stays linear
# Two members of one positive pool compete to explain it, so a test should tell them apart.
_RIVALRY = 0.5


class Candidates(NamedTuple):
    """The items that may be pooled, the likeliest first. The arrays have a row for each."""

    items: Indexes
    chances: Floats  # (candidates, targets)
    stakes: Floats  # the same, but 0 for a target that has no use for the test
    copies: Floats  # (candidates, targets) in a well of the item alone, if it is positive
    needed: Flags


@kernel
def group(candidates: Candidates, graph: Graph, lit: Flags, price: float) -> Indexes:
    """Each candidate's test, counted from 0, or -1. `lit` marks the pools that were positive."""
    count, largest = len(candidates.items), 1
    # No larger than the first round's pools, which keep to the dilution that the lab allows.
    for pool in range(len(graph.pool_start) - 1):
        size = graph.pool_start[pool + 1] - graph.pool_start[pool]
        largest = min(max(largest, size), LARGEST_GROUP)
    members, sizes = np.empty((count, LARGEST_GROUP), np.int32), np.zeros(count, np.int32)
    worth, needed, n_groups = np.zeros(count), np.zeros(count, np.bool_), 0
    for row in range(count):
        alone = _worth(candidates, row, 1)
        best, best_gain, best_worth = n_groups, alone - price, alone
        if not candidates.needed[row]:
            best_gain = max(best_gain, 0.0)  # a group that is not worth its price is not made
        for at in range(max(n_groups - _OPEN_GROUPS, 0), n_groups):
            held = members[at, : sizes[at]]
            if len(held) == largest or not _has_room(candidates, held, row):
                continue
            joined = _worth(candidates, row, len(held) + 1)
            own, rivals = joined, 0
            for other in held:
                joined += _worth(candidates, other, len(held) + 1)
                rivals += _are_rivals(graph, lit, candidates.items[row], candidates.items[other])
            gain = joined - worth[at] - _RIVALRY * min(own, price) * rivals / (rivals + 1)
            if gain > best_gain:
                best, best_gain, best_worth = at, gain, joined
        n_groups += best == n_groups
        members[best, sizes[best]] = row
        sizes[best] += 1
        worth[best], needed[best] = best_worth, needed[best] | candidates.needed[row]
    tests, n_tests = np.full(count, -1, np.int32), 0
    for at in range(n_groups):
        if needed[at] or worth[at] > price:
            for row in members[at, : sizes[at]]:
                tests[row] = n_tests
            n_tests += 1
    return tests


@inline
def _worth(candidates: Candidates, row: int, size: int) -> float:
    total = 0.0
    for target in range(candidates.stakes.shape[1]):
        total -= candidates.stakes[row, target] * math.expm1(-candidates.copies[row, target] / size)
    return total


@inline
def _has_room(candidates: Candidates, held: Indexes, row: int) -> bool:
    for target in range(candidates.chances.shape[1]):
        expected = candidates.chances[row, target]
        for other in held:
            expected += candidates.chances[other, target]
        if expected > _MOST_POSITIVES:
            return False
    return True


@inline
def _are_rivals(graph: Graph, lit: Flags, item: int, other: int) -> bool:
    found = False
    for pool in graph.item_pools[graph.item_start[item] : graph.item_start[item + 1]]:
        for theirs in graph.item_pools[graph.item_start[other] : graph.item_start[other + 1]]:
            found |= pool == theirs and lit[pool]
    return found
