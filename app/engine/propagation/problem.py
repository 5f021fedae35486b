"""A plate as the solvers see it, and the smaller plate that is left once some items are known."""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Floats, Indexes, States
from app.engine.core.jit import inline, kernel
from app.engine.design import Graph

OPEN = -1  # an item's state is OPEN, 0 (clean) or 1 (defective)


class CountEvidence(NamedTuple):
    """What the results say of each pool's count."""

    # Pool p owns `log_weights[weight_start[p]:weight_start[p + 1]]`: the log-likelihood of its
    # results for counts 0, 1, ..., with the largest at 0. Higher counts take the last of them.
    weight_start: Indexes
    log_weights: Floats
    low: Indexes  # (pools,) the least count that is possible
    high: Indexes  # (pools,) and the greatest; below `low` if none is


Evidence = CountEvidence  # its released name


class Problem(NamedTuple):
    graph: Graph
    evidence: CountEvidence
    logits: Floats  # (items,) the log of the prior odds


class Components(NamedTuple):
    """The parts of a graph that share no pool. Part c is `items[item_start[c]:item_start[c+1]]`."""

    item_start: Indexes
    items: Indexes
    pool_start: Indexes
    pools: Indexes


@inline
def log_weight(evidence: CountEvidence, pool: int, count: int) -> float:
    last = evidence.weight_start[pool + 1] - 1
    return float(evidence.log_weights[min(evidence.weight_start[pool] + count, last)])


@inline
def top_of(evidence: CountEvidence, pool: int) -> int:
    """The count from which a pool's weight stays the same."""
    return int(evidence.weight_start[pool + 1] - evidence.weight_start[pool] - 1)


@inline
def tally(graph: Graph, states: States, pool: int) -> tuple[int, int]:
    """How many of a pool's items are defective, and how many are open."""
    ones = unknown = 0
    for pair in range(np.uint32(graph.pool_start[pool]), np.uint32(graph.pool_start[pool + 1])):
        state = states[np.uint32(graph.pool_items[pair])]
        ones, unknown = ones + (state == 1), unknown + (state == OPEN)
    return ones, unknown


@kernel
def fits(problem: Problem, states: States) -> bool:
    """Whether a full set of states gives a possible count in every pool."""
    for pool in range(len(problem.evidence.low)):
        ones, unknown = tally(problem.graph, states, pool)
        if unknown or log_weight(problem.evidence, pool, ones) == -np.inf:
            return False
    return True


@kernel
def restrict(problem: Problem, states: States) -> tuple[Problem, Indexes]:
    """The problem on the open items, and which items those are.

    Pools that no longer say anything are dropped. Items and pools keep their order.
    """
    graph, evidence, logits = problem
    place, items, n_items = np.empty(len(states), np.int32), np.empty(len(states), np.int32), 0
    kept_logits = np.empty(len(states))
    for item in range(len(states)):
        place[item], items[n_items], kept_logits[n_items] = n_items, item, logits[item]
        n_items += states[item] == OPEN
    most = len(evidence.low) + 1
    pool_start, weight_start = np.zeros(most, np.int32), np.zeros(most, np.int32)
    low, high = np.empty(most, np.int32), np.empty(most, np.int32)
    pool_items = np.empty(len(graph.pool_items) + 1, np.int32)
    log_weights = np.empty(len(evidence.log_weights))
    kept = 0
    for pool in range(most - 1):
        ones, unknown = tally(graph, states, pool)
        old_top = top_of(evidence, pool)
        top, row, least, best = min(old_top - ones, unknown), weight_start[kept], np.inf, -np.inf
        for k in range(top + 1):
            log_weights[row + k] = weight = log_weight(evidence, pool, ones + k)
            least, best = min(least, weight), max(best, weight)
        if top <= 0 or (least == best and best > -np.inf):
            continue
        for k in range(top + 1 if best > -np.inf else 0):
            log_weights[row + k] -= best
        pair = pool_start[kept]
        for old in range(graph.pool_start[pool], graph.pool_start[pool + 1]):
            item = graph.pool_items[old]
            pool_items[pair] = place[item]
            pair += states[item] == OPEN
        low[kept] = max(evidence.low[pool] - ones, 0)
        high[kept] = min(evidence.high[pool] - ones, unknown)
        kept += 1
        pool_start[kept], weight_start[kept] = pair, row + top + 1
    return Problem(
        _both_ways(pool_start[: kept + 1], pool_items[: pool_start[kept]], n_items),
        CountEvidence(
            weight_start[: kept + 1], log_weights[: weight_start[kept]], low[:kept], high[:kept]
        ),
        kept_logits[:n_items],
    ), items[:n_items]


@kernel
def _both_ways(pool_start: Indexes, pool_items: Indexes, n_items: int) -> Graph:
    item_start, item_pools = np.zeros(n_items + 2, np.int32), np.empty(len(pool_items), np.int32)
    for item in pool_items:
        item_start[item + 2] += 1
    for item in range(n_items):
        item_start[item + 2] += item_start[item + 1]
    for pool in range(len(pool_start) - 1):
        for pair in range(pool_start[pool], pool_start[pool + 1]):
            item_pools[item_start[pool_items[pair] + 1]] = pool
            item_start[pool_items[pair] + 1] += 1
    return Graph(pool_start, pool_items, item_start[:-1], item_pools)


@kernel
def subgraph(graph: Graph, items: Indexes) -> Graph:
    """These items, numbered by their place, in all the pools. It takes no look at the others."""
    item_start = np.zeros(len(items) + 1, np.int32)
    for place, item in enumerate(items):
        degree = graph.item_start[item + 1] - graph.item_start[item]
        item_start[place + 1] = item_start[place] + degree
    item_pools = np.empty(item_start[-1], np.int32)
    for place, item in enumerate(items):
        for at in range(item_start[place + 1] - item_start[place]):
            item_pools[item_start[place] + at] = graph.item_pools[graph.item_start[item] + at]
    turned = _both_ways(item_start, item_pools, len(graph.pool_start) - 1)
    return Graph(turned.item_start, turned.item_pools, item_start, item_pools)


@kernel
def components(graph: Graph) -> Components:
    n_items, n_pools = len(graph.item_start) - 1, len(graph.pool_start) - 1
    items, pools = np.empty(n_items, np.int32), np.empty(n_pools, np.int32)
    item_start, pool_start = np.zeros(n_items + 1, np.int32), np.zeros(n_items + 1, np.int32)
    item_seen, pool_seen = np.zeros(n_items, np.int8), np.zeros(n_pools, np.int8)
    parts = head = found_items = found_pools = 0
    for root in range(n_items):
        if item_seen[root]:
            continue
        items[found_items], item_seen[root] = root, 1
        found_items += 1
        while head < found_items:
            for place in range(graph.item_start[items[head]], graph.item_start[items[head] + 1]):
                pool = graph.item_pools[place]
                if pool_seen[pool]:
                    continue
                pools[found_pools], pool_seen[pool] = pool, 1
                found_pools += 1
                for pair in range(graph.pool_start[pool], graph.pool_start[pool + 1]):
                    item = graph.pool_items[pair]
                    if not item_seen[item]:
                        items[found_items], item_seen[item] = item, 1
                        found_items += 1
            head += 1
        parts += 1
        item_start[parts], pool_start[parts] = found_items, found_pools
    return Components(item_start[: parts + 1], items, pool_start[: parts + 1], pools)
