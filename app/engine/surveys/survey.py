"""What a survey found, and how good its test is."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app.engine.core.options import Integer, Options, Real

_MOST_GROUPS = 100_000
_MOST_SIZES = 2000


class PoolGroup(Options):
    """Pools of one size."""

    size: Integer = Field(ge=1, le=10**7, description="The samples in each pool.")
    tested: Integer = Field(default=1, ge=0, le=10**9, description="The pools with a result.")
    positive: Integer = Field(ge=0, description="How many of those were positive.")

    @model_validator(mode="after")
    def _no_more_than_tested(self) -> Self:
        if self.positive > self.tested:
            raise ValueError(
                f"more pools are positive ({self.positive}) than tested ({self.tested})"
            )
        return self


class Accuracy(Options):
    sensitivity: float = Field(
        default=1, gt=0, le=1, description="The chance that a pool with a positive tests positive."
    )
    specificity: float = Field(
        default=1, gt=0, le=1, description="The chance that a pool with none tests negative."
    )
    confidence: float = Field(
        default=0.95, ge=0.5, le=0.9999, description="The confidence level of the interval."
    )

    @model_validator(mode="after")
    def _better_than_chance(self) -> Self:
        if self.sensitivity + self.specificity < 1.001:
            raise ValueError(
                "sensitivity and specificity must add up to more than 1, or the test is no "
                "better than chance"
            )
        return self


class Survey(Accuracy):
    # A query's numbers are text, but a body's must be numbers.
    sensitivity: Annotated[Real, Accuracy.model_fields["sensitivity"]] = 1
    specificity: Annotated[Real, Accuracy.model_fields["specificity"]] = 1
    confidence: Annotated[Real, Accuracy.model_fields["confidence"]] = 0.95
    pools: tuple[PoolGroup, ...] = Field(min_length=1, max_length=_MOST_GROUPS, fail_fast=True)

    @model_validator(mode="after")
    def _can_be_estimated(self) -> Self:
        sizes = {group.size for group in self.pools if group.tested}
        if not sizes:
            raise ValueError("no pool was tested")
        if len(sizes) > _MOST_SIZES:
            raise ValueError(f"the pools have {len(sizes)} sizes, and the most is {_MOST_SIZES}")
        return self
