"""A design's tests and errors at any confidence, from a few trials at a few confidences.

Each confidence costs its own decodes. But the figures are smooth in the log of the price, which is
1 - confidence, so the others are interpolated.
"""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Floats
from app.engine.counts import Counts
from app.engine.planner.choices import Choice, least_confidence
from app.engine.planner.sizing import confidence_at
from app.engine.recipe import Recipe

_LEAST_PRICE = 1e-4
_DIGITS = (90, 80, 70, 60, 55, 50, 45, 40, 36, 33, 30, 27, 25, 22, 20, 18, 16, 15, 13, 12, 11, 10)
_PRICES = [digits / 10**places for places in range(2, 6) for digits in _DIGITS]
_TINY = 1e-4  # a rate below this hardly differs from none
_REACH = 1.4  # a curve is carried on by this factor of the price, past what was measured
# A plate's later tests grow about as this power of its positives, where pools overlap.
_CROWDING = 1.4


def confidences_at(recipe: Recipe, prices: list[float]) -> tuple[float, ...]:
    """Rising, and within what the design can use."""
    most = 1 - least_confidence(recipe)
    return tuple(sorted({confidence_at(min(max(price, _LEAST_PRICE), most)) for price in prices}))


class Curve(NamedTuple):
    recipe: Recipe
    counts: dict[float, Counts]  # by confidence

    def choices(self, prevalence: float, true_per_expected: float) -> list[Choice]:
        """By rising confidence. The estimates vary far less than the counts do."""
        recipe, known = self.recipe, sorted(self.counts)
        most, least = (1 - known[0]) * _REACH, (1 - known[-1]) / _REACH
        most = min(most, 1 - least_confidence(recipe))
        confidences = sorted({*known, *(confidence_at(p) for p in _PRICES if least <= p <= most)})
        rates = np.array([self._rates(self.counts[c], prevalence) for c in known])
        later, missed, alarmed = _follow(_log_prices(known), rates, _log_prices(confidences)).T
        figures = recipe.pool_count + later, 1 - true_per_expected * missed, 1 - alarmed
        return [Choice(recipe, *row) for row in np.array([confidences, *figures]).T.tolist()]

    def _rates(self, counts: Counts, prevalence: float) -> tuple[float, float, float]:
        """The later tests, the misses that the posteriors expect, and the false alarms.

        They are corrected for these trials' having had more positives, or fewer, than is usual.
        Where pools do not overlap, no positive hides another, so the misses need no correction.
        """
        positives, overlap = max(counts.defectives, 1), self.recipe.pools_per_item > 1
        usual = prevalence * self.recipe.n_items * counts.trials
        return (
            (usual / positives) ** (_CROWDING if overlap else 1) * counts.retests / counts.trials,
            counts.expected_micro_misses / 1e6 / (positives if overlap else usual),
            counts.false_alarms / max(counts.clean, 1),
        )


def _log_prices(confidences: list[float]) -> Floats:
    return np.asarray(-np.log1p(-np.array(confidences)))


def _follow(known: Floats, rates: Floats, wanted: Floats) -> Floats:
    """Straight lines through the logs of each column. The two at the ends go on."""
    if len(known) == 1:
        return np.repeat(rates, len(wanted), axis=0)
    logs = np.log1p(rates / _TINY)
    left = np.clip(np.searchsorted(known, wanted) - 1, 0, len(known) - 2)
    share = (wanted - known[left]) / np.diff(known)[left]
    found = logs[left] + share[:, None] * np.diff(logs, axis=0)[left]
    # A step in the curve must not be carried on as a steep slope.
    found = np.clip(found, logs.min(axis=0) - np.log(_REACH), logs.max(axis=0) + np.log(_REACH))
    return np.asarray(_TINY * np.expm1(np.maximum(found, 0)))
