"""Decoding a results file, to an answer or a report, and looking into one first."""

import json
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api.bodies.fields import check_decoder
from app.api.bodies.uploads import (
    UploadDep,
    attachment,
    file_body,
    file_content,
    is_light,
)
from app.api.decodes.answers import DecodeAnswer
from app.api.decodes.placement import decode_turn
from app.api.designs.routes import DesignId
from app.api.service import ServiceDep
from app.engine.cost import decode_cost
from app.files.parameters.decode import FileDecodeOptions
from app.files.reports.plate import Report
from app.files.reports.provenance import Source
from app.files.results.options import ResultsOptions
from app.files.results.preview import Preview, preview_file
from app.files.results.read import ResultsReading, read_results
from app.files.tables.spreadsheet import CSV, XLSX
from app.kernels.needs import for_a_decode

router = APIRouter(prefix="/v1", tags=["Files"])


class DecodeQuery(FileDecodeOptions):
    format: Literal["json", "csv", "xlsx"] = Field(
        default="json", description="`csv` and `xlsx` are a report, with a row per sample."
    )


class FileAnswer(DecodeAnswer):
    read: ResultsReading


@router.post(
    "/designs/{design_id}/decode",
    summary="Decode a results file",
    response_model=FileAnswer,
    responses={200: {"content": file_content(CSV, XLSX)}},
    openapi_extra=file_body(
        "A column, a table, a plate grid or an instrument's export, under any content type. The "
        "examples fit the design `example`.",
        table="pool,count\n1,1\n2,0\n3,1\n4,0\n",
        column="1\n0\n1\n0\n",
        grid=",1,2,3,4\nA,1,0,1,0\n",
    ),
)
async def decode_file(
    design_id: DesignId,
    query: Annotated[DecodeQuery, Query()],
    upload: UploadDep,
    service: ServiceDep,
) -> Response:
    """Always answers at once, so that the file's warnings stay with the answer.

    In a multipart form, other fields may stand for the parameters; long `priors` fit there.
    """

    def work() -> Response:
        limits, design = service.settings, service.design(design_id)
        with upload.opened(query) as (data, options):
            settings = options.for_engine(design)
            check_decoder(limits, settings.decoder)
            seconds = decode_cost(design, 1, settings)
            what = "estimated seconds to decode a file (POST /v1/decode queues longer work)"
            limits.check("max_file_decode_seconds", round(seconds), what)
            service.wait_for_kernels(groups=for_a_decode(design, settings))
            with decode_turn(service, design, [settings], light=is_light(data)):
                assay = settings.assay if options.assay else None
                results = read_results(data, design, assay, options, limits)
                # Where a column had to be chosen, it is all that says which target this is.
                column = options.column and results.reading.column
                source = Source(upload.filename(), column, options.run)
                report = Report.of(design, results, settings, source=source)
                service.metrics.count_plates([report.answer.status])
                if options.format == "json":
                    return Response(json.dumps(report.to_json()), media_type="application/json")
                return attachment(report.download(options.format), report.stem)

    return await service.run(work)


@router.post(
    "/files/preview",
    summary="List a file's headings and targets",
    openapi_extra=file_body("Any results or design file.", table="pool,target,ct\n1,N1,27.4\n"),
)
async def preview(
    query: Annotated[ResultsOptions, Query()], upload: UploadDep, service: ServiceDep
) -> Preview:
    """Lists the choices for `column` and `target`. It needs no design, and stores nothing."""

    def work() -> Preview:
        with upload.opened(query) as (data, options), service.turn(light=is_light(data)):
            return preview_file(data, options, service.settings)

    return await service.run(work)
