"""Searches of a design for items whose pools overlap too much."""

import numpy as np

from app.engine.core.arrays import Indexes
from app.engine.core.jit import kernel
from app.engine.design import Design, Graph
from app.engine.families.patterns import find_pattern, pattern_search

_PATTERN_STEPS = 3_000_000


@kernel
def four_cycles(graph: Graph, most_visits: int) -> tuple[int, bool]:
    """Gives the count, and False if it had to stop short."""
    n_items, cycles = len(graph.item_start) - 1, 0
    shared, last_seen_by = np.zeros(n_items, np.int32), np.zeros(n_items, np.int32)
    for item in range(n_items):
        if most_visits < 0:
            return cycles, False
        for pool in graph.item_pools[graph.item_start[item] : graph.item_start[item + 1]]:
            for other in graph.pool_items[graph.pool_start[pool] : graph.pool_start[pool + 1]]:
                if other >= item:
                    break
                if last_seen_by[other] != item:
                    last_seen_by[other], shared[other] = item, 0
                cycles += shared[other]
                shared[other] += 1
                most_visits -= 1
    return cycles, True


def smallest_pattern(design: Design) -> list[int]:
    """The items of one pattern of up to six, or none if a bounded search finds none."""
    return sorted(_first_pattern(design.graph, int(design.pools_per_item.max())).tolist())


@kernel
def _first_pattern(graph: Graph, most_pools: int) -> Indexes:
    n_items, steps = len(graph.item_start) - 1, _PATTERN_STEPS * 3 // max(most_pools, 3)
    search, either = pattern_search(graph), np.zeros(n_items, np.int8)
    for size in range(2, 7):
        for item in range(n_items):
            if steps > 0 and graph.item_start[item] < graph.item_start[item + 1]:
                found, spent = find_pattern(graph, either, item, (size, steps, most_pools), search)
                steps -= spent + 1
                if found:
                    return search.path[:found]
    return search.path[:0]
