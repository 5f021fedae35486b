"""Fitting the `qpcr` assay to a lab's own data, given as JSON or as files."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Query, Response
from fastapi.openapi.models import Example
from pydantic import Field

from app.api.bodies.json_route import JsonRoute
from app.api.bodies.uploads import UploadDep, file_body, file_content, is_light
from app.api.fitting.form import named_files
from app.api.service import ServiceDep
from app.engine.core.options import Options
from app.engine.fitting import AssayFit, LabData, fit_assay
from app.files.fitting import KINDS, FileFit, FitOptions, fit_files
from app.lab.reports.document import HTML, POLICY
from app.lab.reports.fit import write_fit_report

router = APIRouter(prefix="/v1/assays/fit", tags=["Assays"], route_class=JsonRoute)

_LEVELS = {
    10_000: (24.6, 24.8, 24.7),
    1000: (28.1, 27.9, 28.0),
    100: (31.2, 31.5, 31.4),
    10: (34.9, 34.4, 35.3),
    1: (37.8, 0, 0, 36.9, 0, 38.2),
    0: (0, 0, 0),
}
_STANDARDS = [{"copies": copies, "ct": ct} for copies, cts in _LEVELS.items() for ct in cts]
_EXAMPLES = {"standards": Example(summary="Invented standards", value={"standards": _STANDARDS})}
_REPORT: dict[int | str, dict[str, Any]] = {200: {"content": file_content(HTML)}}


class FitQuery(Options):
    format: Literal["json", "html"] = Field(
        default="json", description="`html` is a report to print."
    )


class FileFitQuery(FitQuery, FitOptions):
    pass


def _respond(data: LabData, fit: AssayFit, format: str) -> Response:
    if format == "json":
        return Response(fit.model_dump_json(), media_type="application/json")
    headers = {"Content-Security-Policy": POLICY}
    return Response(write_fit_report(data, fit), media_type=HTML, headers=headers)


@router.post("", summary="Fit the qPCR assay", response_model=AssayFit, responses=_REPORT)
async def fit(
    data: Annotated[LabData, Body(openapi_examples=_EXAMPLES)],
    query: Annotated[FitQuery, Query()],
    service: ServiceDep,
) -> Response:
    """Nothing is stored. The answer's `assay` goes into a decode, a plan or a protocol."""
    return await service.run(lambda: _respond(data, fit_assay(data), query.format))


def _files_body() -> dict[str, Any]:
    body = file_body(
        "A file of standards, or a form with any of `standards`, `pairs` and `positives`.",
        standards="copies,ct\n" + "".join(f"{w['copies']},{w['ct']}\n" for w in _STANDARDS),
    )
    form = body["requestBody"]["content"]["multipart/form-data"]["schema"]
    form["properties"] = dict.fromkeys(KINDS, form["properties"]["file"])
    del form["required"]
    return body


@router.post(
    "/import",
    summary="Fit the qPCR assay to files",
    response_model=FileFit,
    responses=_REPORT,
    openapi_extra=_files_body(),
)
async def fit_from_files(
    query: Annotated[FileFitQuery, Query()], upload: UploadDep, service: ServiceDep
) -> Response:
    """In a multipart form, other fields may stand for the parameters."""

    def work() -> Response:
        with (
            named_files(upload, query, KINDS) as (files, options),
            service.turn(light=all(map(is_light, files.values()))),
        ):
            return _respond(*fit_files(files, options, service.settings), options.format)

    return await service.run(work)
