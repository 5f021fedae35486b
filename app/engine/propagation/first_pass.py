"""BP on one plate, to the last bit as a sweep's lanes run it.

Near a design's limit, rounding decides which plates BP gets right. So a plate that a sweep could
have drawn takes its calls from the same float32 arithmetic, and float64 only polishes them.
"""

import math
from collections.abc import Sequence

import numpy as np

from app.engine.core.arrays import Floats, Indexes, Singles
from app.engine.core.jit import kernel
from app.engine.design import Design, Graph
from app.engine.propagation.bp import SETTLED, TOLERANCE, Beliefs, Schedule, Start, run_bp
from app.engine.propagation.lane_bp import LaneDecoder, posteriors_of
from app.engine.propagation.lane_evidence import fill_weights
from app.engine.propagation.lane_step import (
    SLOW,
    WIDE_RANGE,
    Lanes,
    graph_fits,
    level_ties,
    make_lanes,
    odds_fit,
    step,
)
from app.engine.propagation.layered import cautious_range
from app.engine.propagation.problem import Problem, components
from app.engine.propagation.simd import FLUSH_DENORMALS, LANES, one_lane_array, swap_float_mode
from app.engine.propagation.two_outcomes import go_on, silence_ratios

TIE = 1e-9  # a posterior this near to one half is an even chance
_POLISH = 0.01  # the most that polishing may move a posterior, but for counts
_IMPLAUSIBLE = 1e-12  # float32 could lose a result that is less likely than this


def stop_and_clip(odds: float, counting: bool) -> tuple[float, tuple[float, float]]:
    """The lanes' tolerance and range of odds, at these prior odds."""
    return (0.0, cautious_range(odds, odds)) if counting else (SETTLED, WIDE_RANGE)


def first_pass(
    problem: Problem, decoder: Schedule, counting: bool, polished: bool
) -> Beliefs | None:
    """None for a plate that is unlike a sweep's, or on which BP is exact."""
    graph, evidence, _ = problem
    if counting and (evidence.low != evidence.high).any():
        return None
    if not graph_fits(graph) or has_no_cycle(graph) or (start := _start(problem)) is None:
        return None
    odds, weights = start
    tolerance, odds_range = stop_and_clip(odds, counting)
    layout = None if counting else evidence.weight_start
    lane = make_lanes(graph, decoder, tolerance, layout, odds_range, one_lane_array)
    lane.evidence[:], lane.layered.beliefs[:] = evidence.low if counting else weights, odds
    iterations, settled = _run(lane)
    first = Beliefs(posteriors_of(lane.layered.beliefs), iterations, settled)
    if not polished:
        return first
    return _polish(problem, decoder, first, odds, lane.layered.messages, counting)


def first_passes(
    design: Design, problems: Sequence[Problem], decoder: Schedule
) -> list[Beliefs | None]:
    """The polished `first_pass` of noisy plates, sixteen at a time. None for those left to it."""
    found: list[Beliefs | None] = [None] * len(problems)
    if len(problems) < LANES // 4 or not graph_fits(design.graph) or has_no_cycle(design.graph):
        return found
    # A pool with no result has fewer weights, and the lanes share one layout.
    layout = max((problem.evidence.weight_start for problem in problems), key=lambda row: row[-1])
    starts = {
        number: start
        for number, problem in enumerate(problems)
        if problem.evidence.weight_start.data == layout.data and (start := _start(problem))
    }
    if not starts:
        return found
    odds, weights = zip(*starts.values(), strict=True)
    priors = np.repeat(np.array(odds, np.float32)[:, None], design.n_items, axis=1)
    results = LaneDecoder(design, decoder, SETTLED, layout).run(np.array(weights), priors, True)
    for row, number in enumerate(starts):
        first, messages = results.beliefs(row), results.messages[row]
        found[number] = _polish(problems[number], decoder, first, odds[row], messages, False)
    return found


def _start(problem: Problem) -> tuple[float, Singles] | None:
    """The prior odds and the weights, if float32 has the range and all items share a prior."""
    graph, evidence, logits = problem
    odds = math.exp(min(logits[0], 700.0))
    if not (odds_fit(odds) and (logits == logits[0]).all()):
        return None
    weights = np.empty(len(evidence.log_weights), np.float32)
    fill_weights(evidence, evidence.weight_start, weights)
    return (odds, weights) if _is_plausible(graph, evidence.weight_start, weights, odds) else None


def _polish(
    problem: Problem,
    decoder: Schedule,
    first: Beliefs,
    odds: float,
    lane_messages: Singles,
    counting: bool,
) -> Beliefs:
    """It goes on in float64 with no clip. Its result stands only if it keeps the calls."""
    if not (left := decoder.max_iterations - first.iterations):
        return first
    messages = lane_messages.astype(np.float64)
    state = _beliefs(problem.graph, odds, messages), messages
    if not decoder.damping and len(ratios := silence_ratios(problem)):
        posteriors, iterations = go_on(problem.graph, ratios, state, (left, TOLERANCE))
    else:
        posteriors, iterations, *_ = run_bp(problem, decoder, start=Start(*state, first.iterations))
    if not _bears_out(first.posteriors, posteriors, math.inf if counting else _POLISH):
        posteriors = first.posteriors
    return Beliefs(posteriors, first.iterations + iterations, first.settled)


@kernel
def _beliefs(graph: Graph, prior_odds: float, messages: Floats) -> Floats:
    """Afresh, since the running products have drifted in float32."""
    beliefs = np.full(len(graph.item_start) - 1, prior_odds)
    for pair, item in enumerate(graph.pool_items):
        beliefs[np.uint32(item)] *= messages[pair]
    return beliefs


@kernel
def _bears_out(first: Floats, second: Floats, reach: float) -> bool:
    agrees = True
    for item in range(len(first)):
        agrees &= (second[item] >= 0.5 + TIE) == (first[item] > 0.5)
        agrees &= abs(second[item] - first[item]) < reach
    return agrees


@kernel
def _run(lane: Lanes) -> tuple[int, bool]:
    float_mode = swap_float_mode(FLUSH_DENORMALS)
    iterations = met = ended = 0
    while not ended and iterations < lane.max_iterations:
        fresh, slow, was_slow = iterations == 0, iterations >= SLOW, iterations > SLOW
        met, ended = step(lane, 1, int(fresh), int(slow), int(was_slow))
        iterations += 1
    if lane.tolerance == 0 and not met:
        level_ties(lane.layered.beliefs)
    swap_float_mode(float_mode)
    return iterations, ended != 0


@kernel
def has_no_cycle(graph: Graph) -> bool:
    n_items, n_pairs = len(graph.item_start) - 1, len(graph.pool_items)
    if n_pairs >= n_items + len(graph.pool_start):
        return False
    parts = components(graph)
    return bool(n_pairs == n_items + parts.pool_start[-1] - (len(parts.item_start) - 1))


@kernel
def _is_plausible(graph: Graph, weight_start: Indexes, weights: Singles, odds: float) -> bool:
    """Whether every pool's result could well come of such prior odds."""
    known_size, none = 0, 1.0
    for pool in range(len(weight_start) - 1):
        size, first = graph.pool_start[pool + 1] - graph.pool_start[pool], weight_start[pool]
        if size != known_size:
            known_size, none = size, (1 + odds) ** -float(size)
        top, chance, rest, likelihood = weight_start[pool + 1] - first - 1, none, 1.0, 0.0
        for k in range(top):
            likelihood, rest = likelihood + chance * weights[first + k], rest - chance
            chance *= odds * (size - k) / (k + 1)
        if likelihood + rest * weights[first + top] < _IMPLAUSIBLE:
            return False
    return True
