"""The thresholds of peeling and BP, and the counting bound that no decoder passes."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from pydantic import Field

from app.engine.core.arrays import Floats
from app.engine.core.options import Options
from app.engine.thresholds.degrees import Degrees
from app.engine.thresholds.population import bp_succeeds

_LOWEST, _HIGHEST = 1e-7, 0.5


class Thresholds(Options):
    """The highest prevalence, up to 0.5, that each decodes for very many samples."""

    peeling: float
    bp: float = Field(
        description="Estimated by simulation, to about 1% of its value, and less closely above 0.3."
    )
    counting_bound: float = Field(
        description="Above this, the counts hold less information than the plate does."
    )


def thresholds(degrees: Degrees) -> Thresholds:
    """For exact counts. It takes a few seconds at most."""
    shape = degrees.pools_per_item, degrees.pool_size
    if degrees.pools_per_item == 1:  # nothing tells the items of one pool apart
        return Thresholds(peeling=0, bp=0, counting_bound=0)
    bound = counting_threshold(*shape)
    bp = peeling = peeling_threshold(*shape)
    # With two pools per item, peeling stops only where long chains of items can trade states and
    # leave every count as it was. That stops BP too.
    if degrees.pools_per_item > 2:
        bp = _highest(partial(bp_succeeds, *shape), peeling, bound, 8e-3)
        bp = min(max(_rounded(bp, 3), peeling), bound)
    return Thresholds(peeling=peeling, bp=bp, counting_bound=bound)


def peeling_threshold(pools_per_item: int, pool_size: int) -> float:
    succeeds = partial(_peeling_succeeds, pools_per_item, pool_size)
    return _rounded(_highest(succeeds, _LOWEST, _HIGHEST, 1e-5), 4)


def counting_threshold(pools_per_item: int, pool_size: int) -> float:
    suffice = partial(_counts_suffice, pools_per_item, pool_size)
    return _rounded(_highest(suffice, _LOWEST, _HIGHEST, 1e-5), 4)


def _highest(succeeds: Callable[[float], bool], low: float, high: float, precision: float) -> float:
    """Bisects until the ends differ by the share `precision`."""
    if succeeds(high):
        return high
    while high > low * (1 + precision):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if succeeds(middle) else (low, middle)
    return math.sqrt(low * high)


def _peeling_succeeds(pools_per_item: int, pool_size: int, prevalence: float) -> bool:
    """Whether two steps lower the share of unresolved clean items, whatever it is."""

    def unresolved(blocking: Floats) -> Floats:
        """An item stays so while each other pool has an unresolved item of the opposite state."""
        blocked: Floats = -np.expm1((pool_size - 1) * np.log1p(-blocking))
        return blocked ** (pools_per_item - 1)

    clean = np.geomspace(1e-12, 1, 4000)
    return bool((unresolved(prevalence * unresolved((1 - prevalence) * clean)) < clean).all())


def _counts_suffice(pools_per_item: int, pool_size: int, prevalence: float) -> bool:
    from scipy.special import entr  # slow to import

    item = np.array([1 - prevalence, prevalence])
    count = np.polynomial.polynomial.polypow(item, pool_size)
    return bool(pools_per_item * entr(count).sum() >= pool_size * entr(item).sum())


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
