"""Which wells amplify, and what that says of `one_copy_ct`, `dropout` and `stray`.

Standards and pooled positives are fitted alike: each well has a Ct that it should read, and holds
one copy on average if that is `one_copy_ct`.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.core.arrays import Flags, Floats

STRONG = 7.0  # copies, from which a well is empty less than once in a thousand
_HALF_CHI_SQUARED = 1.92  # at 95%
_CANDIDATES = np.arange(10, 70, 0.02)


class Wells(NamedTuple):
    expected_cts: Floats
    amplified: Flags
    blur: float = 0.0  # the SD of an expected Ct, where it comes from a single test


class Limit(NamedTuple):
    """The values of `one_copy_ct` that agree with which wells amplified."""

    likeliest: float
    plausible: Floats  # its 95% profile interval, finely divided
    is_measured: bool  # if not, too few wells failed, and the data only set its lower end


def copies_at(assay: QpcrAssay, cts: Floats) -> Floats:
    return np.exp2(np.minimum((assay.one_copy_ct - cts) * assay.well.gain, 200))


def amplifying(assay: QpcrAssay, expected_cts: Floats, blur: float = 0.0) -> Floats:
    """The chance that a well gives a Ct."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(9 if blur else 1)
    empty = np.exp(-copies_at(assay, expected_cts[..., None] + blur * nodes)) @ weights
    silent = assay.dropout + (1 - assay.dropout) * empty / weights.sum()
    return np.asarray(1 - (1 - assay.stray) * silent)


def ct_detected_at(assay: QpcrAssay, share: float) -> float | None:
    """The expected Ct at which this share of wells amplify. None if none has it."""
    empty = ((1 - share) / (1 - assay.stray) - assay.dropout) / (1 - assay.dropout)
    if not 0 < empty < 1:
        return None
    return assay.one_copy_ct - math.log2(-math.log(empty)) / assay.well.gain


def log_likelihoods(assay: QpcrAssay, wells: Wells, candidates: Floats) -> Floats:
    """Of which wells amplified, for each candidate for `one_copy_ct`."""
    digits = 1 if wells.blur else 2  # so that thousands of wells cost no more than hundreds
    cts, group = np.unique(wells.expected_cts.round(digits), return_inverse=True)
    hits, misses = np.bincount(group, wells.amplified), np.bincount(group, ~wells.amplified)
    lateness = np.arange(-30, 30, 0.01)
    chances = amplifying(assay, assay.one_copy_ct + lateness, wells.blur)
    chances = np.interp(cts - candidates[:, None], lateness, chances)
    return np.asarray(np.log(chances) @ hits + np.log1p(-chances) @ misses)


def find_limit(assay: QpcrAssay, wells: Wells) -> Limit:
    logs = log_likelihoods(assay, wells, _CANDIDATES)
    within = np.flatnonzero(logs >= logs.max() - _HALF_CHI_SQUARED)
    likeliest = float(_CANDIDATES[logs.argmax()])
    is_weak = (likeliest - wells.expected_cts) * assay.well.gain < math.log2(STRONG) + wells.blur
    # One failed well may be a slip of the pipette, and must not set the limit alone.
    is_measured = (is_weak & ~wells.amplified).sum() > 1 and wells.amplified.any()
    is_bounded = within[0] > 0 and within[-1] < len(logs) - 1
    plausible = _CANDIDATES[within[0] : within[-1] + 1]
    return Limit(likeliest, plausible, bool(is_measured and is_bounded))


def strong(assay: QpcrAssay, wells: Wells) -> Flags:
    """The wells that can fail only by `dropout`."""
    return np.asarray(copies_at(assay, wells.expected_cts + 3 * wells.blur) >= STRONG)


def fault_rate(faults: int, wells: int, default: float) -> float | None:
    """The share of faults, unless the default explains them. One fault never shows a rate."""
    from scipy.special import bdtrc  # slow to import

    return faults / wells if faults > 1 and bdtrc(faults - 1, wells, default) < 0.05 else None
