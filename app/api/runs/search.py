"""The filters of the list of runs."""

import re
from datetime import UTC, date, datetime, time
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from app.api.bodies.paging import PagingQuery
from app.api.service import Service
from app.errors import quote
from app.lab.record import RunStatus
from app.lab.views import RunSummary
from app.store.lab.run_index import ALWAYS, Span


def _moment(time_of_day: time) -> BeforeValidator:
    """A date alone stands for that time of its day."""

    def parse(given: object) -> datetime:
        # A plus that was not escaped in the address arrives as a space.
        text = re.sub(r"(T[\d:.]+) (\d\d:?\d\d)$", r"\1+\2", str(given))
        try:
            if len(text) <= len("2026-01-31"):
                return datetime.combine(date.fromisoformat(text), time_of_day, UTC)
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(
                f"{quote(given)} is not a date such as 2026-01-31, or a time such as "
                "2026-01-31T08:00:00Z"
            ) from None
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)

    return BeforeValidator(parse)


_DATE_OR_TIME = WithJsonSchema({"type": "string", "examples": ["2026-01-31"]})
_Start = Annotated[datetime, _moment(time.min), _DATE_OR_TIME]
_End = Annotated[datetime, _moment(time.max), _DATE_OR_TIME]
_WHEN = "A date or a time, in UTC unless it has an offset. It is included."


class FoundRun(RunSummary):
    matches: list[str] | None = Field(
        default=None,
        description="With `ignore_case`: the barcodes that matched, as the run has them.",
        exclude_if=lambda matches: matches is None,
    )


class RunQuery(PagingQuery):
    sample: str | None = Field(default=None, description="A barcode, exactly as the run has it.")
    ignore_case: bool = Field(default=False, description="Find `sample` in any letter case.")
    status: RunStatus | None = None
    protocol: str | None = Field(default=None, description="A protocol's id.")
    created_from: _Start | None = Field(default=None, description=_WHEN)
    created_to: _End | None = Field(default=None, description=_WHEN)
    updated_since: _Start | None = Field(default=None, description=_WHEN)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.ignore_case and self.sample is None:
            raise ValueError("ignore_case applies only with sample")
        if self.created_from and self.created_to and self.created_from > self.created_to:
            raise ValueError("created_from is after created_to")
        return self

    def find(self, service: Service) -> tuple[list[FoundRun], int]:
        """Blocks. A page of the runs that match, and how many match in all."""
        runs = service.store.runs
        if self.ignore_case:
            service.store.migration.require_finished()
        summaries, total = runs.find(
            self.offset,
            self.limit,
            self.sample,
            self.protocol,
            self.status,
            ignore_case=self.ignore_case,
            created=_span(self.created_from, self.created_to),
            updated=_span(self.updated_since, None),
        )
        found = [FoundRun(**dict(summary)) for summary in summaries]
        if self.ignore_case and self.sample is not None:
            for run in found:
                run.matches = runs.spellings(run.id, self.sample, service.admit_stored)
        return found, total


def _span(first: datetime | None, last: datetime | None) -> Span:
    return Span(
        first.timestamp() if first else ALWAYS.first, last.timestamp() if last else ALWAYS.last
    )
