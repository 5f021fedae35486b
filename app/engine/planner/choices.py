"""A design at a confidence, what it costs and finds, and which of several to prefer."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

from app.engine.counts import Counts
from app.engine.planner.spec import PlanSpec
from app.engine.recipe import Recipe

SAME_COST = 1.02
_SAME_SHORTFALL = 0.004
_FALSE_ALARM_WEIGHT = 0.1  # where nothing meets both targets, sensitivity comes first
# Caution is counted in the standard errors of a check on so many positives.
_CHECKED_POSITIVES = 10_000


class Choice(NamedTuple):
    recipe: Recipe
    confidence: float
    tests: float
    sensitivity: float
    specificity: float
    counts: Counts = Counts()  # empty if the figures are estimates

    @classmethod
    def counted(cls, recipe: Recipe, confidence: float, counts: Counts) -> Self:
        return cls(
            recipe,
            confidence,
            recipe.pool_count + counts.retests / counts.trials,
            1 - counts.misses / max(counts.defectives, 1),
            1 - counts.false_alarms / max(counts.clean, 1),
            counts,
        )

    @property
    def tests_per_item(self) -> float:
        return self.tests / self.recipe.n_items

    def shortfall(self, spec: PlanSpec, caution: float = 0.0) -> float:
        """How far the two rates are under their targets, each raised by `caution`."""
        negatives = _CHECKED_POSITIVES * (1 - spec.prevalence) / spec.prevalence
        rates = (
            (1.0, self.sensitivity, _CHECKED_POSITIVES, spec.min_sensitivity or 0.0),
            (_FALSE_ALARM_WEIGHT, self.specificity, negatives, spec.min_specificity or 0.0),
        )
        return sum(
            weight * max(target + caution * math.sqrt(target * (1 - target) / items) - rate, 0)
            for weight, rate, items, target in rates
        )


def least_confidence(recipe: Recipe) -> float:
    """Dorfman's scheme retests a positive pool's members, which a lower confidence would clear."""
    size = recipe.largest_pool if recipe.pools_per_item == 1 else 1
    return 0.5 if size == 1 else 1 - 0.25 / size


def best(spec: PlanSpec, choices: Iterable[Choice], caution: float = 0.0) -> Choice:
    """The cheapest that meets the targets, or else the cheapest of those that come nearest.

    A pooled design counts only if it saves tests. Of equal costs, the middle confidence is taken.
    """
    given = list(choices)
    saving = [c for c in given if c.tests_per_item < 1 or c.recipe.largest_pool == 1]
    given = saving or [c for c in given if c.confidence <= 0.99] or given
    shortfalls = [choice.shortfall(spec, caution) for choice in given]
    if (least := min(shortfalls)) and caution:
        met = [c for c in given if not c.shortfall(spec)]
        return min(met, key=lambda c: c.shortfall(spec, caution)) if met else best(spec, given)
    allowed = least and least + _SAME_SHORTFALL
    near = [choice for choice, short in zip(given, shortfalls, strict=True) if short <= allowed]
    cheapest = min(near, key=lambda choice: choice.tests_per_item)
    alike = [c for c in near if c.recipe is cheapest.recipe and c.tests <= cheapest.tests * 1.001]
    return alike[len(alike) // 2 if cheapest.recipe.largest_pool > 1 else 0]


def winner(spec: PlanSpec, choices: list[Choice], caution: float = 0.0) -> Choice:
    """The best, unless one that costs about as much takes fewer transfers."""
    first = best(spec, choices, caution)
    allowed = first.shortfall(spec, caution)
    rivals = [
        choice
        for choice in choices
        if choice.tests_per_item <= SAME_COST * first.tests_per_item
        and choice.shortfall(spec, caution) <= allowed
        and (choice.shortfall(spec) <= first.shortfall(spec))
    ]
    return min(rivals, key=lambda choice: (choice.recipe.pools_per_item, choice.tests_per_item))
