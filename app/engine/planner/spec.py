"""What a lab asks of the planner."""

from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, model_validator

from app.engine.assays import Assay, CountAssay
from app.engine.core.options import (
    CLEARING,
    Clearing,
    Integer,
    Name,
    Options,
    Probability,
    Real,
    Rounds,
    Seed,
    options_of_rounds,
)
from app.engine.design import checked_labels
from app.errors import InvalidInput

# Confirming a rate takes trials in inverse proportion to it, and a trial's cost grows with the
# items. This bounds their product to some minutes of work.
_MOST_WORK, _ITEMS_OF_OVERHEAD = 2e7, 400
_MOST_WORK_PER_POSITIVE = 5e4  # likewise, for the thousands of positives that confirm a sensitivity

_ONE_ROUND = {"max_failure_rate": 0.01}
_TWO_ROUNDS = {
    "min_sensitivity": 0.95,
    "min_specificity": 0.995,
    "confirm_positives": False,
    "by_hand": False,
    "clearing": "probability",
    "min_items": None,
}


def _optional(description: str) -> Any:
    return Field(default=None, description=description, exclude_if=lambda value: value is None)


class PlanSpec(Options):
    n_items: Integer = Field(ge=1, le=10_000_000)
    min_items: Annotated[Integer, Field(ge=1)] | None = _optional(
        "Two rounds or more: plan for every number of samples from this to `n_items`. A protocol "
        "made from the plan then gives each run a design for the samples that it has."
    )
    prevalence: Real = Field(description="The share of samples that are expected to be positive.")
    max_pool_size: Integer = Field(default=32, ge=1, le=1024)
    max_pools_per_item: Integer = Field(
        default=5, ge=1, description="The aliquots that a sample can spare. Up to 16 are tried."
    )
    assay: Assay = CountAssay()
    rounds: Rounds = Field(
        default=1,
        description="With 2 or more, the pools are followed by tests of the samples in doubt, and "
        "the plan has the fewest tests in all. The last round tests samples alone, and those "
        "before it may pool them again. Choose 2 or more for any assay but exact counts.",
    )
    max_failure_rate: Annotated[Real, Field(lt=1)] | None = _optional(
        "One round only: the share of plates that may have any wrong call. Default: 0.01."
    )
    min_sensitivity: Probability | None = _optional(
        "Two rounds or more: the share of positive samples to be called positive. Default: 0.95."
    )
    min_specificity: Probability | None = _optional(
        "Two rounds or more: the share of negative samples to be called negative. Default: 0.995."
    )
    confirm_positives: StrictBool | None = _optional(
        "Two rounds or more: every positive is also tested alone. Default: false."
    )
    clearing: Clearing | None = _optional(f"Two rounds or more: {CLEARING} Default: `probability`.")
    by_hand: StrictBool | None = _optional(
        "Two rounds or more: allow only Dorfman pools and arrays. Default: false."
    )
    name: Name | None = _optional("For lists. The plan's designs are named after it.")
    items: tuple[str, ...] | None = Field(
        default=None, description="Labels for the samples. The pools are then P1, P2 and so on."
    )
    seed: Seed = 0

    @property
    def failure_target(self) -> float:
        return 1.0 if self.max_failure_rate is None else self.max_failure_rate

    @model_validator(mode="before")
    @classmethod
    def _with_its_rounds_options(cls, given: Any) -> Any:
        return options_of_rounds(given, _ONE_ROUND, _TWO_ROUNDS)

    @model_validator(mode="after")
    def _can_be_planned(self) -> Self:
        if not 0 < self.prevalence < 1:
            raise ValueError(
                f"prevalence {self.prevalence} must be strictly between 0 and 1: at 0 or 1 every "
                "sample's state is known with no test"
            )
        if (self.min_items or 1) > self.n_items:
            raise ValueError(
                f"min_items {self.min_items} is above n_items, {self.n_items}: n_items is the most "
                "samples that a run may have"
            )
        least = (self.n_items + _ITEMS_OF_OVERHEAD) / _MOST_WORK
        if self.failure_target < least:
            raise ValueError(
                f"max_failure_rate {self.max_failure_rate} is too small to confirm by simulation: "
                f"for {self.n_items} samples the least is {least:.7g}"
            )
        least = (1 + _ITEMS_OF_OVERHEAD / self.n_items) / _MOST_WORK_PER_POSITIVE
        if self.rounds > 1 and self.prevalence < least:
            raise ValueError(
                f"prevalence {self.prevalence} is too small to confirm a sensitivity by "
                f"simulation: for {self.n_items} samples the least is {least:.7g}"
            )
        try:
            checked_labels(self.items, self.n_items, "items")
        except InvalidInput as error:
            raise ValueError(error.detail) from None
        return self
