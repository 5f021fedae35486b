"""Making a run, and posting its results and retests: as JSON, or as a file."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ValidationError

from app.api import examples
from app.api.bodies.json_route import JsonRoute, parse_json
from app.api.bodies.uploads import Upload, UploadDep, file_body
from app.api.protocols.routes import find_protocol
from app.api.runs.desk import Delivery, Desk, DeskDep
from app.api.runs.request import (
    ExportQuery,
    RackQuery,
    ResultsQuery,
    RetestsQuery,
    RunInput,
    Signed,
    TypedResults,
    TypedRetests,
)
from app.api.runs.routes import RunId, answer
from app.errors import InvalidInput
from app.files.racks import read_rack
from app.lab.describe import describe
from app.lab.intake.posted import Posted
from app.lab.intake.results import take_results
from app.lab.intake.retests import take_retests
from app.lab.intake.typed import Typed
from app.lab.record import Evidence, Metadata
from app.lab.run import Run
from app.lab.views import RunView

router = APIRouter(prefix="/v1/runs", tags=["Runs"], route_class=JsonRoute)

_JSON_OBJECT = re.compile(rb"(\xef\xbb\xbf)?\s*\{")


def _typed_or_file(model: type[BaseModel], typed: dict[str, Any], file: str) -> dict[str, Any]:
    body = file_body("JSON, or an export or a table under any content type.", table=file)
    as_json = {"application/json": {"schema": model.model_json_schema(), "examples": typed}}
    body["requestBody"]["content"] = as_json | body["requestBody"]["content"]
    return body


def _created(run: Run) -> Response:
    response = answer(describe(run), 201)
    response.headers["Location"] = f"/v1/runs/{run.id}"
    return response


@router.post("", status_code=201, response_model=RunView, summary="Start a run")
async def create_run(
    body: Annotated[RunInput, Body(openapi_examples=examples.RUNS)], request: Request, desk: DeskDep
) -> Response:
    """One day's tubes under a protocol. An empty position gets no transfer and no call."""
    delivery = Delivery(await request.body(), body)

    def work() -> Response:
        protocol = find_protocol(desk.service, body.protocol).protocol
        with desk.turn(protocol):
            return _created(
                desk.create(protocol, body.samples, delivery, body.name, body.metadata, [])
            )

    return await desk.service.run(work)


@router.post(
    "/import",
    status_code=201,
    response_model=RunView,
    summary="Start a run from a rack scanner's file",
    openapi_extra=file_body("A list of positions and barcodes, or a grid.", rack=examples.RACK),
)
async def import_run(
    query: Annotated[RackQuery, Query()], upload: UploadDep, desk: DeskDep
) -> Response:
    def work() -> Response:
        with upload.opened(query) as (data, options):
            if options.protocol is None:
                raise InvalidInput("protocol: this is required")
            protocol = find_protocol(desk.service, options.protocol).protocol
            with desk.turn(protocol, data):
                no_read = {"no_read": options.no_read or protocol.rules.reading.no_read}
                rack = read_rack(data, desk.service.settings, options.model_copy(update=no_read))
                delivery = Delivery(data, options, _filename(upload, options), rack.reading)
                racks: Metadata = {
                    f"rack {n}": name for n, name in enumerate(rack.racks, 1) if name
                }
                return _created(
                    desk.create(protocol, rack.tubes, delivery, options.name, racks, rack.findings)
                )

    return await desk.service.run(work)


@router.post(
    "/{run_id}/results",
    response_model=RunView,
    summary="Post the pools' results",
    openapi_extra=_typed_or_file(TypedResults, examples.RESULTS, examples.RESULTS_FILE),
)
async def post_results(
    run_id: RunId, query: Annotated[ResultsQuery, Query()], upload: UploadDep, desk: DeskDep
) -> Response:
    """Decodes every target once every pool has a result and the controls have passed.

    Plates may come one at a time. Posting a pool again corrects it, and the history keeps both.
    """
    return await desk.service.run(
        lambda: _add(desk, run_id, upload, query, TypedResults, take_results)
    )


@router.post(
    "/{run_id}/retests",
    response_model=RunView,
    summary="Post samples' own tests",
    openapi_extra=_typed_or_file(TypedRetests, examples.RETESTS, examples.RETESTS_FILE),
)
async def post_retests(
    run_id: RunId, query: Annotated[RetestsQuery, Query()], upload: UploadDep, desk: DeskDep
) -> Response:
    """A retest calls its sample for its own target, and is evidence about the other samples."""
    return await desk.service.run(
        lambda: _add(desk, run_id, upload, query, TypedRetests, take_retests)
    )


def _add(
    desk: Desk,
    run_id: str,
    upload: Upload,
    query: ExportQuery,
    model: type[TypedResults | TypedRetests],
    take: Callable[[Run, Posted], Evidence],
) -> Response:
    run, limits = desk.open(run_id), desk.service.settings
    posted: Posted
    with upload.opened(query) as (data, options), desk.turn(run.protocol, data):
        if _JSON_OBJECT.match(data):
            body = _typed(parse_json(data, limits), model, options)
            for results in body.outcomes.values():
                limits.check_wells([len(r) if isinstance(r, list) else 1 for r in results.values()])
            posted, delivery = Typed(run.protocol.rules, body.outcomes), Delivery(data, body)
        else:
            posted = options.read(run, data, limits)
            delivery = Delivery(data, options, _filename(upload, options), posted.reading)
        return answer(describe(desk.add(run, delivery, lambda latest: take(latest, posted))))


def _typed(
    fields: dict[str, Any], model: type[TypedResults | TypedRetests], query: ExportQuery
) -> TypedResults | TypedRetests:
    signature = query.model_dump(include={*Signed.model_fields}, exclude_none=True)
    if unused := query.model_dump(exclude_defaults=True).keys() - signature.keys():
        raise InvalidInput(f"{min(unused)} applies only to a file", code="option_not_applicable")
    try:
        return model.model_validate(signature | fields)
    except ValidationError as error:
        faults = [fault | {"loc": ("body", *fault["loc"])} for fault in error.errors()]
        raise RequestValidationError(faults, body=fields) from None


def _filename(upload: Upload, options: RackQuery | ExportQuery) -> str | None:
    return options.filename or (upload.filename() or "")[:255] or None
