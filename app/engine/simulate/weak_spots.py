"""A design's items that small patterns join, found once for all of its trials."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Indexes, Words
from app.engine.core.jit import kernel
from app.engine.design import Design, Graph
from app.engine.families.overlaps import four_cycles
from app.engine.families.patterns import find_pattern, pattern_search
from app.engine.propagation.problem import subgraph
from app.engine.simulate.scoring import peel_trials
from app.engine.solvers.rivals import LARGEST_NEAR_RIVAL, LARGEST_RIVAL, may_have_twins

_LEAST_STEPS, _STEPS_PER_PAIR = 1_000_000, 200
_FIRST_SHARE = 8  # the first item's search takes about this many times the mean


class WeakSpots(NamedTuple):
    items: Indexes
    graph: Graph  # of those items
    complete: bool  # no other item is in a pattern small enough to move a call of `bp`

    def left_open(self, truth: Words) -> Words:
        """What peeling leaves of these items once all others are known. A rival is among them."""
        return peel_trials(self.graph, truth.take(self.items, axis=1))


@dataclass(frozen=True)
class _Structure:
    """A design as a cache's key: a worker loads it afresh for each chunk."""

    structure_id: str
    graph: Graph = field(compare=False)


def weak_spots(design: Design) -> WeakSpots:
    return _weak_spots(_Structure(design.structure_id, design.graph))


@lru_cache(maxsize=8)
def _weak_spots(structure: _Structure) -> WeakSpots:
    graph = structure.graph
    steps = max(_STEPS_PER_PAIR * len(graph.pool_items), _LEAST_STEPS)
    # If no two items share two pools, each pool of an item needs another item to balance it.
    least_size = 2
    if four_cycles(graph, steps) == (0, True):
        least_size = max(2 * int(np.diff(graph.item_start).min()), 2)
    weak, searched = _in_patterns(graph, least_size, steps)
    items = np.flatnonzero(weak).astype(np.int32)
    return WeakSpots(items, subgraph(graph, items), searched >= LARGEST_NEAR_RIVAL)


@kernel
def _in_patterns(graph: Graph, least_size: int, budget: int) -> tuple[Flags, int]:
    """Twins are always found, and larger patterns while steps last. Also gives the size reached."""
    n_items, search, twinned = (
        len(graph.item_start) - 1,
        pattern_search(graph),
        may_have_twins(graph),
    )
    weak, most_pools = np.zeros(n_items, np.bool_), np.diff(graph.item_start).max()
    for size in range(least_size, LARGEST_RIVAL + 1, 2):
        signs = np.zeros(n_items, np.int8)
        for start in range(n_items):
            if weak[start] or (size == 2 and not twinned[start]):
                continue
            allowed = (
                n_items if size == 2 else min(budget, _FIRST_SHARE * budget // (n_items - start))
            )
            found, steps = find_pattern(graph, signs, start, (size, allowed, most_pools), search)
            if steps >= allowed and not found:
                return weak, size - 2
            budget -= steps
            for item in search.path[:found]:
                weak[item] = True
            signs[start] = 0 if found else 2  # later searches need not pass through it
    return weak, LARGEST_RIVAL
