"""Plans: the search for a design, on the workers."""

import json
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Body, Response
from pydantic import Field

from app.api import examples
from app.api.bodies.json_route import JsonRoute
from app.api.jobs import Job, add_job_routes, add_list_route, id_of, render, submit_once
from app.api.service import Service, ServiceDep
from app.engine.planner import PlanSpec, TwoRoundReport
from app.engine.planner.shapes import MOST_POOLS_PER_ITEM
from app.errors import NotFound
from app.jobs.plan import PlanResult
from app.store.work.jobs import JobRecord

router = APIRouter(prefix="/v1/plans", tags=["Plans"], route_class=JsonRoute)


class Plan(Job):
    request: PlanSpec | None = Field(description="As posted, with its defaults filled in.")
    result: PlanResult | TwoRoundReport | None = Field(
        description="Of one round, or of more. Null until it has finished."
    )


def _view(service: Service, job_id: str, with_request: bool) -> tuple[JobRecord, bytes]:
    record = service.store.jobs.get("plan", job_id, "result", *["spec"] * with_request)
    request, result = (record.fields.get(name, "null") for name in ("spec", "result"))
    return record, render(record, request=request, result=result)


@router.post(
    "",
    status_code=202,
    response_model=Plan,
    summary="Plan a design",
    responses={200: {"model": Plan, "description": "This plan had finished before."}},
)
async def create_plan(
    spec: Annotated[PlanSpec, Body(openapi_examples=examples.PLANS)], service: ServiceDep
) -> Response:
    """Searches for the design with the fewest tests that meets the target, and stores it.

    The winner is confirmed on fresh simulated plates. If no design will do, or none beats testing
    each sample alone, the result says so. The same request gives the same id and the same result.
    """
    pairs = spec.n_items * min(spec.max_pools_per_item, MOST_POOLS_PER_ITEM)
    pool_size = min(spec.max_pool_size, spec.n_items)
    service.settings.check_design(spec.n_items, spec.n_items, pairs, pool_size)

    def submit() -> Response:
        _drop_if_its_design_is_gone(service, id_of(spec))
        return submit_once(service, "plan", spec, {"name": spec.name} if spec.name else {}, _view)

    return await service.run(submit)


def _drop_if_its_design_is_gone(service: Service, job_id: str) -> None:
    """The plan then runs again, from the cache, and stores the design anew."""
    with suppress(NotFound):
        result = service.store.jobs.get("plan", job_id, "result").fields.get("result", "{}")
        found = json.loads(result)
        ids = [each.get("design_id") for each in (found, *found.get("alternatives", ()))]
        if not all(map(service.store.designs.exists, filter(None, ids))):
            service.store.jobs.delete("plan", job_id)


add_list_route(router, "plan")
add_job_routes(router, "plan", Plan, _view)
