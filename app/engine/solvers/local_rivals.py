"""A quick estimate of how well a noisy plate can be explained without each of its positives.

On a large plate, ruling out one item disturbs only a few pools. So BP goes on from where it had
settled, in those pools alone, and its messages are then put back.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes
from app.engine.core.jit import inline, kernel, subroutine
from app.engine.propagation.bp import extent
from app.engine.propagation.pool_update import Scratch, convolve, scratch
from app.engine.propagation.problem import Problem, top_of

_MOST_ODDS, _MOST_LOGIT = 1e30, 600.0
_TOLERANCE = 0.03  # a pool is updated again once its items' posteriors have moved so far in all
_MOST_UPDATES = 200


class _State(NamedTuple):
    problem: Problem
    weights: Floats  # the evidence's, not as logs
    odds: Floats  # (items,) given all the messages
    messages: Floats  # (pairs,) odds, from the pool to the item
    scales: Floats  # (pools,) the log of the factor that makes its messages weigh what it does
    moved: Floats  # (pools,) how far its items' posteriors have moved since its update
    work: Scratch
    limit: float  # messages stay between this and its inverse


def rival_log_masses(problem: Problem, messages: Floats, items: Indexes) -> tuple[Floats, Flags]:
    """For each item, the log weight of the explanation without it, over that of BP's own.

    Also gives whether the disturbance died out. `messages` are BP's, as log odds.
    """
    graph, evidence, logits = problem
    largest, top, factors, _ = extent(problem)
    limit = min(math.log(_MOST_ODDS), _MOST_LOGIT / (factors + 1))
    messages = np.clip(messages, -limit, limit)
    beliefs = np.clip(logits, -limit, limit) + np.bincount(graph.pool_items, messages, len(logits))
    scales, moved = np.zeros((2, len(evidence.low)))
    arrays = np.exp(evidence.log_weights), np.exp(beliefs), np.exp(messages), scales, moved
    return _weigh_each(_State(problem, *arrays, scratch(largest, top), math.exp(limit)), items)


@kernel
def _weigh_each(state: _State, items: Indexes) -> tuple[Floats, Flags]:
    graph = state.problem.graph
    log_masses, died_out = np.empty(len(items)), np.empty(len(items), np.bool_)
    for pool in range(len(state.scales)):
        _update(state, pool)
    odds, messages, scales = state.odds.copy(), state.messages.copy(), state.scales.copy()
    queue = np.empty(_MOST_UPDATES, np.int32)
    for pool in range(len(scales)):
        state.moved[pool] = 0.0
    for place, item in enumerate(items):
        state.odds[item], log_mass, done = 0.0, -math.log1p(odds[item]), 0
        _disturb(state, item, 1.0)
        length = _enqueue(state, item, queue, 0)
        while done < length:
            pool, done = queue[done], done + 1
            log_mass += _update(state, pool)
            for pair in range(graph.pool_start[pool], graph.pool_start[pool + 1]):
                length = _enqueue(state, graph.pool_items[pair], queue, length)
        log_masses[place], died_out[place] = log_mass, length < len(queue)
        for pool in queue[:length]:
            state.scales[pool] = scales[pool]
            for pair in range(graph.pool_start[pool], graph.pool_start[pool + 1]):
                member = graph.pool_items[pair]
                state.messages[pair], state.odds[member] = messages[pair], odds[member]
                for link in range(graph.item_start[member], graph.item_start[member + 1]):
                    state.moved[graph.item_pools[link]] = 0.0
        state.odds[item] = odds[item]
    return log_masses, died_out


@inline
def _disturb(state: _State, item: int | np.uint32, change: float) -> None:
    graph = state.problem.graph
    for place in range(np.uint32(graph.item_start[item]), np.uint32(graph.item_start[item + 1])):
        state.moved[np.uint32(graph.item_pools[place])] += change


@inline
def _enqueue(state: _State, item: int, queue: Indexes, length: int) -> int:
    """Add those of an item's pools that have been disturbed enough, and do not wait yet."""
    graph = state.problem.graph
    for place in range(np.uint32(graph.item_start[item]), np.uint32(graph.item_start[item + 1])):
        pool = np.uint32(graph.item_pools[place])
        if state.moved[pool] > _TOLERANCE and length < len(queue):
            queue[length], state.moved[pool], length = pool, -np.inf, length + 1
    return length


@subroutine
def _update(state: _State, pool: int) -> float:
    """Gives the rise in Bethe's estimate of the log weight of the whole plate."""
    graph, evidence, _ = state.problem
    first, work = graph.pool_start[pool], state.work
    size, items = graph.pool_start[pool + 1] - first, graph.pool_items
    for j in range(np.uint32(size)):
        pair = np.uint32(first + j)
        odds = min(state.odds[np.uint32(items[pair])] / state.messages[pair], _MOST_ODDS)
        work.clean[j] = 1 / (1 + odds)
        work.defective[j] = odds * work.clean[j]
    defective, clean = work.defective[0], work.clean[0]
    convolve(work, size, state.weights, evidence.weight_start[pool], top_of(evidence, pool))
    log_chance = math.log(defective * work.defective[0] + clean * work.clean[0] + 1e-300)
    rise, scale, before, after = log_chance - state.scales[pool], log_chance, 1.0, 1.0
    for j in range(np.uint32(size)):
        pair = np.uint32(first + j)
        item, old = np.uint32(items[pair]), state.odds[np.uint32(items[pair])]
        message = (work.defective[j] + 1e-300) / (work.clean[j] + 1e-300)
        message = min(max(message, 1 / state.limit), state.limit)
        own = old / state.messages[pair]
        state.messages[pair], state.odds[item] = message, own * message
        share = 1 / (1 + own)
        before, after = before * ((1 + old) * share), after * ((1 + own * message) * share)
        _disturb(state, item, abs(1 / (1 + old) - 1 / (1 + own * message)))
        if j % 8 == 7 or j == size - 1:  # before the products can overflow
            rise, scale, before, after = rise - math.log(before), scale - math.log(after), 1.0, 1.0
    state.scales[pool], state.moved[pool] = scale, 0.0
    return float(rise)
