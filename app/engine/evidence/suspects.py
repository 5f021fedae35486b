"""Pools whose result is probably wrong."""

import numpy as np

from app.engine.core.arrays import Floats, Indexes
from app.engine.core.jit import kernel
from app.engine.decoders import Auto
from app.engine.design import Design, Graph
from app.engine.propagation.problem import OPEN, CountEvidence, Problem
from app.engine.solvers.peeling import peel
from app.engine.solvers.search import search
from app.engine.solvers.solution import QUICK_STEPS, Part, Solution
from app.engine.solvers.solve import solve
from app.findings import check

_MISCOUNT = np.log(0.005)  # the odds of a count that is off by one
_MISCOUNT_FALL = np.log(0.3)  # and their fall with each further step, down to
_GROSS_MISCOUNT = np.log(1e-4)
_MOST_NAMED = 10
# For leaving out each pool in turn. Either takes about a tenth of a second.
_MOST_PAIRS, _SEARCH_STEPS = 10_000_000, 2_000_000


def name_miscounts(design: Design, problem: Problem, solution: Solution) -> None:
    """Give the solution its suspects, on a noiseless plate that nothing was found to fit.

    If it is proved that some result is wrong, at least one pool is named.
    """
    off, decided = _distances(design, problem)
    if culprits := _sole_culprits(problem):
        solution.suspects = sorted(culprits, key=lambda pool: -off[pool])
    elif solution.status == "inconsistent":
        most = max(_MOST_NAMED, int((off > 0.5).sum()))
        solution.suspects = ranked(off, min(0.5, 0.4 * off.max()))[:most]
    elif decided:  # if not, the plate has too many defectives, and no pool is to blame
        solution.suspects = ranked(off, 0.5)
    if len(culprits) > 1:
        solution.doubts.append(
            check(
                "wrong_pool_not_singled_out",
                "This design cannot single out the pool whose result is wrong: a mistake in any "
                f"one of the {len(culprits)} suspect pools would explain the plate. Check each of "
                "their results against the original, or test them again.",
            )
        )


def _distances(design: Design, problem: Problem) -> tuple[Floats, bool]:
    """How far each pool is from its result, once every result is allowed to be a little off.

    Also gives whether that decided the plate.
    """
    low, high = problem.evidence.low, problem.evidence.high
    softened = problem._replace(evidence=_soften(problem.evidence, design.pool_sizes))
    solution = solve(softened, Auto(search_budget=200_000), noiseless=False)
    counts = expected_counts(design.graph, solution.posteriors)
    off = np.maximum(low - counts, counts - high)
    off[low > high] = np.inf  # repeated tests that disagree
    undecided = np.mean(np.abs(solution.posteriors - 0.5) < 0.49)
    return off, bool(solution.status == "probable" and undecided < 0.1)


def _sole_culprits(problem: Problem) -> list[int]:
    """The pools without which the plate fits. None are sought on a very large plate."""
    n_pools = len(problem.evidence.low)
    if n_pools * max(len(problem.graph.pool_items), 4096) > _MOST_PAIRS:
        return []
    steps = min(_SEARCH_STEPS // n_pools, QUICK_STEPS)
    verdicts = [_fits_without(problem, pool, steps) for pool in range(n_pools)]
    # Where the design is shown to confuse pools, one that a search could not clear stays suspect.
    kept = (True, None) if verdicts.count(True) > 1 else (True,)
    return [pool for pool, verdict in enumerate(verdicts) if verdict in kept]


def _fits_without(problem: Problem, pool: int, steps: int) -> bool | None:
    """None if the search ran out of steps."""
    start, log_weights, low, high = problem.evidence
    log_weights, low, high = log_weights.copy(), low.copy(), high.copy()
    log_weights[start[pool] : start[pool + 1]] = 0.0
    low[pool], high[pool] = 0, problem.graph.pool_start[pool + 1] - problem.graph.pool_start[pool]
    without = problem._replace(evidence=CountEvidence(start, log_weights, low, high))
    states, possible = peel(without)
    if not possible:
        return False
    rest = Part.of(without, states)
    found, possible, _ = search(rest.problem, np.ones(len(rest.items), np.int8), steps)
    if not possible:
        return False
    return True if (found.best != OPEN).all() else None


def ranked(scores: Floats, threshold: float) -> list[int]:
    pools = np.flatnonzero(scores > threshold)
    worst_first: list[int] = pools[np.argsort(-scores[pools], kind="stable")].tolist()
    return worst_first


@kernel
def _soften(evidence: CountEvidence, pool_sizes: Indexes) -> CountEvidence:
    low, high = evidence.low, evidence.high
    weight_start = np.zeros(len(low) + 1, np.int32)
    for pool, size in enumerate(pool_sizes):
        top = 0 if low[pool] > high[pool] else low[pool] if high[pool] == size else high[pool] + 5
        weight_start[pool + 1] = weight_start[pool] + min(top, size) + 1
    log_weights = np.zeros(weight_start[-1])
    for pool in range(len(low)):
        for k in range(weight_start[pool + 1] - weight_start[pool]):
            distance = max(low[pool] - k, k - high[pool])
            if distance > 0 and low[pool] <= high[pool]:
                weight = _MISCOUNT + (distance - 1) * _MISCOUNT_FALL
                log_weights[weight_start[pool] + k] = max(weight, _GROSS_MISCOUNT)
    return CountEvidence(weight_start, log_weights, np.zeros(len(low), np.int32), pool_sizes)


@kernel
def expected_counts(graph: Graph, posteriors: Floats) -> Floats:
    counts = np.zeros(len(graph.pool_start) - 1)
    for pool in range(len(counts)):
        for pair in range(graph.pool_start[pool], graph.pool_start[pool + 1]):
            counts[pool] += posteriors[graph.pool_items[pair]]
    return counts
