"""Peeling: where a pool's count leaves its open items no choice, they are known.

Everything that it concludes is proved. The exact search uses it as its propagation.
"""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Indexes, States
from app.engine.core.jit import inline, kernel
from app.engine.design import Graph
from app.engine.propagation.problem import OPEN, Problem, log_weight


class Board(NamedTuple):
    """A partial assignment, which can be taken back in reverse order."""

    graph: Graph
    states: States  # (items,)
    slack: Indexes  # (2, pools) how many more clean, and defective, items each pool can take
    unknown: Indexes  # (pools,) open items
    trail: Indexes  # (items,) the assigned items, in order


@kernel
def empty_board(problem: Problem) -> Board:
    graph, evidence, logits = problem
    n_pools = len(evidence.low)
    slack, unknown = np.empty((2, n_pools), np.int32), np.empty(n_pools, np.int32)
    for pool in range(n_pools):
        unknown[pool] = graph.pool_start[pool + 1] - graph.pool_start[pool]
        slack[0, pool], slack[1, pool] = unknown[pool] - evidence.low[pool], evidence.high[pool]
    states = np.empty(len(logits), np.int8)
    for item in range(len(states)):
        states[item] = OPEN
    return Board(graph, states, slack, unknown, np.empty(len(logits), np.int32))


@inline
def places(graph: Graph, item: int) -> range:
    index = np.uint64(item)
    return range(
        np.uint32(graph.item_start[index]), np.uint32(graph.item_start[index + np.uint64(1)])
    )


@inline
def assign(board: Board, length: int, item: int, state: int) -> int:
    """Set an item, and give the trail's new length."""
    board.states[np.uint64(item)], board.trail[np.uint64(length)] = state, item
    for place in places(board.graph, item):
        pool = np.uint32(board.graph.item_pools[place])
        board.slack[np.uint64(state), pool] -= 1
        board.unknown[pool] -= 1
    return length + 1


@inline
def undo(board: Board, length: int, keep: int) -> None:
    for position in range(np.uint64(keep), np.uint64(length)):
        item = np.uint32(board.trail[position])
        state, board.states[item] = np.uint8(board.states[item]), OPEN
        for place in places(board.graph, item):  # type: ignore[arg-type]
            pool = np.uint32(board.graph.item_pools[place])
            board.slack[state, pool] += 1
            board.unknown[pool] += 1


@inline
def propagate(board: Board, head: int, length: int) -> tuple[int, bool]:
    """Follow up the trail from `head`. Gives its new length, and False on a contradiction."""
    while head < length:
        item = board.trail[np.uint64(head)]
        state, head = board.states[np.uint32(item)], head + 1
        for place in places(board.graph, item):
            pool = np.uint32(board.graph.item_pools[place])
            slack = board.slack[np.uint8(state), pool]
            if slack < 0:
                return length, False
            if slack == 0 and board.unknown[pool]:
                length = _fill(board, length, board.graph.item_pools[place], 1 - state)
    return length, True


@inline
def _fill(board: Board, length: int, pool: int, state: int) -> int:
    graph = board.graph
    for pair in range(np.uint32(graph.pool_start[pool]), np.uint32(graph.pool_start[pool + 1])):
        item = graph.pool_items[pair]
        if board.states[np.uint32(item)] == OPEN:
            length = assign(board, length, item, state)
    return length


@kernel
def peel(problem: Problem) -> tuple[States, bool]:
    """The states that follow from the results and from priors of 0 or 1; False if none fits."""
    board, length = empty_board(problem), 0
    for item, logit in enumerate(problem.logits):
        if abs(logit) == np.inf:
            length = assign(board, length, item, 1 if logit > 0 else 0)
    for pool in range(len(board.unknown)):
        if problem.evidence.low[pool] > problem.evidence.high[pool]:
            return board.states, False
        for state in range(2):
            if board.slack[state, pool] == 0 and board.unknown[pool]:
                length = _fill(board, length, pool, 1 - state)
    possible = propagate(board, 0, length)[1]
    for pool in range(len(board.unknown)):  # a confusion matrix can rule out counts in mid-range
        count = problem.evidence.high[pool] - board.slack[1, pool]
        possible &= board.unknown[pool] > 0 or log_weight(problem.evidence, pool, count) > -np.inf
    return board.states, possible
