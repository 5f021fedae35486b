"""A qPCR well: how it reads a pool, and how likely each reading is.

A load is a number of copies on a scale of doublings: log2(copies).
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Floats, Indexes
from app.engine.core.jit import inline, kernel

_STRAY_LOAD, _STRAY_SPREAD = 1.5, 1.5
_MANY_COPIES = 500.0  # from here on, a rounded normal draw stands in for Poisson's

# The decoder allows for more than is simulated, since real wells do more.
_OUTLIERS, _OUTLIER_RANGE = 0.01, 25.0  # the share of Cts that fall anywhere, and over how far
_CONTAMINATED = 0.05  # likewise, as a share of the strays
_LEAST_CHANCE = 1e-5  # of a dropout or a contamination, so that no one well is a proof
_PLAUSIBLE = 5.0  # standard deviations within which a Ct counts as explained


class WellModel(NamedTuple):
    one_copy_ct: float
    gain: float  # doublings in a cycle
    sigma: float  # cycles
    dropout: float
    stray: float
    cutoff: float  # infinite if there is none
    single_sigma: float  # in place of `sigma`, for a well of one sample
    pool_yield: float  # a pool's copies, over those that dilution alone would leave


Well = WellModel  # its released name


class Signal(NamedTuple):
    """What a working well makes of a pool with some mean number of copies."""

    any_copy: float  # the chance that it gets one
    centre: float  # of the load that it then reads
    variance: float
    unseen: float  # the chance of no copy, or of a Ct past the cutoff


@inline
def load_of(well: WellModel, ct: float) -> float:
    return (well.one_copy_ct - ct) * well.gain


@inline
def diluted(well: WellModel, copies: float, size: int) -> float:
    """The mean copies in a pool's well, if its samples alone would give so many in all."""
    return copies / size * well.pool_yield if size > 1 else copies


@inline
def _sigma(well: WellModel, size: int) -> float:
    return well.single_sigma if size == 1 else well.sigma


@kernel
def read_wells(well: WellModel, copies: Floats, sizes: Indexes, fractions: Floats) -> Floats:
    """Simulated Cts, 0 for no amplification.

    `copies` is (plates, pools), summed over each pool's samples. A well has five `fractions`.
    """
    cts = np.zeros(copies.shape)
    for plate in range(len(cts)):
        for pool, size in enumerate(sizes):
            mean = diluted(well, copies[plate, pool], size)
            cts[plate, pool] = _read_well(well, mean, size, fractions[plate, pool])
    return cts


@inline
def _read_well(well: WellModel, mean: float, size: int, fractions: Floats) -> float:
    fails, stray_draw, count = fractions[0], fractions[1], fractions[2]
    if mean == 0 and stray_draw >= well.stray:
        return 0.0
    radius, angle = math.sqrt(-2 * math.log(fractions[3])), 2 * math.pi * fractions[4]
    # Two independent normals. A stray matters only beside few copies, so they share one.
    noise, spare = radius * math.cos(angle), radius * math.sin(angle)
    copies = 0.0 if fails < well.dropout else _poisson(mean, count, spare)
    if stray_draw < well.stray:
        copies += 2 ** (_STRAY_LOAD + _STRAY_SPREAD * spare)
    if not copies:
        return 0.0
    ct = well.one_copy_ct - math.log2(copies) / well.gain + _sigma(well, size) * noise
    return max(ct, 1.0) if ct < well.cutoff else 0.0


@inline
def _poisson(mean: float, fraction: float, normal: float) -> float:
    if mean >= _MANY_COPIES:
        return float(np.rint(mean + math.sqrt(mean) * normal))
    count, chance = 0.0, math.exp(-mean)
    while fraction > chance > 0:
        fraction, count = fraction - chance, count + 1
        chance *= mean / count
    return count


@inline
def describe(well: WellModel, mean_copies: float, size: int, blur: float) -> Signal:
    """`blur` is the variance that rounding a load to a level adds."""
    any_copy = -math.expm1(-mean_copies) if mean_copies < 20 else 1.0
    variance = (_sigma(well, size) * well.gain) ** 2 + blur + 2.08 * min(1 / mean_copies, 0.4)
    centre = math.log2(mean_copies / any_copy)
    late = 0.0
    if well.cutoff < np.inf:
        z = (load_of(well, well.cutoff) - centre) / math.sqrt(4 * variance)
        z /= math.sqrt(1 + z * z)
        late = max(0.5 + z * (3 - z * z) / 4, 0.0)  # the distribution function of `_student`
    return Signal(any_copy, centre, variance, 1 - any_copy + any_copy * late)


@inline
def failing(well: WellModel) -> float:
    return max(well.dropout, _LEAST_CHANCE)


@inline
def stray_density(well: WellModel, ct: float, size: int) -> float:
    """Of this Ct from a well that got nothing of its pool."""
    variance = _STRAY_SPREAD**2 + (_sigma(well, size) * well.gain) ** 2
    late = math.exp(-((load_of(well, ct) - _STRAY_LOAD) ** 2) / (2 * variance))
    anywhere = max(_CONTAMINATED * well.stray, _LEAST_CHANCE) / _OUTLIER_RANGE
    return well.stray * late / math.sqrt(2 * math.pi * variance) + anywhere


@inline
def likelihood(well: WellModel, ct: float, stray: float, signal: Signal) -> tuple[float, float]:
    """Of a reading, and of that reading with nothing gone wrong. `stray` is its `stray_density`."""
    works = 1 - failing(well)
    if ct == 0:
        return failing(well) + works * signal.unseen, works * signal.unseen
    squared = (load_of(well, ct) - signal.centre) ** 2 / signal.variance
    seen = works * signal.any_copy
    density = (1 - _OUTLIERS) * _student(squared, signal.variance) + _OUTLIERS / _OUTLIER_RANGE
    return seen * density + (1 - seen) * stray, seen * density * (squared < _PLAUSIBLE**2)


@inline
def _student(squared: float, variance: float) -> float:
    """Student's t with 4 degrees of freedom: real wells have such tails."""
    tail = 1 + squared / 4
    return 3 / 8 / (math.sqrt(variance * tail) * tail * tail)
