"""The standard curve, and what the Cts of the weakest wells add to it."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.core.arrays import Flags, Floats
from app.engine.fitting.answer import StandardCurve
from app.engine.fitting.detection import STRONG, Limit, Wells, amplifying, log_likelihoods
from app.engine.fitting.spread import outlying
from app.errors import InvalidInput

_DOUBLING_SLOPE = -1 / math.log10(2)
_SLOPES = -8.0, -2.0  # efficiencies of 33% and 216%
_LEAST_SPAN = 0.9  # in log₁₀ copies
_MOST_COPIES = 40
WORST_MISS = 0.15  # between the predicted and the observed share of wells
_MANY_WELLS = 40  # a share of fewer is itself uncertain by more than that
_WIDENING = 1.7  # from a 95% interval to a 99.9% one


class Curve(NamedTuple):
    slope: float
    intercept: float
    kept: Flags
    summary: StandardCurve | None  # None where the slope had to be assumed

    def ct_at(self, copies: Floats) -> Floats:
        return np.asarray(self.intercept + self.slope * np.log10(copies))

    def copies_at(self, ct: float) -> float:
        return float(10 ** ((ct - self.intercept) / self.slope))


def fit_curve(copies: Floats, cts: Floats, known_variance: Floats) -> Curve:
    """Repeated medians find the outlying wells, and the rest are fitted as an instrument would."""
    from scipy.stats import siegelslopes  # slow to import

    x, slope = np.log10(copies), _DOUBLING_SLOPE
    levels, level = np.unique(x, return_inverse=True)
    medians = np.array([np.median(cts[level == at]) for at in range(len(levels))])
    if np.ptp(x) >= _LEAST_SPAN:
        # The median of two wells is moved by either of them.
        points = (cts, x) if len(x) <= 500 else (medians, levels)
        slope = siegelslopes(*points).slope
    residuals = cts - slope * x
    kept = ~outlying(residuals - np.median(residuals), known_variance, 2)
    x, cts = x[kept], cts[kept]
    if np.ptp(x) < _LEAST_SPAN:
        return Curve(_DOUBLING_SLOPE, float(np.mean(cts - _DOUBLING_SLOPE * x)), kept, None)
    slope, intercept = map(float, np.polyfit(x, cts, 1))
    if not _SLOPES[0] <= slope <= _SLOPES[1]:
        raise InvalidInput(
            f"standards: ten times the copies moves the Ct by {slope:+.2f} cycles, where about "
            "-3.3 is expected. Check that the copies are those in each well, and not their "
            "logarithms, dilution factors or the levels' numbers, and look for a mislabelled well"
        )
    summary = StandardCurve(
        slope=slope,
        intercept=intercept,
        efficiency=10 ** (-1 / slope) - 1,
        r_squared=float(np.corrcoef(x, cts)[0, 1] ** 2),
        wells=len(x),
    )
    return Curve(slope, intercept, kept, summary)


def refine_limit(assay: QpcrAssay, wells: Wells, cts: Floats, limit: Limit) -> float:
    """Wells that got one, two or three copies read in steps, which show one copy's Ct.

    Real wells often read later than that. So their Cts may only choose among the values that the
    failed wells allow, and are not used if they point beyond those or spoil the predicted shares.
    """
    from scipy.special import gammaln

    gain, counts = assay.well.gain, np.arange(1, _MOST_COPIES + 1)
    weak = wells.amplified & ((limit.likeliest - wells.expected_cts) * gain < math.log2(STRONG))
    sd = math.hypot(assay.sigma, 0.15)  # the curve is extended to get here
    ends = limit.likeliest + _WIDENING * (limit.plausible[[0, -1]] - limit.likeliest)
    candidates = np.linspace(ends[0], ends[1], 81)
    logs = log_likelihoods(assay, wells, candidates)
    for at, one_copy_ct in enumerate(candidates):
        log_means = (one_copy_ct - wells.expected_cts[weak, None]) * gain * math.log(2)
        chances = np.exp(counts * log_means.clip(-20, 5) - gammaln(counts + 1))
        errors = (cts[weak, None] - one_copy_ct + np.log2(counts) / gain) / sd
        density = (chances * np.exp(-(errors**2) / 2)).sum(axis=1) / chances.sum(axis=1)
        logs[at] += np.log(density / (sd * math.sqrt(2 * math.pi)) + 0.002).sum()
    if not 0 < logs.argmax() < len(logs) - 1:
        return limit.likeliest
    best = float(candidates[logs.argmax()])
    levels, level, sizes = np.unique(wells.expected_cts, return_inverse=True, return_counts=True)
    shares = np.bincount(level, wells.amplified) / sizes

    def worst_miss(one_copy_ct: float) -> float:
        predicted = amplifying(assay.model_copy(update={"one_copy_ct": one_copy_ct}), levels)
        return float(np.abs(shares - predicted)[sizes >= _MANY_WELLS].max(initial=WORST_MISS))

    return min(best, limit.likeliest, key=worst_miss)
