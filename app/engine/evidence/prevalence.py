"""The prevalence, estimated from a plate's own results."""

import math

import numpy as np

from app.engine.core.arrays import Floats, Indexes
from app.engine.core.jit import inline, kernel
from app.engine.propagation.problem import CountEvidence


@kernel
def estimate_prevalence(evidence: CountEvidence, pool_sizes: Indexes) -> float:
    """The prevalence under which the pools' results, taken as independent, are likeliest.

    Half an item of each kind is added, so that the estimate is never 0 or 1.
    """
    weights = np.empty(len(evidence.log_weights))
    for k in range(len(weights)):
        weights[k] = math.exp(evidence.log_weights[k])
    # A grid finds the peak, since false positives can flatten a whole flank. Halving refines it.
    best, best_score = 0.0, -np.inf
    for step in range(-16, 9):
        score = _score(evidence.weight_start, weights, pool_sizes, float(step))
        if score > best_score:
            best, best_score = float(step), score
    for halving in range(1, 10):
        centre = best
        for logit in (centre - 0.5**halving, centre + 0.5**halving):
            score = _score(evidence.weight_start, weights, pool_sizes, logit)
            if score > best_score:
                best, best_score = logit, score
    return 1 / (1 + math.exp(-best))


@inline
def _score(weight_start: Indexes, weights: Floats, pool_sizes: Indexes, logit: float) -> float:
    odds = math.exp(logit)
    log_clean = -math.log1p(odds)
    total, product = 0.5 * logit + log_clean, 1.0
    known_size, start, chance = -1, 0, 0.0
    for pool in range(len(pool_sizes)):
        size, row = pool_sizes[pool], weight_start[pool]
        top = weight_start[pool + 1] - row - 1
        if size != known_size:
            # The first count whose binomial chance does not underflow, and that chance.
            known_size, start, log_chance = size, 0, size * log_clean
            while log_chance < -700:
                log_chance += math.log((size - start) / (start + 1) * odds)
                start += 1
            chance = math.exp(log_chance)
        likelihood, left, term = 0.0, 1.0, chance
        for k in range(start, top):
            likelihood, left = likelihood + term * weights[row + k], left - term
            term *= (size - k) / (k + 1) * odds
        # Rounding leaves about 1e-16 in `left`, which must not pass for a real chance.
        tail = term if top == size and top >= start else max(left, 0.0)
        product *= max(likelihood + tail * weights[row + top], 1e-200)
        if product < 1e-100:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)
