"""What a plan is compared with."""

import math

import numpy as np

from app.engine.assays import Assay
from app.engine.core.arrays import Floats


def dorfman_tests(n_items: int, prevalence: float, max_pool_size: int) -> float:
    """Expected error-free tests when each item of a positive pool is then tested alone."""
    return n_items * float(_tests_per_item(prevalence, min(max_pool_size, n_items)).min())


def dorfman_size(prevalence: float, max_pool_size: int) -> int:
    """The pool size that gives those fewest tests. It is 1 where no pool pays."""
    return 1 + int(_tests_per_item(prevalence, max_pool_size).argmin())


def _tests_per_item(prevalence: float, largest: int) -> Floats:
    sizes = np.arange(1, largest + 1)
    return np.asarray(1 / sizes + (sizes > 1) * (1 - (1 - prevalence) ** sizes))


def counting_bound(n_items: int, prevalence: float, max_pool_size: int, assay: Assay) -> int:
    """A plate's entropy over the most that one pool's outcome can tell, at most `n_items`."""
    largest = min(max_pool_size, n_items)
    channel = assay.channel(largest)
    noise, counts, best = _entropy(channel), np.ones(1), 0.0
    for size in range(1, largest + 1):
        counts = np.convolve(counts, [1 - prevalence, prevalence])
        information = _entropy(counts @ channel[: size + 1]) - counts @ noise[: size + 1]
        best = max(best, float(information + (1 - counts[0]) * assay.bits_in_a_signal()))
    needed = n_items * float(_entropy(np.array([prevalence, 1 - prevalence])))
    return n_items if needed >= best * n_items else max(math.ceil(needed / best), 1)


def _entropy(chances: Floats) -> Floats:
    return np.asarray(-(chances * np.log2(np.maximum(chances, 1e-300))).sum(axis=-1))
