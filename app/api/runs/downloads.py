"""A run as files: picklists, set-up sheets, reports, and the uploads as they came."""

import re
import unicodedata
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api import examples
from app.api.bodies.uploads import LIGHT_BYTES, attachment, file_content
from app.api.runs.recorder import RecorderDep
from app.api.runs.routes import Entry, RunId, as_of
from app.engine.core.options import Options
from app.errors import InvalidInput
from app.files.picklists import PlateMap, TransferOptions
from app.files.picklists.setup_sheets import SetupFormat
from app.files.tables.spreadsheet import CSV, TEXT, XLSX, Download
from app.lab.bench import Plating
from app.lab.reports import HTML, POLICY, write_report
from app.lab.rounds import before_round, round_of
from app.lab.run import Run

router = APIRouter(prefix="/v1/runs/{run_id}", tags=["Runs"])

_BYTES = "application/octet-stream"
_SUFFIX = re.compile(r"\.(csv|tsv|txt|xlsx?|ods|json)$", re.IGNORECASE)


class _ForRetests(Options):
    target: str | None = Field(default=None, description="Default: the retests of every target.")
    round: int | None = Field(
        default=None,
        ge=2,
        description="That round's tests, as they were asked for. Default: those awaited.",
    )


class SetupQuery(Options):
    format: SetupFormat = Field(default="csv", description="An instrument's holds one plate.")
    plate_number: int | None = Field(default=None, ge=1, description="Default: every plate.")
    plate: int | None = Field(default=None, ge=1, description="Another name for `plate_number`.")

    def sheet(self, plating: Plating) -> Download:
        if self.plate and self.plate_number not in (None, self.plate):
            raise InvalidInput("plate and plate_number mean the same: give only plate_number")
        return plating.setup_sheet(self.plate_number or self.plate, self.format)


class RetestSetupQuery(SetupQuery, _ForRetests):
    pass


class RetestPicklistQuery(TransferOptions, _ForRetests):
    pass


class ReportQuery(Options):
    format: Literal["csv", "slim", "xlsx", "html"] = "csv"


def _named(run: Run, what: str, download: Download) -> Response:
    """Of the run's name, only plain letters and digits reach the header."""
    if download.media_type == "application/json":
        return Response(download.content, media_type=download.media_type)
    plain = unicodedata.normalize("NFKD", run.setup.name or "").encode("ascii", "ignore").decode()
    name = "-".join(re.findall(r"[A-Za-z0-9]+", plain))[:50].strip("-") or "run"
    return attachment(download, f"{name}-{run.setup.code}-{run.id[:8]}-{what}")


@router.get(
    "/picklist",
    summary="Download the transfers that make a run's pools",
    response_model=PlateMap,
    responses={200: {"content": file_content(CSV, TEXT)}},
)
async def download_run_picklist(
    run_id: RunId, query: Annotated[TransferOptions, Query()], recorder: RecorderDep
) -> Response:
    """Each tube is at its position in the rack. The plates and the volume are the protocol's."""

    def write(run: Run) -> Response:
        return _named(
            run, "picklist", Plating.of_pools(run).picklist(query, recorder.service.settings)
        )

    return await recorder.show(run_id, write)


@router.get(
    "/setup",
    summary="Download the wells' names for the instrument",
    response_class=Response,
    responses={200: {"content": file_content(CSV, TEXT)}},
)
async def download_setup(
    run_id: RunId, query: Annotated[SetupQuery, Query()], recorder: RecorderDep
) -> Response:
    """The names carry the run's code, so that its export cannot pass for another run's."""
    return await recorder.show(
        run_id, lambda run: _named(run, "setup", query.sheet(Plating.of_pools(run)))
    )


@router.get(
    "/retests/picklist",
    summary="Download the transfers for the retests",
    response_model=PlateMap,
    responses={200: {"content": file_content(CSV, TEXT)}},
)
async def download_retest_picklist(
    run_id: RunId, query: Annotated[RetestPicklistQuery, Query()], recorder: RecorderDep
) -> Response:
    """A well for each of the run's `next_tests`."""

    def write(run: Run) -> Response:
        run = before_round(run, query.round)
        plating = Plating.of_retests(run, query.target)
        return _named(
            run, f"round{round_of(run)}-retests", plating.picklist(query, recorder.service.settings)
        )

    return await recorder.show(run_id, write)


@router.get(
    "/retests/setup",
    summary="Download the retests' names for the instrument",
    response_class=Response,
    responses={200: {"content": file_content(CSV, TEXT)}},
)
async def download_retest_setup(
    run_id: RunId, query: Annotated[RetestSetupQuery, Query()], recorder: RecorderDep
) -> Response:
    """The wells of the retests' picklist, each with its test's name, and the controls."""

    def write(run: Run) -> Response:
        run = before_round(run, query.round)
        plating = Plating.of_retests(run, query.target)
        return _named(run, f"round{round_of(run)}-retests-setup", query.sheet(plating))

    return await recorder.show(run_id, write)


@router.get(
    "/report",
    summary="Download a run's report",
    response_class=Response,
    responses={200: {"content": file_content(CSV, XLSX, HTML)}},
)
async def download_report(
    run_id: RunId, query: Annotated[ReportQuery, Query()], recorder: RecorderDep
) -> Response:
    """`csv` has a row for each sample and target, and `slim` is that with only what a LIMS imports.

    `xlsx` and `html` add all of the record.
    """
    response = await recorder.show(
        run_id, lambda run: _named(run, "report", write_report(run, query.format))
    )
    response.headers["Content-Security-Policy"] = POLICY
    return response


@router.get(
    "/history/{entry}/upload",
    summary="Download an upload as it came",
    response_class=Response,
    responses={200: {"content": file_content(_BYTES)}},
)
async def download_upload(run_id: RunId, entry: Entry, recorder: RecorderDep) -> Response:
    """Byte for byte what the entry's `sha256` is of."""

    def read(run: Run) -> Response:
        upload = as_of(run, entry).history[entry].upload
        known = _SUFFIX.search(".json" if upload.typed else upload.filename or "")
        with recorder.service.turn(light=upload.bytes <= LIGHT_BYTES):
            data = (
                b""
                if run_id == examples.RUN_ID
                else recorder.service.store.runs.upload(run_id, entry)
            )
        return _named(run, f"upload{entry}", Download(data, _BYTES, known[0] if known else ""))

    return await recorder.service.run(lambda: read(recorder.open(run_id)))
