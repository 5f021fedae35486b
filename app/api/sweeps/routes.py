"""Sweeps: error rates by simulation, on the workers."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Body, Response
from pydantic import Field

from app.api import examples
from app.api.bodies.json_route import JsonRoute
from app.api.jobs import Job, JobId, add_job_routes, add_list_route, render, submit_once
from app.api.service import Service, ServiceDep
from app.api.sweeps.request import SweepRequest
from app.files.reports.sweep_table import sweep_csv
from app.jobs.sweep import SweepReport, SweepSpec
from app.store.work.jobs import JobRecord

router = APIRouter(prefix="/v1/sweeps", tags=["Sweeps"], route_class=JsonRoute)


class Sweep(SweepReport, Job):
    """`points` and `crossings` fill in while it runs."""

    request: dict[str, Any] | None = Field(description="As posted, with its defaults filled in.")


def _report(service: Service, record: JobRecord) -> str:
    """A finished sweep's report is stored, so that no later release can change it."""
    if "result" in record.fields:
        return record.fields["result"]
    spec = SweepSpec.model_validate_json(record.fields["spec"])
    return spec.report(service.store.jobs.totals("sweep", record.id)).model_dump_json()


def _view(service: Service, job_id: str, with_request: bool) -> tuple[JobRecord, bytes]:
    record = service.store.jobs.get("sweep", job_id, "spec", "result", *["request"] * with_request)
    members = {
        key: json.dumps(value) for key, value in json.loads(_report(service, record)).items()
    }
    return record, render(record, **members, request=record.fields.get("request", "null"))


def _parsed_report(service: Service, job_id: str) -> SweepReport:
    record = service.store.jobs.get("sweep", job_id, "spec", "result")
    return SweepReport.model_validate_json(_report(service, record))


@router.post(
    "",
    status_code=202,
    response_model=Sweep,
    summary="Start a sweep",
    responses={200: {"model": Sweep, "description": "This sweep had finished before."}},
)
async def create_sweep(
    body: Annotated[SweepRequest, Body(openapi_examples=examples.SWEEPS)], service: ServiceDep
) -> Response:
    """Simulates plates and counts the decoders' errors.

    The same request gives the same id and the same counts, on any number of workers. Trials are
    cached, so a wider or longer sweep runs only what is new. A cancelled or failed one resumes.
    """

    def submit() -> Response:
        spec, copies = body.resolve(service)
        echo = body.model_dump(exclude_none=True) | {"target_failures": body.target_failures}
        fields = {f"input:{name}": text for name, text in copies.items()}
        return submit_once(service, "sweep", spec, fields | {"request": json.dumps(echo)}, _view)

    return await service.run(submit)


add_list_route(router, "sweep")
add_job_routes(router, "sweep", Sweep, _view)


def _file(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {media_type: {}}}}}


@router.get("/{id}/results.csv", summary="Download the points", **_file("text/csv"))
async def sweep_table(job_id: JobId, service: ServiceDep) -> Response:
    """One row per point, as far as the sweep has got."""
    table = await service.run(lambda: sweep_csv(_parsed_report(service, job_id)))
    name = {"Content-Disposition": f'attachment; filename="sweep-{job_id[:8]}.csv"'}
    return Response(table, headers=name, media_type="text/csv")


@router.get("/{id}/plot.svg", summary="Plot a sweep as SVG", **_file("image/svg+xml"))
async def sweep_plot_svg(job_id: JobId, service: ServiceDep) -> Response:
    """Misdetection and false alarms against prevalence, with 95% bands."""
    image = await service.run(lambda: _plot(service, job_id, "svg"))
    return Response(image, media_type="image/svg+xml")


@router.get("/{id}/plot.png", summary="Plot a sweep as PNG", **_file("image/png"))
async def sweep_plot_png(job_id: JobId, service: ServiceDep) -> Response:
    """Misdetection and false alarms against prevalence, with 95% bands."""
    image = await service.run(lambda: _plot(service, job_id, "png"))
    return Response(image, media_type="image/png")


def _plot(service: Service, job_id: str, image_format: str) -> bytes:
    report = _parsed_report(service, job_id)
    with service.heavy():
        from app.files.reports.sweep_plot import (
            plot_sweep,  # matplotlib is too slow to import at start
        )

        return plot_sweep(report, image_format)
