"""A design at a confidence, as trials have measured it, and which of several to prefer."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from app.engine.counts import Counts
from app.engine.planner.spec import PlanSpec
from app.engine.recipe import Recipe

# One simulation is scored at all of these.
CONFIDENCES = (0.5, 0.9, 0.97, 0.99, 0.997)
SAME_COST = 1.02
_SAME_SHORTFALL = 0.004
_FALSE_ALARM_WEIGHT = 0.1  # where nothing meets both targets, sensitivity comes first


class Choice(NamedTuple):
    recipe: Recipe
    confidence: float
    counts: Counts

    @property
    def tests(self) -> float:
        return self.recipe.pool_count + self.counts.retests / self.counts.trials

    @property
    def sensitivity(self) -> float:
        return 1 - self.counts.misses / max(self.counts.defectives, 1)

    @property
    def specificity(self) -> float:
        return 1 - self.counts.false_alarms / max(self.counts.clean, 1)

    def shortfall(self, spec: PlanSpec, caution: float = 0.0) -> float:
        """How far the two rates are under their targets, less `caution` standard errors."""
        rates = (
            (1.0, self.sensitivity, self.counts.defectives, spec.min_sensitivity or 0.0),
            (_FALSE_ALARM_WEIGHT, self.specificity, self.counts.clean, spec.min_specificity or 0.0),
        )
        return sum(
            weight * max(target - rate + caution * math.sqrt(rate * (1 - rate) / max(items, 1)), 0)
            for weight, rate, items, target in rates
        )


def on_ladder(recipe: Recipe, counts: Counts) -> list[Choice]:
    """`counts` has a ladder for `CONFIDENCES`."""
    return [Choice(recipe, *rung) for rung in zip(CONFIDENCES, counts.ladder, strict=True)]


def usable(choices: list[Choice]) -> list[Choice]:
    """Dorfman's scheme retests a positive pool's members, which a low confidence would clear."""
    return [
        choice
        for choice in choices
        if choice.recipe.pools_per_item > 1
        or (size := choice.recipe.largest_pool) == 1
        or choice.confidence >= 1 - 0.25 / size
    ]


def best(spec: PlanSpec, choices: Iterable[Choice], caution: float = 0.0) -> Choice:
    """The cheapest that meets the targets, or else the cheapest of those that come nearest.

    A pooled design counts only if it saves tests. Of equal costs, the most confident is taken.
    """
    given = usable(list(choices))
    saving = [c for c in given if c.tests < spec.n_items or c.recipe.largest_pool == 1]
    given = saving or [c for c in given if c.confidence <= 0.99] or given
    least = min(choice.shortfall(spec, caution) for choice in given)
    if least and caution:
        return best(spec, given)
    near = [c for c in given if c.shortfall(spec, caution) <= (least and least + _SAME_SHORTFALL)]
    fewest = min(choice.tests for choice in near)
    cheapest = next(choice.recipe for choice in near if choice.tests == fewest)
    alike = [c for c in near if c.recipe == cheapest and c.tests <= fewest * 1.001]
    return alike[len(alike) // 2 if cheapest.largest_pool > 1 else 0]


def winner(spec: PlanSpec, choices: list[Choice], caution: float = 0.0) -> Choice:
    """The best, unless one that costs about as much takes fewer transfers."""
    first = best(spec, choices, caution)
    allowed = first.shortfall(spec, caution)
    rivals = [
        choice
        for choice in choices
        if choice.tests <= SAME_COST * first.tests
        and choice.shortfall(spec, caution) <= allowed
        and (choice.shortfall(spec) <= first.shortfall(spec))
    ]
    return min(rivals, key=lambda choice: (choice.recipe.n_pairs, choice.tests))
