"""Passing messages until they settle, and second opinions on what they settle on."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes, Singles
from app.engine.core.jit import inline, kernel, subroutine
from app.engine.design import Graph
from app.engine.loads.levels import AMPLIFIED, SILENT, UNTESTED, Levels, Likelihoods
from app.engine.loads.pool_update import (
    MEMBERS,
    MESSAGE,
    MOST_ODDS,
    LoadState,
    gather,
    misfit,
    update_pool,
)
from app.engine.loads.rows import make_rows, overlap
from app.engine.loads.vectors import aligned, read, write
from app.engine.propagation.simd import FLUSH_DENORMALS, LANES, swap_float_mode

# A pool is updated again once its items' beliefs have moved this far on average.
_TOLERANCE, _ROUGH_TOLERANCE = 0.0012, 0.008
_HEED = (0.0, 0.2, 1.0)  # by the pool's kind: what a silent pool says hardly depends on its items
_NO_CHANGE = 1e-5
_UNSETTLED = 0.1  # a belief that still moves this far in the last pass
_DAMPING, _UNDAMPED_PASSES = 0.3, 6
_RIVAL_PASSES = 6
_SURE_ODDS = 9.0
# A rival is dropped once it is less likely by this much, as a log. It gets more room at first.
_HOPELESS, _HEAD_START = 6.0, 6.0


class Beliefs(NamedTuple):
    posteriors: Floats  # (items,)
    levels: Floats  # (items,) the mean level of load, if positive
    misfits: Floats  # (pools,)
    passes: int
    settled: bool
    cut_short: bool  # the additions ran out


class Agenda(NamedTuple):
    """The pools that wait for an update, and what to put back after a rival has been weighed."""

    waiting: Indexes  # a ring
    ends: Indexes  # its head, its length, and the length of `changed`
    moved: Floats  # (pools,) infinite while the pool waits
    heed: Floats  # (pools,) what a change in one of its items adds to `moved`
    changed: Indexes
    is_changed: Flags  # (pools,)
    messages: Singles  # as they were


@kernel
def propagate(
    graph: Graph,
    levels: Levels,
    likelihoods: Likelihoods,
    prior_odds: Floats,
    limits: tuple[int, float, int],
    additions: float,
) -> Beliefs:
    """`limits` are the passes, the damping, and the pairs that second opinions may visit.

    Nearly all the time of a crowded plate goes on adding items to loads, which `additions` bounds.
    """
    max_passes, damping, budget = limits
    n_items, n_pools, n_pairs = len(prior_odds), len(likelihoods.kinds), len(graph.pool_items)
    plate, mode = _plate(graph, levels, likelihoods, prior_odds), swap_float_mode(FLUSH_DENORMALS)
    plate.additions[0] = additions
    agenda = Agenda(
        np.empty(n_pools, np.int32),
        np.zeros(3, np.int32),
        np.zeros(n_pools),
        np.zeros(n_pools),
        np.empty(n_pools, np.int32),
        np.ones(n_pools, np.bool_),
        np.empty((n_pairs if budget else 0, len(levels.copies)), np.float32),
    )
    for kind in (SILENT, AMPLIFIED):  # the silent pools rule out most items, and cheaply
        for pool in range(n_pools):
            if likelihoods.kinds[pool] == kind:
                size = graph.pool_start[pool + 1] - graph.pool_start[pool]
                agenda.heed[pool] = _HEED[kind] / size
                _nudge(agenda, pool, 1.0, 0.0)
    passes, largest = 0, 0.0
    while agenda.ends[1] and passes < max_passes and plate.additions[0] > 0:
        eased = min(_DAMPING * (passes // _UNDAMPED_PASSES), 0.6)
        _, _, largest = _run_pass(plate, agenda, max(damping, eased) if passes else 0.0, _TOLERANCE)
        passes += 1
    settled = not agenda.ends[1] or largest < _UNSETTLED
    posteriors, mean_levels, misfits = np.empty(n_items), np.empty(n_items), np.zeros(n_pools)
    beliefs = Beliefs(posteriors, mean_levels, misfits, passes, settled, False)
    for item in range(n_items):
        beliefs.posteriors[item] = plate.odds[item] / (1 + plate.odds[item])
        beliefs.levels[item] = _mean_level(plate, item)
    for pool in range(n_pools):
        if likelihoods.kinds[pool] != UNTESTED:
            beliefs.misfits[pool] = misfit(plate, pool)
    if budget:
        _weigh_rivals(plate, agenda, beliefs, budget)
    swap_float_mode(mode)
    return Beliefs(posteriors, mean_levels, misfits, passes, settled, plate.additions[0] <= 0)


@kernel
def _plate(graph: Graph, levels: Levels, likelihoods: Likelihoods, prior_odds: Floats) -> LoadState:
    n_pairs, n_pools, largest = len(graph.pool_items), len(likelihoods.kinds), 0
    item_pairs, filled = np.empty(n_pairs, np.int32), graph.item_start.copy()
    for pair, item in enumerate(graph.pool_items):
        item_pairs[filled[item]] = pair
        filled[item] += 1
    for pool in range(n_pools):
        largest = max(largest, graph.pool_start[pool + 1] - graph.pool_start[pool])
    return LoadState(
        graph,
        item_pairs,
        levels,
        likelihoods,
        prior_odds.copy(),
        aligned((n_pairs + 1) * len(levels.copies), 1.0).reshape(n_pairs + 1, -1),
        prior_odds.copy(),
        np.zeros(n_pools),
        np.zeros(n_pools),
        np.zeros(1),
        make_rows(levels, MEMBERS + 2 * (largest + 1)),
        np.empty(largest + 1, np.int32),
        np.empty(largest),
        np.empty(largest),
    )


@inline
def _nudge(agenda: Agenda, pool: int | np.uint32, change: float, tolerance: float) -> None:
    agenda.moved[pool] += change
    if tolerance < agenda.moved[pool] < np.inf:
        agenda.moved[pool] = np.inf
        agenda.waiting[(agenda.ends[0] + agenda.ends[1]) % len(agenda.waiting)] = pool
        agenda.ends[1] += 1


@inline
def _next_pool(agenda: Agenda) -> int:
    pool: int = agenda.waiting[agenda.ends[0]]
    agenda.ends[0], agenda.ends[1] = (agenda.ends[0] + 1) % len(agenda.waiting), agenda.ends[1] - 1
    agenda.moved[pool] = 0.0
    return pool


@subroutine
def _run_pass(
    plate: LoadState, agenda: Agenda, damping: float, tolerance: float
) -> tuple[float, int, float]:
    """Gives the rise in log likelihood, the pairs visited, and the largest change of a belief."""
    graph, rise, visited, largest = plate.graph, 0.0, 0, 0.0
    for _ in range(agenda.ends[1]):
        pool = _next_pool(agenda)
        first, stop = graph.pool_start[pool], graph.pool_start[pool + 1]
        if not agenda.is_changed[pool]:
            agenda.is_changed[pool], agenda.changed[agenda.ends[2]] = True, pool
            agenda.ends[2] += 1
            _copy_messages(plate.messages, agenda.messages, first, stop)
        rise += update_pool(plate, pool, damping)
        visited += stop - first
        for member in range(np.uint32(stop - first)):
            item, change = (
                np.uint32(graph.pool_items[np.uint32(first) + member]),
                plate.changes[member],
            )
            largest = max(largest, change)
            if change < _NO_CHANGE:
                continue
            for place in range(
                np.uint32(graph.item_start[item]), np.uint32(graph.item_start[item + 1])
            ):
                other = np.uint32(graph.item_pools[place])
                if other != pool or damping:
                    _nudge(agenda, other, change * agenda.heed[other], tolerance)
    return rise, visited, largest


@inline
def _copy_messages(source: Singles, target: Singles, first: int, stop: int) -> None:
    for place in range(first * source.shape[1], stop * source.shape[1], LANES):
        write(target, place, read(source, place))


@inline
def _mean_level(plate: LoadState, item: int) -> float:
    gather(plate, item, len(plate.item_pairs), MESSAGE)
    rows, powers = plate.rows, plate.levels.powers
    return overlap(rows, MESSAGE, powers, rows.width) / max(
        overlap(rows, MESSAGE, powers, 0), 1e-300
    )


@kernel
def _weigh_rivals(plate: LoadState, agenda: Agenda, beliefs: Beliefs, budget: int) -> None:
    """Messages tend to pick one of two explanations and be sure of it. So each positive in turn is
    taken as clean, and the explanation that then appears gets the weight of its likelihood.
    """
    graph, odds, scales = plate.graph, plate.odds.copy(), plate.scales.copy()
    first_opinion = beliefs.posteriors.copy()
    while agenda.ends[1]:
        _next_pool(agenda)
    agenda.is_changed[:] = False
    for item in range(len(odds)):
        prior = plate.prior_odds[item]
        if odds[item] < _SURE_ODDS or prior >= MOST_ODDS or min(budget, plate.additions[0]) <= 0:
            continue
        plate.prior_odds[item] = plate.odds[item] = 0.0
        for place in range(graph.item_start[item], graph.item_start[item + 1]):
            if plate.likelihoods.kinds[graph.item_pools[place]] != UNTESTED:
                _nudge(agenda, graph.item_pools[place], 1.0, 0.0)
        log_weight, passes = -math.log1p(odds[item]), 0
        while agenda.ends[1] and passes < _RIVAL_PASSES:
            rise, visited, _ = _run_pass(plate, agenda, 0.0, _ROUGH_TOLERANCE)
            log_weight, budget, passes = log_weight + rise, budget - visited, passes + 1
            if log_weight < -_HOPELESS - _HEAD_START / passes:
                break
        # The first opinion has already allowed something for the item's being clean.
        share = 1 - 1 / (first_opinion[item] + math.exp(min(log_weight, 30.0)))
        changed = agenda.changed[: agenda.ends[2]]
        for pool in changed:
            for pair in range(graph.pool_start[pool], graph.pool_start[pool + 1]):
                _mix_in(plate, beliefs, first_opinion, graph.pool_items[pair], share)
        while agenda.ends[1]:
            _next_pool(agenda)
        for pool in changed:
            first, stop = graph.pool_start[pool], graph.pool_start[pool + 1]
            _copy_messages(agenda.messages, plate.messages, first, stop)
            for pair in range(first, stop):
                plate.odds[graph.pool_items[pair]] = odds[graph.pool_items[pair]]
            plate.scales[pool], agenda.is_changed[pool] = scales[pool], False
        plate.prior_odds[item], plate.odds[item], agenda.ends[2] = prior, odds[item], 0


@inline
def _mix_in(
    plate: LoadState, beliefs: Beliefs, first_opinion: Floats, item: int, share: float
) -> None:
    """Several positives may lead to the same rival, so the largest correction alone is kept."""
    before, rival = first_opinion[item], plate.odds[item] / (1 + plate.odds[item])
    correction = max(share, 0.0) * (rival - before)
    if abs(correction) > abs(beliefs.posteriors[item] - before):
        beliefs.posteriors[item] = before + correction
        if correction > max(before, 1e-3):
            beliefs.levels[item] = _mean_level(plate, item)
