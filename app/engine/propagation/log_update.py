"""The pool update from log odds to log odds, for plates whose odds would overflow."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Floats
from app.engine.core.jit import inline, kernel
from app.engine.propagation.pool_update import Scratch, convolve, scratch
from app.engine.propagation.problem import CountEvidence, Problem

_SMALLEST_TRUSTED = 1e-250


class LogWork(NamedTuple):
    incoming: Floats  # (largest pool,) log odds
    outgoing: Floats
    weights: Floats  # the evidence's weights, not as logs
    sums: Scratch


def log_work(problem: Problem, largest_pool: int, top: int) -> LogWork:
    weights = np.exp(problem.evidence.log_weights)
    return LogWork(
        np.empty(largest_pool), np.empty(largest_pool), weights, scratch(largest_pool, top)
    )


@kernel
def update_logits(
    work: LogWork, evidence: CountEvidence, pool: int, size: int, unclipped: bool
) -> None:
    """Fill `work.outgoing` from `work.incoming`.

    The sums are redone on logarithms if they underflow, as they do for 400 of 1,000 at 1%. If the
    messages are to stay `unclipped`, the smaller sum of each pair matters as much as the larger.
    """
    first = evidence.weight_start[pool]
    top = evidence.weight_start[pool + 1] - first - 1
    defective, clean = work.sums.defective, work.sums.clean
    trusted = True
    for j in range(size):
        defective[j], clean[j] = chance(work.incoming[j]), chance(-work.incoming[j])
        work.outgoing[j] = 0.0
    if top == 0:
        return
    convolve(work.sums, size, work.weights, first, top)
    for j in range(size):
        sum_to_check = min(defective[j], clean[j]) if unclipped else defective[j] + clean[j]
        trusted &= sum_to_check > _SMALLEST_TRUSTED
        work.outgoing[j] = np.log(defective[j] / clean[j])
    if not trusted:
        _convolve_logs(work.sums, work.incoming, size, evidence.log_weights, first, top)
        for j in range(size):
            work.outgoing[j] = 0.0 if defective[j] == clean[j] else defective[j] - clean[j]


@inline
def chance(logit: float) -> float:
    return 1 / (1 + math.exp(-logit))


@inline
def log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high + math.log1p(math.exp(low - high)) if low > high - 37 else high


@inline
def log_chance(logit: float) -> float:
    return -log_add(0.0, -logit)


@inline
def _convolve_logs(
    work: Scratch, logits: Floats, size: int, log_weights: Floats, first: int, top: int
) -> None:
    """`convolve` on logarithms: ten times slower, and beyond the reach of underflow."""
    defective, clean, before, after = work
    width, last_weight = top + 1, log_weights[first + top]
    for i in range(size):
        defective[i], clean[i] = log_chance(logits[i]), log_chance(-logits[i])
    for k in range(width):
        after[(size - 1) * width + k] = log_weights[first + k]
        before[k] = 0.0 if k == 0 else -np.inf
    for i in range(size - 1, 0, -1):
        p, q, row = defective[i], clean[i], i * width
        for k in range(min(i + 2, top)):
            after[row - width + k] = log_add(q + after[row + k], p + after[row + k + 1])
        after[row - 1] = last_weight
    for i in range(size):
        p, q, row = defective[i], clean[i], i * width
        if_defective = if_clean = before[top] + last_weight
        carry = -np.inf
        for k in range(min(i + 2, top)):
            chance = before[k]
            if_defective = log_add(if_defective, chance + after[row + k + 1])
            if_clean = log_add(if_clean, chance + after[row + k])
            before[k], carry = log_add(q + chance, carry), p + chance
        before[top] = log_add(before[top], carry)
        defective[i], clean[i] = if_defective, if_clean


@inline
def damped_logit(new: float, old: float, damping: float) -> float:
    """The mix of two messages, as probabilities, that keeps the share `damping` of the old one."""
    if damping == 0:
        return new
    keep, take = math.log(damping), math.log1p(-damping)
    defective = log_add(keep + log_chance(old), take + log_chance(new))
    return defective - log_add(keep + log_chance(-old), take + log_chance(-new))
