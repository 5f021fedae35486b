"""Finding, reading and deleting runs."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Response
from pydantic import BaseModel

from app.api import examples
from app.api.bodies.paging import Page
from app.api.caller import current_caller
from app.api.runs.recorder import RecorderDep, etag
from app.api.runs.search import FoundRun, RunQuery
from app.api.service import ServiceDep
from app.errors import NotFound
from app.lab.describe import describe
from app.lab.explain import explain
from app.lab.run import Run
from app.lab.views import RunView, SampleView

router = APIRouter(prefix="/v1/runs", tags=["Runs"])

RunId = Annotated[
    str,
    Path(
        description="A run's id, or `example` for a built-in one, which keeps nothing it is sent.",
        openapi_examples={"built-in": {"value": examples.RUN_ID}},
    ),
]
Entry = Annotated[
    int, Path(ge=0, description="Counts from 0.", openapi_examples={"first": {"value": 0}})
]


def answer(view: BaseModel, status: int = 200) -> Response:
    """Written on the thread that made it, so that a large run holds up no other request."""
    return Response(view.model_dump_json(), status, media_type="application/json")


def run_answer(run: Run, status: int = 200) -> Response:
    response = answer(describe(run), status)
    response.headers["ETag"] = etag(run)
    return response


def as_of(run: Run, entry: int) -> Run:
    if entry >= len(run.history):
        raise NotFound(f"the run's history has the entries 0 to {len(run.history) - 1}")
    return run.after(entry)


@router.get("", summary="Find runs")
async def list_runs(query: Annotated[RunQuery, Query()], service: ServiceDep) -> Page[FoundRun]:
    """Newest first. A run must match every filter that is given."""
    found, total = await service.run(lambda: query.find(service))
    return Page[FoundRun].of(found, total, query)


@router.get("/{run_id}", response_model=RunView, summary="Read a run")
async def read_run(run_id: RunId, recorder: RecorderDep) -> Response:
    """The calls are those that were stored. Nothing is decoded again."""
    return await recorder.show(run_id, run_answer)


@router.get("/{run_id}/samples/{label:path}", response_model=SampleView, summary="Explain a sample")
async def read_sample(
    run_id: RunId,
    label: Annotated[str, Path(openapi_examples={"built-in": {"value": "S2"}})],
    recorder: RecorderDep,
) -> Response:
    """Its calls, with the pools, readings, controls and retests that they rest on."""
    return await recorder.show(run_id, lambda run: answer(explain(run, label)))


@router.get("/{run_id}/history/{entry}", response_model=RunView, summary="Read a run as it stood")
async def read_run_entry(run_id: RunId, entry: Entry, recorder: RecorderDep) -> Response:
    """The answer that an entry of the history got, whatever has been corrected since."""
    return await recorder.show(run_id, lambda run: answer(describe(as_of(run, entry))))


@router.delete("/{run_id}", status_code=204, summary="Delete a run")
async def delete_run(run_id: str, service: ServiceDep) -> None:
    """With its history and its uploads. A note stays of who deleted it and when."""
    runs, (_, name, key) = service.store.runs, current_caller()
    await service.run(lambda: runs.delete(run_id, service.admit_stored, name, key))
