"""Layered BP in float64 where pools are only positive or negative, which has a closed form.

It takes about a quarter of the time of the update that serves every assay.
"""

import numpy as np

from app.engine.core.arrays import Floats
from app.engine.core.jit import inline, kernel
from app.engine.design import Graph
from app.engine.propagation.problem import Problem, log_weight, top_of

_LARGEST_LOG_RATIO = 12.0  # past this, the closed form would lose digits to cancellation
_MOST_ODDS, _MOST_PRODUCT = 1e30, 1e200


@kernel
def silence_ratios(problem: Problem) -> Floats:
    """For each pool, its likelihood with no defective over that with some.

    Empty unless the closed form serves the plate.
    """
    ratios, evidence = np.empty(len(problem.evidence.low)), problem.evidence
    for pool in range(len(ratios)):
        log_ratio = log_weight(evidence, pool, 0) - log_weight(evidence, pool, 1)
        if top_of(evidence, pool) > 1 or not abs(log_ratio) < _LARGEST_LOG_RATIO:
            return ratios[:0]
        ratios[pool] = np.exp(log_ratio)
    return ratios


@kernel
def go_on(
    graph: Graph, ratios: Floats, state: tuple[Floats, Floats], stop: tuple[int, float]
) -> tuple[Floats, int]:
    """From these beliefs and messages, as odds. Gives the posteriors and the iterations."""
    (beliefs, messages), (max_iterations, tolerance) = state, stop
    inverses, own = np.empty(len(messages)), np.empty(len(beliefs))
    posteriors, iterations, moving = np.empty(len(beliefs)), 0, 1
    for pair in range(len(messages)):
        inverses[pair] = 1 / messages[pair]
    for item in range(len(beliefs)):
        posteriors[item] = beliefs[item] / (1 + beliefs[item])
    while iterations < max_iterations and moving:
        for pool in range(len(ratios)):
            _update(graph, pool, ratios[pool], (beliefs, inverses, own))
        iterations, moving = iterations + 1, 0
        for item in range(len(beliefs)):
            posterior = beliefs[item] / (1 + beliefs[item])
            moving += abs(posterior - posteriors[item]) > tolerance
            posteriors[item] = posterior
    return posteriors, iterations


@inline
def _update(graph: Graph, pool: int, ratio: float, arrays: tuple[Floats, Floats, Floats]) -> None:
    """An item's message is 1 / (1 + (ratio - 1) x the chance that all the others are clean)."""
    beliefs, inverses, own = arrays
    first, stop = graph.pool_start[pool], graph.pool_start[pool + 1]
    items, inverses = graph.pool_items[first:stop], inverses[first:stop]
    product = 1.0
    for j in range(len(items)):
        own[j] = beliefs[np.uint32(items[j])] * inverses[j]
        product *= 1 + min(own[j], _MOST_ODDS)
    share = (ratio - 1) / min(product, _MOST_PRODUCT)
    for j in range(len(items)):
        inverses[j] = 1 + share * (1 + min(own[j], _MOST_ODDS))
        own[j] /= inverses[j]
    for j in range(len(items)):
        beliefs[np.uint32(items[j])] = own[j]
