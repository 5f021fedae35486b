"""What the planner answers."""

from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from app.engine.core.options import Clearing
from app.engine.counts import Counts
from app.engine.planner.sizing import Sizing
from app.engine.recipe import Recipe


class Performance(BaseModel):
    """A design's record on simulated plates that played no part in choosing it."""

    prevalence: float
    trials: int
    failure_rate: float = Field(description="The share of plates with any wrong call.")
    failure_interval: tuple[float, float]
    expected_retests: float = Field(description="Samples on the retest list, per plate.")

    @classmethod
    def of(cls, prevalence: float, counts: Counts) -> Self:
        return cls(
            prevalence=prevalence,
            trials=counts.trials,
            failure_rate=counts.failed_trials / counts.trials,
            failure_interval=counts.failure().interval,
            expected_retests=counts.retests / counts.trials,
        )


class PlanReport(BaseModel):
    outcome: Literal["pooled", "individual", "unreachable"] = Field(
        description="`pooled`: a design meets the target with fewer pools than samples. "
        "`individual`: nothing beats testing each sample alone. `unreachable`: nothing within the "
        "limits meets the target, and the figures are those of the nearest design."
    )
    meets_target: bool
    summary: str = Field(description="The result in plain words.")
    generate: Recipe = Field(description="The design that the figures describe, as a recipe.")
    n_pools: int
    pools_per_item: int
    pool_size: int = Field(description="The samples in the largest pool.")
    trials: int = Field(description="The fresh simulated plates behind the figures.")
    failure_rate: float
    failure_interval: tuple[float, float]
    expected_retests: float
    at_half_prevalence: Performance
    at_twice_prevalence: Performance | None = Field(description="Null if that is 1 or more.")
    individual_tests: int
    dorfman_tests: float = Field(
        description="Expected tests in two stages, with the best pool size within the limit."
    )
    counting_bound: int = Field(
        description="The fewest pools whose results carry as much information as a plate holds."
    )


Scheme = Literal["individual", "dorfman", "array", "optimized"]


class Figures(BaseModel):
    """Of simulated runs, worked until complete, that played no part in choosing.

    Intervals are 95%. A plan stored by an earlier release lacks the fields that have a default.
    """

    prevalence: float
    trials: int
    positives: int = Field(description="The positive samples in those trials.")
    expected_tests: float = Field(description="In all rounds, per plate.")
    expected_tests_interval: tuple[float, float]
    expected_retests: float = Field(description="The tests after the first round.")
    sensitivity: float = Field(description="The share of positive samples finally called positive.")
    sensitivity_interval: tuple[float, float]
    specificity: float = Field(description="The share of negative samples finally called negative.")
    specificity_interval: tuple[float, float]
    false_positives: float = Field(description="Negative samples called positive, per plate.")
    mean_rounds: float | None = Field(
        default=None,
        description="The first included. A plate with no doubt ends early, and one whose last "
        "round leaves a doubt takes a further round of single tests.",
    )
    expected_transfers: float | None = Field(
        default=None, description="In all rounds: one for each sample of each test."
    )


class SensitivityStep(Figures):
    """The design of one of the `alternatives`, decoded with another confidence."""

    scheme: Scheme
    confidence: float = Field(description="To decode with.")


class FirstRound(Figures):
    meets_target: bool
    n_pools: int
    pools_per_item: int
    pool_size: int = Field(description="The samples in the largest pool.")
    transfers: int = Field(description="To make the pools.")


class Size(FirstRound):
    """A run of so many items, with the design that a protocol gives it."""

    n_items: int
    confidence: float


class Variant(FirstRound, SensitivityStep):
    """The best first round and confidence that were found for one way of working."""

    rounds: int = Field(default=2, description="The rounds that it is planned for.")


def _of_a_range(description: str) -> Any:
    text = f"With `min_items` only. {description}"
    return Field(default=None, description=text, exclude_if=lambda value: value is None)


class Alternative(Variant):
    """The best of its scheme. If it misses the target, it is the one that comes nearest."""

    design_id: str | None = Field(default=None, description="The stored design.")
    generate: Recipe
    sizing: Sizing | None = _of_a_range("What a protocol makes each run's design from.")


class ThreeStages(FirstRound):
    """The classical hierarchy, worked by hand on the same assay. No protocol can run it."""

    scheme: Literal["three_stage"] = "three_stage"
    stages: tuple[int, int, int] = Field(description="The size of the pools at each stage.")
    rounds: Literal[3] = 3
    generate: Recipe = Field(description="The first stage.")
    design_id: None = None
    confidence: None = None


class Dilution(BaseModel):
    lost: float = Field(
        description="Of the positives that single testing finds, the net share lost."
    )
    past_ct: int | None = Field(description="Two thirds of those or more have a Ct past this.")


class TwoRoundReport(Alternative):
    """A plan with follow-up rounds. It has fewer `rounds` than were allowed if that is cheaper."""

    outcome: Literal["pooled", "individual", "unreachable"] = Field(
        description="`pooled`: a design meets the targets with fewer tests than samples. "
        "`individual`: nothing beats testing each sample alone. `unreachable`: nothing within the "
        "limits meets the targets, and the figures are the best that can be had."
    )
    summary: str = Field(description="The result in plain words.")
    clearing: Clearing = "probability"
    confirm_positives: bool | None = None
    alternatives: list[Alternative | ThreeStages] = Field(
        description="One for each scheme that the limits allow. With three rounds or more, three "
        "stages by hand come last."
    )
    at_half_prevalence: Figures
    at_twice_prevalence: Figures | None = Field(description="Null if that is 1 or more.")
    more_sensitivity: list[SensitivityStep] = Field(description="What it would cost, rising.")
    dilution: Dilution | None = Field(description="`qpcr` only.")
    other_rounds: list[Variant] = Field(
        default=[], description="The same targets with one round fewer, and with one more."
    )
    without_checks: Variant | None = Field(
        default=None,
        description="The same targets without `confirm_positives` and `negative_test`. Null if "
        "the plan has neither.",
    )
    sizes: list[Size] | None = _of_a_range("A ladder of sizes, from `min_items` to `n_items`.")
