"""Estimating a prevalence from pools that do not overlap."""

from typing import Annotated

from fastapi import APIRouter, Body, Query
from fastapi.openapi.models import Example

from app.api.bodies.json_route import JsonRoute
from app.api.bodies.uploads import UploadDep, file_body, is_light
from app.api.service import ServiceDep
from app.engine.surveys import Prevalence, Survey, estimate_prevalence
from app.files.surveys import FilePrevalence, SurveyOptions, prevalence_from_file

router = APIRouter(prefix="/v1/prevalence", tags=["Prevalence"], route_class=JsonRoute)

_EXAMPLES = {
    "survey": Example(
        summary="2 of 10 pools of 50", value={"pools": [{"size": 50, "tested": 10, "positive": 2}]}
    )
}


@router.post("", summary="Estimate a prevalence from pools that do not overlap")
async def estimate(
    survey: Annotated[Survey, Body(openapi_examples=_EXAMPLES)], service: ServiceDep
) -> Prevalence:
    """For surveys in which each sample is in one pool, and none is retested. Nothing is stored."""
    return await service.run(lambda: estimate_prevalence(survey))


@router.post(
    "/import",
    summary="Estimate a prevalence from a file",
    openapi_extra=file_body(
        "A table with a row for each size, or for each pool.",
        sizes="size,tested,positive\n50,10,2\n25,10,1\n",
        pools="pool size,result\n50,positive\n25,negative\n10,negative\n",
    ),
)
async def estimate_from_file(
    query: Annotated[SurveyOptions, Query()], upload: UploadDep, service: ServiceDep
) -> FilePrevalence:
    def work() -> FilePrevalence:
        with upload.opened(query) as (data, options), service.turn(light=is_light(data)):
            return prevalence_from_file(data, options, service.settings)

    return await service.run(work)
