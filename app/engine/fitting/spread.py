"""The spread of Cts, apart from what the chance number of copies in a well adds to it."""

import math

import numpy as np

from app.engine.core.arrays import Flags, Floats, Totals

LEAST_SD, MOST_SD = 0.05, 5.0  # cycles
_NEVER_OUTLYING = 0.75  # cycles
_FALSE_OUTLIERS = 0.005  # the chance that clean data have a well named
_MOST_DEVIATIONS = 6.0


def counting_variance(copies: Floats, gain: float) -> Floats:
    """In cycles², for wells with these mean copies. The decoder assumes the same."""
    return np.asarray(2.08 / np.maximum(copies, 2.5) / gain**2)


def group_means(values: Floats, weights: Floats, groups: Totals) -> tuple[Floats, Floats]:
    """Each group's weighted mean, and its total weight. Groups count from 0, with no gaps."""
    totals = np.bincount(groups, weights).astype(float)
    return np.bincount(groups, weights * values) / totals, totals


def spread_within(values: Floats, known_variance: Floats, labels: Floats | Totals) -> float:
    """The SD among values with one label, by restricted maximum likelihood."""
    from scipy.optimize import minimize_scalar  # slow to import

    groups = np.unique(labels, return_inverse=True)[1]

    def deviance(log_sd: float) -> float:
        weights = 1 / (math.exp(2 * log_sd) + known_variance)
        means, totals = group_means(values, weights, groups)
        squares = weights @ (values - means[groups]) ** 2
        return float(squares - np.log(weights).sum() + np.log(totals).sum())

    return math.exp(minimize_scalar(deviance, bounds=np.log([LEAST_SD, MOST_SD])).x)


def outlying(residuals: Floats, known_variance: Floats, n_fitted: int) -> Flags:
    """Which residuals of a robust fit of `n_fitted` numbers are too large for chance."""
    from scipy.special import stdtrit

    sizes = np.abs(residuals)
    if len(sizes) < n_fitted + 2:
        return np.zeros(len(sizes), dtype=bool)
    # A robust fit passes through some points, which then say nothing of the spread.
    rough = 1.4826 * np.median(np.sort(sizes)[n_fitted:])
    usual = sizes <= np.maximum(3.5 * np.sqrt(rough**2 + known_variance), _NEVER_OUTLYING)
    sd = spread_within(residuals[usual], known_variance[usual], np.zeros(usual.sum()))
    deviations = -stdtrit(max(usual.sum() - n_fitted, 1), _FALSE_OUTLIERS / len(sizes) / 2)
    limits = min(deviations, _MOST_DEVIATIONS) * np.sqrt(sd**2 + known_variance)
    return np.asarray(~usual & (sizes > limits))
