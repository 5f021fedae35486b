"""The feed that lab software polls."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from app.api.bodies.fields import Body
from app.api.runs.routes import answer
from app.api.service import ServiceDep
from app.lab.results import ReleasedResult
from app.store.lab.feed.cursor import START

router = APIRouter(prefix="/v1/results", tags=["Runs"])


class ResultsQuery(Body):
    after: str = Field(
        default=START, description="The last `next_cursor`. Default: from the first result."
    )
    limit: int = Field(default=100, ge=1, le=1000)


class ResultsPage(BaseModel):
    results: list[ReleasedResult] = Field(description="Empty when there is nothing new.")
    next_cursor: str = Field(description="Keep it with the results, and send it as `after`.")


@router.get("", response_model=ResultsPage, summary="Follow the released results")
async def list_results(query: Annotated[ResultsQuery, Query()], service: ServiceDep) -> Response:
    """Released calls and their amendments, oldest first. None is ever changed or skipped."""

    def work() -> Response:
        service.store.migration.require_finished()
        rows, cursor = service.store.feed.page(query.after, query.limit)
        return answer(ResultsPage(results=rows, next_cursor=cursor))

    return await service.run(work)
