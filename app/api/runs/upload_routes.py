"""Making a run, and posting its results and retests: as JSON, or as a file."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Request, Response
from pydantic import BaseModel

from app.api import examples
from app.api.bodies.json_route import JsonRoute
from app.api.bodies.uploads import Upload, UploadDep, file_body
from app.api.protocols.routes import find_protocol
from app.api.runs.recorder import Delivery, Recorder, RecorderDep
from app.api.runs.request import (
    ExportQuery,
    RackQuery,
    ResultsQuery,
    RetestsQuery,
    RunInput,
    TypedResults,
    TypedRetests,
)
from app.api.runs.routes import RunId, run_answer
from app.api.runs.uploads import IF_MATCH, read_upload
from app.errors import InvalidInput
from app.files.racks import read_rack
from app.lab.intake.rack import place_tubes
from app.lab.record import Metadata
from app.lab.run import Run
from app.lab.views import RunView

router = APIRouter(prefix="/v1/runs", tags=["Runs"], route_class=JsonRoute)


def _typed_or_file(model: type[BaseModel], typed: dict[str, Any], file: str) -> dict[str, Any]:
    body = file_body("JSON, or an export or a table under any content type.", table=file)
    as_json = {"application/json": {"schema": model.model_json_schema(), "examples": typed}}
    body["requestBody"]["content"] = as_json | body["requestBody"]["content"]
    return body | IF_MATCH


def _created(run: Run) -> Response:
    response = run_answer(run, 201)
    response.headers["Location"] = f"/v1/runs/{run.id}"
    return response


@router.post("", status_code=201, response_model=RunView, summary="Start a run")
async def create_run(
    body: Annotated[RunInput, Body(openapi_examples=examples.RUNS)],
    request: Request,
    recorder: RecorderDep,
) -> Response:
    """One day's tubes under a protocol. An empty position gets no transfer and no call."""
    delivery = Delivery(await request.body(), body)

    def work() -> Response:
        protocol = find_protocol(recorder.service, body.protocol).protocol
        with recorder.turn(protocol):
            tubes = place_tubes(protocol, body.samples, body.priors)
            return _created(
                recorder.create(protocol, tubes, delivery, body.name, body.metadata, [])
            )

    return await recorder.service.run(work)


@router.post(
    "/import",
    status_code=201,
    response_model=RunView,
    summary="Start a run from a rack scanner's file",
    openapi_extra=file_body(
        "Positions and barcodes, a grid, or one column of barcodes.", rack=examples.RACK
    ),
)
async def import_run(
    query: Annotated[RackQuery, Query()], upload: UploadDep, recorder: RecorderDep
) -> Response:
    def work() -> Response:
        with upload.opened(query) as (data, options):
            if options.protocol is None:
                raise InvalidInput("protocol: this is required")
            protocol = find_protocol(recorder.service, options.protocol).protocol
            with recorder.turn(protocol, data):
                no_read = {"no_read": options.no_read or protocol.rules.reading.no_read}
                rack = read_rack(
                    data, recorder.service.settings, options.model_copy(update=no_read)
                )
                delivery = Delivery(data, options, _filename(upload, options), rack.reading)
                racks: Metadata = {
                    f"rack {n}": name for n, name in enumerate(rack.racks, 1) if name
                }
                if options.priors_target and not options.priors_column:
                    raise InvalidInput(
                        "priors_target needs priors_column", code="option_not_applicable"
                    )
                targets = (
                    [options.priors_target] if options.priors_target else protocol.rules.targets
                )
                priors = dict.fromkeys(targets, rack.priors)
                tubes = place_tubes(protocol, rack.listed or rack.tubes, priors)
                return _created(
                    recorder.create(protocol, tubes, delivery, options.name, racks, rack.findings)
                )

    return await recorder.service.run(work)


@router.post(
    "/{run_id}/results",
    response_model=RunView,
    summary="Post the pools' results",
    openapi_extra=_typed_or_file(TypedResults, examples.RESULTS, examples.RESULTS_FILE),
)
async def post_results(
    run_id: RunId, query: Annotated[ResultsQuery, Query()], upload: UploadDep, recorder: RecorderDep
) -> Response:
    """Decodes every target once every pool has a result and the controls have passed.

    Plates may come one at a time. Posting a pool again corrects it, and the history keeps both.
    """
    return await recorder.service.run(lambda: _add(recorder, run_id, upload, query))


@router.post(
    "/{run_id}/retests",
    response_model=RunView,
    summary="Post the results of a follow-up round",
    openapi_extra=_typed_or_file(TypedRetests, examples.RETESTS, examples.RETESTS_FILE),
)
async def post_retests(
    run_id: RunId, query: Annotated[RetestsQuery, Query()], upload: UploadDep, recorder: RecorderDep
) -> Response:
    """Results are keyed by a test's `name` in `next_tests`. A sample's own test has its barcode.

    A result that was not asked for corrects that test's last one, and the history keeps both.
    """
    return await recorder.service.run(lambda: _add(recorder, run_id, upload, query))


def _add(recorder: Recorder, run_id: str, upload: Upload, query: ExportQuery) -> Response:
    run = recorder.open(run_id)
    with upload.opened(query) as (data, options), recorder.turn(run.protocol, data):
        take, delivery = read_upload(run, data, options, recorder.service.settings)
        if delivery.reading:
            delivery = delivery._replace(filename=_filename(upload, options))
        return run_answer(recorder.add(run, delivery, take))


def _filename(upload: Upload, options: RackQuery | ExportQuery) -> str | None:
    return options.filename or (upload.filename() or "")[:255] or None
