"""Thresholds by density evolution, on the workers."""

from typing import Annotated

from fastapi import APIRouter, Body, Response
from fastapi.openapi.models import Example
from pydantic import Field

from app.api.bodies.json_route import JsonRoute
from app.api.jobs import Job, add_job_routes, add_list_route, render, submit_once
from app.api.service import Service, ServiceDep
from app.engine.thresholds import Degrees, Thresholds
from app.store.work.jobs import JobRecord

router = APIRouter(prefix="/v1/thresholds", tags=["Thresholds"], route_class=JsonRoute)

_EXAMPLES = {
    "paper": Example(summary="The paper's (3,9)", value={"pools_per_item": 3, "pool_size": 9})
}


class ThresholdJob(Job):
    request: Degrees | None = Field(description="As posted.")
    result: Thresholds | None = Field(description="Null until it has finished.")


def _view(service: Service, job_id: str, with_request: bool) -> tuple[JobRecord, bytes]:
    record = service.store.jobs.get("threshold", job_id, "result", *["spec"] * with_request)
    request, result = (record.fields.get(name, "null") for name in ("spec", "result"))
    return record, render(record, request=request, result=result)


@router.post(
    "",
    status_code=202,
    response_model=ThresholdJob,
    summary="Find a regular design's thresholds",
    responses={200: {"model": ThresholdJob, "description": "These were found before."}},
)
async def create_threshold(
    degrees: Annotated[Degrees, Body(openapi_examples=_EXAMPLES)],
    service: ServiceDep,
) -> Response:
    """The highest prevalence that peeling, belief propagation and any decoder can decode.

    These are limits for exact counts of very many samples, which smaller designs fall short of.
    It takes seconds.
    """
    return await service.run(lambda: submit_once(service, "threshold", degrees, {}, _view))


add_list_route(router, "threshold")
add_job_routes(router, "threshold", ThresholdJob, _view)
