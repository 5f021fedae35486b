"""The shape of a regular design, and which designs have one."""

from typing import Self

from pydantic import Field, ValidationError, model_validator

from app.engine.core.options import Integer, Options
from app.engine.design import Design
from app.engine.families import Recipe


class Degrees(Options):
    """The shape of a regular design."""

    pools_per_item: Integer = Field(ge=1, le=32, description="The pools that each sample is in.")
    pool_size: Integer = Field(ge=2, le=1024, description="The samples in each pool.")

    @model_validator(mode="after")
    def _saves_tests(self) -> Self:
        if self.pools_per_item >= self.pool_size:
            raise ValueError(
                f"pools_per_item {self.pools_per_item} must be below pool_size, {self.pool_size}: "
                "otherwise the design takes a test for every sample, or more"
            )
        return self


def degrees_of(design: Design | Recipe) -> Degrees | None:
    """None unless the items have equally many pools, whose sizes are all but equal."""
    if isinstance(design, Recipe):
        even = design.family in ("regular", "optimized")
        mean_size = design.n_pairs / design.pool_count
    else:
        degrees, sizes = design.pools_per_item, design.pool_sizes
        even = degrees.min() == degrees.max() and sizes.max() - sizes.min() <= 1
        mean_size = design.n_pairs / design.n_pools
    degree, size = design.n_pairs // design.n_items, round(mean_size)
    if not even or degree < 2 or abs(mean_size - size) > 0.015 * size:
        return None
    try:
        return Degrees(pools_per_item=degree, pool_size=size)
    except ValidationError:
        return None
