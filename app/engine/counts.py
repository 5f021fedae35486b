"""What a run of trials adds up to, and the rates and 95% intervals that follow from it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple, Self

import numpy as np

from app.engine.core.arrays import Totals


class Rate(NamedTuple):
    """`value` is None where there is nothing to divide by."""

    value: float | None
    interval: tuple[float, float]


@dataclass(frozen=True)
class Counts:
    """Sums over trials. Runs add, so the total does not depend on how trials were split."""

    trials: int = 0
    defectives: int = 0
    clean: int = 0
    misses: int = 0
    false_alarms: int = 0
    failed_trials: int = 0
    iterations: int = 0
    retests: int = 0  # the tests after the first round; in one round, `auto`'s retest list
    # Errors cluster within a trial, and these say how much.
    trials_with_misses: int = 0
    trials_with_false_alarms: int = 0
    misses_squared: int = 0
    false_alarms_squared: int = 0
    # With follow-up rounds, after which the errors above are counted:
    retests_squared: int = 0
    missed_alone: int = 0  # the defectives that testing each item alone would have missed
    lost_by_ct: tuple[int, ...] = ()  # the other misses, by the whole part of their own Ct
    ladder: tuple["Counts", ...] = ()  # the same trials at further confidences
    later_rounds: int = 0
    later_transfers: int = 0  # one for each item of each test after the first round
    # The misses that the posteriors predict, in millionths. They vary far less than `misses` does.
    expected_micro_misses: int = 0

    @classmethod
    def of_trials(
        cls, n_items: int, defectives: int, misses: Totals, false_alarms: Totals, retests: Totals
    ) -> Self:
        """From each trial's errors and retests."""
        return cls(
            trials=len(misses),
            defectives=int(defectives),
            clean=len(misses) * n_items - int(defectives),
            misses=int(misses.sum()),
            false_alarms=int(false_alarms.sum()),
            failed_trials=int(np.count_nonzero(misses + false_alarms)),
            retests=int(retests.sum()),
            trials_with_misses=int(np.count_nonzero(misses)),
            trials_with_false_alarms=int(np.count_nonzero(false_alarms)),
            misses_squared=int(misses @ misses),
            false_alarms_squared=int(false_alarms @ false_alarms),
            retests_squared=int(retests @ retests),
        )

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            **{name: _sum(mine, getattr(other, name)) for name, mine in vars(self).items()}
        )

    @property
    def mean_iterations(self) -> float | None:
        return self.iterations / self.trials if self.trials else None

    def misdetection(self) -> Rate:
        return self._item_rate(self.misses, self.misses_squared, self.defectives)

    def false_alarm(self) -> Rate:
        return self._item_rate(self.false_alarms, self.false_alarms_squared, self.clean)

    def failure(self) -> Rate:
        value = self.failed_trials / self.trials if self.trials else None
        return Rate(value, _clopper_pearson(self.failed_trials, self.trials))

    def retests_per_trial(self) -> Rate:
        if not self.trials:
            return Rate(None, (0.0, 0.0))
        mean = self.retests / self.trials
        variance = max(self.retests_squared - self.retests * mean, 0.0) / max(self.trials - 1, 1)
        reach = 1.96 * math.sqrt(variance / self.trials)
        return Rate(mean, (max(mean - reach, 0.0), mean + reach))

    def _item_rate(self, errors: int, squares: int, items: int) -> Rate:
        """Errors over items, with trials as the independent units.

        The interval is Clopper-Pearson's on an effective sample: items are counted in clusters of
        the size that gives the variance seen between trials. For the upper end, one more failed
        trial is allowed for, so that few or no failures never look like a precise rate.
        """
        if items == 0:
            return Rate(None, (0.0, 1.0))
        rate = errors / items
        per_trial = max(items / self.trials, 1.0)
        if errors in (0, items):
            return Rate(rate, _clopper_pearson(errors / per_trial, items / per_trial))
        spread = squares - errors**2 / self.trials
        cluster = min(max(spread / (errors * (1 - rate)), 1.0), per_trial)
        low, high = _clopper_pearson(errors / cluster, items / cluster)
        unseen = max(squares / errors, per_trial / (1 + errors / cluster) ** 2)
        cautious = (errors * cluster + unseen**2) / (errors + unseen)
        high = max(high, _clopper_pearson(errors / cautious, items / cautious)[1])
        return Rate(rate, (min(low, rate), max(high, rate)))


def _sum(left: Any, right: Any) -> Any:
    if not isinstance(left, tuple):
        return left + right
    return tuple(b if a is None else a if b is None else a + b for a, b in zip_longest(left, right))


class _Reading(NamedTuple):
    prevalence: float
    rate: float  # with no miss, that of half a miss, since a log scale has no zero
    low: float
    high: float


def crossing(points: Iterable[tuple[float, Counts]], target: float) -> float | None:
    """The prevalence at which misdetection first rises through `target`, if points bracket it.

    The curve is taken as straight on the plot's log scale. A point with no miss brackets nothing
    unless its upper bound is under the target.
    """
    below, above = _split_at_rise(points, target)
    if not above or (below[-1].low == 0 and below[-1].high > target):
        return None
    return _where(below[-1], above[0], "rate", target)


def crossing_interval(
    points: Iterable[tuple[float, Counts]], target: float
) -> tuple[float | None, float | None]:
    """Where the two edges of the 95% band rise through `target`, on either side of the crossing.

    An end is None if the points run out before the band has left the target.
    """
    below, above = _split_at_rise(points, target)
    before, after = pairwise(below + above[:1]), pairwise(below[-1:] + above)
    lows = [_where(a, b, "high", target) for a, b in before if a.high <= target < b.high]
    highs = [_where(a, b, "low", target) for a, b in after if a.low <= target < b.low]
    return lows[-1] if lows else None, highs[0] if highs else None


def _split_at_rise(
    points: Iterable[tuple[float, Counts]], target: float
) -> tuple[list[_Reading], list[_Reading]]:
    """The readings before and after the rate first rises through `target`; none if it does not."""
    curve = sorted(
        _Reading(prevalence, max(c.misses, 0.5) / c.defectives, *c.misdetection().interval)
        for prevalence, c in points
        if c.defectives
    )
    over = [reading.low > 0 and reading.rate > target for reading in curve]
    for index in range(1, len(curve)):
        if over[index] and not over[index - 1]:
            return curve[:index], curve[index:]
    return [], []


def _where(left: _Reading, right: _Reading, level: str, target: float) -> float:
    below, above = getattr(left, level), getattr(right, level)
    share = math.log(target / below) / math.log(above / below) if below else 1.0
    return left.prevalence + (right.prevalence - left.prevalence) * share


def _clopper_pearson(events: float, total: float) -> tuple[float, float]:
    from scipy.special import betaincinv  # slow to import, and a decode never needs it

    low = betaincinv(events, total - events + 1, 0.025) if events > 0 else 0.0
    high = betaincinv(events + 1, total - events, 0.975) if events < total else 1.0
    return float(low), float(high)
