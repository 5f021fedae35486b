"""Many runs, summed up by day or by week."""

from datetime import UTC, date, datetime, time, tzinfo
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query, Response
from pydantic import Field, model_validator

from app.api.bodies.fields import Body
from app.api.bodies.uploads import attachment, file_content
from app.api.protocols.routes import find_protocol
from app.api.runs.routes import answer
from app.api.service import ServiceDep
from app.errors import InvalidInput, quote
from app.files.tables.spreadsheet import CSV, Download, write_csv
from app.lab.monitoring.periods import midnight, period_table
from app.lab.monitoring.summary import summary_of
from app.lab.monitoring.views import Summary, Unit
from app.store.lab.run_index import ALWAYS, Span

router = APIRouter(prefix="/v1/summary", tags=["Runs"])


class SummaryQuery(Body):
    protocol: str | None = Field(default=None, description="A protocol's id. Default: all.")
    first: date | None = Field(default=None, alias="from", description="The first day.")
    to: date | None = Field(default=None, description="The last day, which is included.")
    by: Unit = Field(default="day", description="A week starts on Monday.")
    timezone: str = Field(default="UTC", description="Of the days, such as `Europe/Berlin`.")
    format: Literal["json", "csv"] = Field(default="json", description="`csv` gives the periods.")

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.first and self.to and self.first > self.to:
            raise ValueError("from is after to")
        return self

    def zone(self) -> tzinfo:
        try:
            return UTC if self.timezone == "UTC" else ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise InvalidInput(
                f"timezone: {quote(self.timezone)} is not the name of a time zone, such as "
                "Europe/Berlin or UTC"
            ) from None

    def span(self) -> Span:
        zone = self.zone()
        # With `fold`, a day that ends by repeating its last hour includes both.
        end = datetime.combine(self.to, time.max.replace(fold=1), zone) if self.to else None
        return Span(
            midnight(self.first, zone) if self.first else ALWAYS.first,
            end.timestamp() if end else ALWAYS.last,
        )


@router.get(
    "",
    summary="Sum up many runs",
    response_model=Summary,
    responses={200: {"content": file_content(CSV)}},
)
async def read_summary(query: Annotated[SummaryQuery, Query()], service: ServiceDep) -> Response:
    """A run counts on the day that it was started, and void runs are left out.

    The findings judge each protocol's newest runs within these dates.
    """

    def work() -> Response:
        figures = service.store.figures
        service.store.migration.require_finished()
        runs = figures.read(query.protocol, query.span(), service.admit_stored)
        if query.protocol and not runs and not figures.protocol(query.protocol):
            find_protocol(service, query.protocol)  # a mistyped id must not pass for a quiet year
        plans = figures.plans({run.protocol for run in runs})
        summary = summary_of(runs, plans, figures.protocol, query.by, query.zone())
        if query.format == "json":
            return answer(summary)
        return attachment(Download(write_csv(period_table(summary)), CSV, ".csv"), "summary")

    return await service.run(work)
