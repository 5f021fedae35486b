"""A summary of many runs, as the API answers it."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from app.findings import Finding
from app.lab.monitoring.planned import PlanRequest

Unit = Literal["day", "week"]


class Positivity(BaseModel):
    positives: int
    called: int = Field(description="The samples that were called positive or negative.")
    positivity: float | None
    positivity_interval: tuple[float, float] = Field(description="Wilson's, at 95%.")


class Totals(BaseModel):
    runs: int
    invalid_runs: int = Field(description="Those whose status is `invalid` now.")
    samples: int
    tests: int = Field(description="The first round's pools, and the follow-ups so far.")
    tests_per_sample: float | None
    planned_tests_per_sample: float | None = Field(
        description="What the protocols' plans expect. Null unless every run's protocol has one."
    )
    controls: dict[str, dict[str, list[float]]] = Field(
        description="By control and target, the Cts of the wells that amplified, oldest first."
    )
    targets: dict[str, Positivity] = Field(description="By target, and by analyte.")


class Period(Totals):
    start: date
    end: date = Field(description="Its last day.")


@dataclass(frozen=True)
class SummaryFinding(Finding):
    """Something in a protocol's newest runs that a person should look at."""

    protocol: str | None = None
    control: str | None = None
    plan: Annotated[
        PlanRequest | None, Field(description="A plan that suits better: POST it to `/v1/plans`.")
    ] = None


class Summary(BaseModel):
    by: Unit
    timezone: str
    periods: list[Period] = Field(description="Those that have runs, oldest first.")
    total: Totals
    warnings: list[str]
    findings: list[SummaryFinding]
