"""The first round's design for any number of items, from a ladder of sizes that a plan measured."""

from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from app.engine.core.arrays import Floats
from app.engine.core.options import Integer, Options, Real
from app.engine.design import Design
from app.engine.families import Recipe, generate
from app.engine.planner.schemes import even_arrays, even_pools
from app.engine.planner.yardsticks import dorfman_size
from app.errors import InvalidInput

_Count = Annotated[Integer, Field(ge=1, le=10_000_000)]
# A risk is high from this many times the prevalence, within these distances above the prevalence.
_HIGH_RISK, _NEAREST, _FURTHEST = 3, 0.04, 0.1
_POOLS_BY_RISK = 0.6  # the best number of pools grows about as this power of the prevalence


class Rung(Options):
    """The first round for `n_items`, and the confidence to decode it with."""

    n_items: _Count
    n_pools: _Count
    pools_per_item: Integer = Field(ge=1, le=16)
    confidence: Real = Field(ge=0.5, lt=1)
    array: tuple[_Count, _Count] | None = Field(
        default=None,
        description="The rows and columns, if the pools are those of arrays.",
        exclude_if=lambda sides: sides is None,
    )

    @classmethod
    def of(cls, recipe: Recipe, confidence: float) -> Self:
        return cls(
            n_items=recipe.n_items,
            n_pools=recipe.pool_count,
            pools_per_item=recipe.pools_per_item,
            confidence=confidence,
            array=(recipe.rows, recipe.columns) if recipe.rows and recipe.columns else None,
        )

    @property
    def pool_size(self) -> int:
        return -(-self.n_items * self.pools_per_item // self.n_pools)


class Sizing(Options):
    """A rung serves the sizes from its own up to the next. The first also serves those below it."""

    ladder: tuple[Rung, ...] = Field(min_length=1, max_length=100, description="By rising size.")
    max_pool_size: Integer = Field(default=32, ge=1, le=1024)

    @model_validator(mode="after")
    def _serves_every_size(self) -> Self:
        if any(low.n_items >= high.n_items for low, high in pairwise(self.ladder)):
            raise ValueError("the ladder's n_items must rise")
        if self.ladder[0].pools_per_item != 1:
            raise ValueError("the first rung serves the smallest runs, so its pools_per_item is 1")
        return self

    @property
    def most_items(self) -> int:
        return self.ladder[-1].n_items

    def recipe(self, n_items: int, more_pools: float = 1.0) -> tuple[Recipe, float]:
        """The design and the confidence. `more_pools` is a factor, for items at a raised risk."""
        if not 1 <= n_items <= self.most_items:
            raise InvalidInput(f"This plan is for 1 to {self.most_items} samples, not {n_items}.")
        low = next((r for r in reversed(self.ladder) if r.n_items <= n_items), self.ladder[0])
        high = next(rung for rung in self.ladder if rung.n_items >= n_items)
        if low.array:
            return even_arrays(n_items, *high.array or low.array), max(
                low.confidence, high.confidence
            )
        if low.pools_per_item == 1:
            return self._dorfman(low, n_items, more_pools)
        pools, confidence = low.n_pools * n_items / low.n_items, low.confidence
        if high is not low:
            share = (n_items - low.n_items) / (high.n_items - low.n_items)
            pools = low.n_pools + share * (high.n_pools - low.n_pools)
            price = (1 - low.confidence) ** (1 - share) * (1 - high.confidence) ** share
            confidence = confidence_at(price)
        degree = low.pools_per_item
        n_pools = max(round(pools * more_pools), -(-n_items * degree // self.max_pool_size))
        if not degree < n_pools < n_items:
            return self._dorfman(self.ladder[0], n_items, more_pools)
        sizes = {"n_items": n_items, "pools_per_item": degree, "n_pools": n_pools}
        return Recipe.model_validate({"family": "quick"} | sizes), confidence

    def _dorfman(self, rung: Rung, n_items: int, more_pools: float) -> tuple[Recipe, float]:
        """No pool is larger than the rung's, so dilution loses no more than was measured."""
        most = max(round(min(rung.pool_size, self.max_pool_size) / more_pools), 1)
        return even_pools(n_items, most), rung.confidence


def confidence_at(price: float) -> float:
    """1 - `price`, with the price to two figures."""
    return round(1 - float(f"{price:.2g}"), 10)


def design_for(
    sizing: Sizing, n_items: int, prevalence: float, risks: Floats | None = None
) -> tuple[Design, float]:
    """The first round, and the confidence to decode it with.

    `risks` is each item's own chance of being positive, or NaN for the prevalence. Items at high
    risk would light up the pools of many others, so they get small pools of their own, at the end.
    """
    recipe, confidence = sizing.recipe(n_items)
    chances = np.full(n_items, prevalence)
    if risks is not None:
        chances = np.where(np.isnan(risks), prevalence, risks)
    high = chances >= prevalence + np.clip((_HIGH_RISK - 1) * prevalence, _NEAREST, _FURTHEST)
    high |= dorfman_size(prevalence, 3) == 1  # no pool pays
    if not high.any() and (chances <= prevalence).all():
        return _generated(recipe), confidence
    pools, usual = [], np.flatnonzero(~high)
    if len(usual):
        more_pools = max(chances[usual].mean() / prevalence, 1.0) ** _POOLS_BY_RISK
        recipe, confidence = sizing.recipe(len(usual), round(more_pools, 1))
        pools = [usual[pool].tolist() for pool in _generated(recipe).pools()]
    largest = min(sizing.ladder[0].pool_size, sizing.max_pool_size)
    left = sorted(np.flatnonzero(high).tolist(), key=lambda item: -chances[item])
    while left:
        size = dorfman_size(float(chances[left[0]]), largest)
        pools.append(left[:size])
        del left[:size]
    return Design.from_pools(pools, n_items), confidence


_generated = lru_cache(maxsize=128)(generate)
