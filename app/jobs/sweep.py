"""A sweep as it is stored, and the report that its counts give."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, Self

from pydantic import BaseModel, Field

from app.engine.assays import Assay
from app.engine.counts import Counts, crossing, crossing_interval
from app.engine.decoders import Decoder
from app.engine.recipe import Recipe
from app.engine.simulate import SecondRound
from app.engine.thresholds import Degrees, Thresholds
from app.jobs.points import Point, StopReason

Interval = tuple[float, float]


class SweptDesign(BaseModel):
    label: str = Field(description="The design's `name` in the request, or else its shape.")
    n_items: int
    n_pools: int


def _of_two_rounds(description: str) -> Any:
    text = f"With follow-up rounds only, once there are trials. {description}"
    return Field(default=None, description=text, exclude_if=lambda value: value is None)


class PointReport(BaseModel):
    """A rate is null where there is nothing to divide by. Intervals are 95%, over trials."""

    design: int = Field(description="The design's index in the request.")
    decoder: str = Field(description="The decoder's label, or its name.")
    prevalence: float
    trials: int
    defectives: int
    misses: int
    false_alarms: int
    failed_trials: int = Field(description="Trials with any sample wrong.")
    misdetection_rate: float | None = Field(
        description="The share of positive samples that were called negative."
    )
    misdetection_interval: Interval
    false_alarm_rate: float | None = Field(
        description="The share of negative samples that were called positive."
    )
    false_alarm_interval: Interval
    failure_rate: float | None = Field(description="Failed trials over trials.")
    failure_interval: Interval
    mean_iterations: float | None
    stop_reason: StopReason | None = Field(description="Null until the point has stopped.")
    tests_per_item: float | None = _of_two_rounds(
        "The tests of all rounds, divided by the samples."
    )
    tests_per_item_interval: Interval | None = _of_two_rounds("Its 95% interval.")
    mean_rounds: float | None = _of_two_rounds("The rounds that a plate took, the first included.")

    @classmethod
    def of(cls, design: int, decoder: str, point: Point, counts: Counts, size: SweptDesign) -> Self:
        tests, interval, rounds = None, None, None
        if point.second_round and (retests := counts.retests_per_trial()).value is not None:
            low, high = ((size.n_pools + end) / size.n_items for end in retests.interval)
            tests, interval = (size.n_pools + retests.value) / size.n_items, (low, high)
            rounds = 1 + counts.later_rounds / counts.trials
        missed, alarmed, failed = counts.misdetection(), counts.false_alarm(), counts.failure()
        return cls(
            design=design,
            decoder=decoder,
            prevalence=point.prevalence,
            trials=counts.trials,
            defectives=counts.defectives,
            misses=counts.misses,
            false_alarms=counts.false_alarms,
            failed_trials=counts.failed_trials,
            misdetection_rate=missed.value,
            misdetection_interval=missed.interval,
            false_alarm_rate=alarmed.value,
            false_alarm_interval=alarmed.interval,
            failure_rate=failed.value,
            failure_interval=failed.interval,
            mean_iterations=counts.mean_iterations,
            stop_reason=point.stop_reason(counts),
            tests_per_item=tests,
            tests_per_item_interval=interval,
            mean_rounds=rounds,
        )


class Crossing(BaseModel):
    design: int
    decoder: str
    prevalence: float | None = Field(
        description="Where misdetection rises through the target. Null unless points bracket it."
    )
    interval: tuple[float | None, float | None] = Field(
        default=(None, None),
        description="Where the points' 95% band rises through the target. An end is null if the "
        "points run out first.",
    )


class SweptThresholds(Thresholds, Degrees):
    """The limits of one shape of regular design, as `POST /v1/thresholds` gives them."""

    designs: list[int] = Field(description="The indexes of the designs that have this shape.")


class SweepReport(BaseModel):
    designs: list[SweptDesign]
    rounds: int = Field(
        default=1, description="Above 1, the errors are those after all follow-ups."
    )
    target_misdetection: float
    points: list[PointReport]
    crossings: list[Crossing]
    thresholds: list[SweptThresholds] = Field(
        default=[],
        description="Once a sweep of exact counts in one round has finished: for the first six "
        "shapes of regular design.",
    )
    warnings: list[str] = Field(default=[], description="About the recipes.")


class SweepSpec(BaseModel):
    """`sources[i]` is where `designs[i]` comes from. `decoders` is keyed by label."""

    designs: list[SweptDesign]
    sources: list[Recipe | str]
    decoders: dict[str, Decoder]
    prevalences: list[float]
    assay: Assay
    max_trials: int
    target_failures: int | None
    target_misdetection: float
    seed: int
    second_round: SecondRound | None = None

    def points(self) -> dict[str, Point]:
        """Every point, under the name by which the job keeps its counts."""
        return {
            name: point
            for design, label in product(range(len(self.designs)), self.decoders)
            for name, point in self._curve(design, label).items()
        }

    def report(
        self, totals: Mapping[str, Counts], thresholds: Sequence[SweptThresholds] = ()
    ) -> SweepReport:
        points, crossings = [], []
        for design, label in product(range(len(self.designs)), self.decoders):
            curve = [(p, totals.get(n, Counts())) for n, p in self._curve(design, label).items()]
            size = self.designs[design]
            points += [
                PointReport.of(design, label, point, counts, size) for point, counts in curve
            ]
            read = [(point.prevalence, counts) for point, counts in curve], self.target_misdetection
            at, interval = crossing(*read), crossing_interval(*read)
            crossings.append(
                Crossing(design=design, decoder=label, prevalence=at, interval=interval)
            )
        return SweepReport(
            designs=self.designs,
            rounds=self.second_round.rounds if self.second_round else 1,
            target_misdetection=self.target_misdetection,
            points=points,
            crossings=crossings,
            thresholds=list(thresholds),
            warnings=[
                f"{design.label}: {warning}"
                for design, source in zip(self.designs, self.sources, strict=True)
                if isinstance(source, Recipe)
                for warning in source.warnings
            ],
        )

    def _curve(self, design: int, label: str) -> dict[str, Point]:
        decoder = list(self.decoders).index(label)
        return {
            f"{design}.{decoder}.{position}": Point(
                self.sources[design],
                self.assay,
                self.decoders[label],
                prevalence,
                self.seed,
                self.max_trials,
                self.target_failures,
                self.second_round,
            )
            for position, prevalence in enumerate(self.prevalences)
        }
