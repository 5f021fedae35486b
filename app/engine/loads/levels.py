"""The levels of load that a positive item can have, and each pool's likelihood at each of them."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Floats, Indexes, Singles, States
from app.engine.core.jit import inline, kernel
from app.engine.evidence.readings import Readings
from app.engine.loads.law import NormalLoads, RecordedLoads, positive_before
from app.engine.loads.well import (
    Signal,
    WellModel,
    describe,
    diluted,
    failing,
    likelihood,
    stray_density,
)
from app.engine.propagation.simd import LANES

COARSEST_STEP, FINEST_STEP = 0.5, 0.125
_REACH = 6.0  # doublings: a load this much weaker adds nothing to another
_UNEXPECTED = 0.005  # the share of positives that may have any load, whatever `loads` says
_EARLIEST_CT, _LATEST_CT = 8.0, 45.0  # the levels cover at least these, down to a copy or so

UNTESTED, SILENT, AMPLIFIED = range(3)  # SILENT is one test with no amplification


class Levels(NamedTuple):
    """Evenly spaced loads, from the weakest up. They fill whole vectors."""

    step: float
    copies: Floats  # in a well of the item alone
    prior: Singles  # sums to 1
    powers: Singles  # (2, levels) ones, and the levels' numbers, to take a mean with
    # A load d levels weaker raises a sum by `rise[d]` levels, and `share[d]` of one more.
    rise: Indexes  # only as far as it is not 0
    share: Singles


def step_for(well: WellModel) -> float:
    noise = well.sigma * well.gain
    return COARSEST_STEP if noise >= 0.28 else 0.25 if noise >= 0.14 else FINEST_STEP


@lru_cache(maxsize=16)
def levels_of(well: WellModel, loads: NormalLoads | RecordedLoads, step: float) -> Levels:
    strongest, weakest = loads.span(well.one_copy_ct)
    cycles = step / well.gain
    latest = max(min(well.one_copy_ct - 0.5, _LATEST_CT), weakest)
    latest = min(latest, positive_before(well.cutoff, loads, well.one_copy_ct) - cycles / 2)
    count = LANES * math.ceil(((latest - min(strongest - 1, _EARLIEST_CT)) / cycles + 1) / LANES)
    cts = latest - cycles * np.arange(count)
    shares = loads.shares(np.append(cts[::-1], latest + cycles) - cycles / 2, well.one_copy_ct)
    prior = (1 - _UNEXPECTED) * shares[::-1] / shares.sum() + _UNEXPECTED / count
    return Levels(
        step,
        2 ** ((well.one_copy_ct - cts) * well.gain),
        prior.astype(np.float32),
        np.array([np.ones(count), np.arange(count)], np.float32),
        *sum_tables(step),
    )


def sum_tables(step: float) -> tuple[Indexes, Singles]:
    """The `rise` and `share` of levels."""
    rise = np.log2(1 + 2.0 ** -np.arange(0, _REACH, step)) / step
    return rise[rise >= 1].astype(np.int32), (rise % 1).astype(np.float32)


class Likelihoods(NamedTuple):
    """Each pool's, up to a factor, by the sum of its items' loads."""

    kinds: States  # (pools,)
    # (pools, levels + 1), with no load at all last. For a SILENT pool, it holds the chance that a
    # working well shows nothing, which multiplies over the items.
    total: Singles
    plausible: Singles  # the part of `total` in which no well went wrong
    dropout: float


def weigh_levels(
    well: WellModel, levels: Levels, readings: Readings, sizes: Indexes
) -> Likelihoods:
    return _weigh(well, levels, readings, sizes, sizes.argsort().astype(np.int32))


@inline
def _signal(signals: Floats, level: int) -> Signal:
    return Signal(signals[level, 0], signals[level, 1], signals[level, 2], signals[level, 3])


@kernel
def _weigh(
    well: WellModel, levels: Levels, readings: Readings, sizes: Indexes, by_size: Indexes
) -> Likelihoods:
    width, blur = len(levels.copies), levels.step**2 / 12
    kinds = np.zeros(len(sizes), np.int8)
    total = np.ones((len(sizes), width + 1), np.float32)
    plausible = np.ones((len(sizes), width + 1), np.float32)
    whole, part = np.empty(width + 1), np.empty(width + 1)
    signals, described = np.zeros((width + 1, 4)), 0  # by level, for pools of one size
    signals[width, 2] = signals[width, 3] = 1.0  # with no load, the well gets no copy
    for pool in by_size:
        first, stop, size = readings.start[pool], readings.start[pool + 1], sizes[pool]
        if first == stop or not size:
            continue
        for level in range(width if size != described else 0):
            mean = diluted(well, levels.copies[level], size)
            for field, value in enumerate(describe(well, mean, size, blur)):
                signals[level, field] = value
        described = size
        if stop - first == 1 and readings.values[first] == 0:
            kinds[pool] = SILENT
            for level in range(width):
                total[pool, level] = _signal(signals, level).unseen
            continue
        kinds[pool] = AMPLIFIED
        for level in range(width + 1):
            whole[level] = part[level] = 1.0
        for reading in range(first, stop):
            ct, best = readings.values[reading], 0.0
            stray = stray_density(well, ct, size)
            for level in range(width + 1):
                density, sound = likelihood(well, ct, stray, _signal(signals, level))
                whole[level], part[level] = whole[level] * density, part[level] * sound
                best = max(best, whole[level])
            for level in range(width + 1):
                whole[level], part[level] = whole[level] / best, part[level] / best
        for level in range(width + 1):
            total[pool, level], plausible[pool, level] = max(whole[level], 1e-12), part[level]
    return Likelihoods(kinds, total, plausible, failing(well))
