"""Which trials of exact counts no other vector fits, proved without decoding them."""

import numpy as np

from app.engine.core.arrays import Flags, Totals, Words
from app.engine.core.jit import kernel
from app.engine.design import Graph
from app.engine.evidence.draws import BLOCK, Trials
from app.engine.propagation.problem import CountEvidence, Problem, subgraph, tally
from app.engine.simulate.scoring import count_bits
from app.engine.solvers.search import SEEN_BOTH, search


def open_counts(trials: Trials, left_open: Words) -> Totals:
    """(trials,) how many items each has open."""
    sheet = np.zeros((len(left_open) * BLOCK, 1), np.int64)
    count_bits(left_open, 0, sheet)
    return sheet[trials.skip : trials.skip + trials.size, 0]


def proved_unique(trials: Trials, left_open: Words, chosen: Flags, budget: int) -> Flags:
    """(trials,) those of the `chosen` whose open items a search settles within the budget."""
    proved = chosen.copy()
    _search_each(trials.design.graph, (trials.truth, left_open), trials.skip, budget, proved)
    return proved


@kernel
def _search_each(
    graph: Graph, words: tuple[Words, Words], skip: int, budget: int, proved: Flags
) -> None:
    truth, left_open = words
    n_items, n_pools = truth.shape[1], len(graph.pool_start) - 1
    items, states = np.empty(n_items + 1, np.int32), np.empty(n_items, np.int8)
    counts, ones = np.empty(n_pools, np.int32), np.ones(n_items, np.int8)
    # The search reads only the least and the greatest count.
    evidence, logits = (
        CountEvidence(np.empty(0, np.int32), np.empty(0), counts, counts),
        np.zeros(n_items),
    )
    for row in np.flatnonzero(proved):
        block, bit, size = (skip + row) // BLOCK, np.uint64((skip + row) % BLOCK), 0
        for item in range(n_items):
            items[size] = item
            size += left_open[block, item] >> bit & np.uint64(1) != 0
        for place in range(size):
            states[place] = truth[block, items[place]] >> bit & np.uint64(1)
        part = subgraph(graph, items[:size])
        for pool in range(n_pools):
            counts[pool] = tally(part, states, pool)[0]
        found, _, _ = search(Problem(part, evidence, logits[:size]), ones, budget)
        for place in range(size):
            proved[row] &= found.complete[place] and found.seen[place] != SEEN_BOTH
