"""Exact search: every defective vector that fits a noiseless plate, depth first."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes, Singles, States
from app.engine.core.jit import inline, kernel
from app.engine.propagation.problem import OPEN, Problem, components
from app.engine.solvers.narrow import Narrow, choose, is_narrow, narrow_board, settle, write_states
from app.engine.solvers.peeling import Board, assign, empty_board, places, propagate, undo

SEEN_CLEAN, SEEN_DEFECTIVE, SEEN_BOTH = 1, 2, 3
_LOOKS_PER_STEP = 8  # looking at an item costs about this much less than assigning it
# How tight a pool is that has room for a more clean and b more defective items.
_URGENCY = np.array(
    [[1 / math.sqrt(math.comb(a + b, b)) for b in range(16)] for a in range(16)], np.float32
)


class Findings(NamedTuple):
    """By item. Each independent part of the plate is searched on its own."""

    complete: Flags  # the item's part was searched to the end
    seen: States  # the states that it takes in the solutions found
    best: States  # its state in the likeliest of them, or OPEN if there is none
    posteriors: Floats  # over the solutions found, weighted by the priors


@kernel
def no_findings(n_items: int) -> Findings:
    best = np.empty(n_items, np.int8)
    for item in range(n_items):
        best[item] = OPEN
    return Findings(
        np.zeros(n_items, np.bool_), np.zeros(n_items, np.int8), best, np.zeros(n_items)
    )


@kernel
def search(problem: Problem, first_try: States, budget: int) -> tuple[Findings, bool, int]:
    """Search a peeled problem. Gives the findings, False if nothing fits, and the steps left."""
    n_items = len(problem.logits)
    board, parts, found = empty_board(problem), components(problem.graph), no_findings(n_items)
    stack, urgency = np.empty(n_items, np.int32), np.empty(len(board.unknown), np.float32)
    open_items, bit_of = np.empty(n_items, np.int32), np.empty(len(board.unknown), np.int32)
    # Small parts go first, so that a hopeless one cannot spend their budget.
    for smaller, largest in ((0, 16), (16, 256), (256, n_items)):
        for part in range(len(parts.item_start) - 1):
            items = parts.items[parts.item_start[part] : parts.item_start[part + 1]]
            pools = parts.pools[parts.pool_start[part] : parts.pool_start[part + 1]]
            # The second test: the budget would not last for one way down.
            if not smaller < len(items) <= largest or len(items) ** 2 > 64 * budget:
                continue
            if is_narrow(board, pools):
                narrow = narrow_board(board, items, pools, bit_of)
                spent, complete = _explore_narrow(
                    narrow, items, problem.logits, first_try, (stack, board.states), found, budget
                )
            else:
                work = stack, urgency, open_items
                spent, complete = _explore(
                    board, (items, pools), problem.logits, first_try, work, found, budget
                )
            budget -= spent if len(pools) else 0
            if complete and found.best[items[0]] == OPEN:
                return found, False, budget
            for item in items:
                found.complete[item] = complete
    return found, True, max(budget, 0)


@inline
def _explore(
    board: Board,
    part: tuple[Indexes, Indexes],
    logits: Floats,
    first_try: States,
    work: tuple[Indexes, Singles, Indexes],
    found: Findings,
    budget: int,
) -> tuple[int, bool]:
    items, pools = part
    stack, urgency, open_items = work  # the stack holds where each choice with an untried side sits
    depth, length, steps, possible = 0, 0, 0, True
    total, peak = 0.0, -np.inf
    while steps < budget or not len(pools):
        if possible and length < len(items):
            item = _choose(board, items, pools, urgency, open_items)
            stack[depth], state = length, first_try[item]
            depth += 1
            steps += len(items) // _LOOKS_PER_STEP
        else:
            if possible:
                total, peak = _record(board.states, items, logits, found, total, peak)
                steps += len(items) // _LOOKS_PER_STEP
            depth -= 1
            if depth < 0:
                break
            item = board.trail[stack[depth]]
            state = 1 - board.states[item]
            undo(board, length, stack[depth])
            length = stack[depth]
        grown, possible = propagate(board, length, assign(board, length, item, state))
        steps, length = steps + grown - length, grown
    undo(board, length, 0)
    for item in items:
        found.posteriors[item] /= max(total, 1.0)
    return steps, depth < 0


@inline
def _explore_narrow(
    narrow: Narrow,
    items: Indexes,
    logits: Floats,
    first_try: States,
    work: tuple[Indexes, States],
    found: Findings,
    budget: int,
) -> tuple[int, bool]:
    """The same walk. The state before each choice is kept, so there is nothing to undo."""
    stack, states = work
    depth, steps, possible = 0, 0, True
    total, peak = 0.0, -np.inf
    while steps < budget:
        place = choose(narrow, depth) if possible else -1
        if place >= 0:
            stack[depth], depth = place, depth + 1
            spent, possible = settle(narrow, depth - 1, depth, place, first_try[items[place]])
        else:
            if possible:
                write_states(narrow, depth, items, states)
                total, peak = _record(states, items, logits, found, total, peak)
                steps += len(items) // _LOOKS_PER_STEP
            depth -= 1
            if depth < 0:
                break
            place = stack[depth]
            spent, possible = settle(narrow, depth, depth, place, 1 - first_try[items[place]])
        steps += spent
    for item in items:
        found.posteriors[item] /= max(total, 1.0)
    return steps, depth < 0


@inline
def _choose(
    board: Board, items: Indexes, pools: Indexes, urgency: Singles, open_items: Indexes
) -> int:
    """The open item whose pools have the fewest ways left."""
    for pool in pools:
        at = np.uint32(pool)
        urgency[at] = _URGENCY[
            np.uint32(min(board.slack[0, at], 15)), np.uint32(min(board.slack[1, at], 15))
        ]
    chosen, best, count = np.int32(-1), np.float32(-1), np.uint32(0)
    for item in items:  # with no branch, since which are open cannot be predicted
        open_items[count] = item
        count += np.uint32(board.states[np.uint32(item)] == OPEN)
    for at in open_items[:count]:
        score = np.float32(0)
        for place in places(board.graph, at):
            score += urgency[np.uint32(board.graph.item_pools[place])]
        chosen, best = at if score > best else chosen, max(score, best)
    return int(chosen)


@inline
def _record(
    states: States, items: Indexes, logits: Floats, found: Findings, total: float, peak: float
) -> tuple[float, float]:
    """Add a solution. Sums are kept relative to `peak`, the log weight of the best so far."""
    log_prior = 0.0
    for item in items:
        log_prior += logits[item] * states[item]
    if log_prior > peak:
        shrink, peak = math.exp(peak - log_prior), log_prior
        total *= shrink
        for item in items:
            found.posteriors[item] *= shrink
            found.best[item] = states[item]
    weight = math.exp(log_prior - peak)
    for item in items:
        found.posteriors[item] += weight * states[item]
        found.seen[item] |= 1 << states[item]
    return total + weight, peak
