"""Putting a run right, and releasing its calls."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response

from app.api.bodies.json_route import JsonRoute
from app.api.bodies.uploads import is_light
from app.api.caller import require
from app.api.runs.recorder import Delivery, Recorder, RecorderDep
from app.api.runs.request import ChangeInput, ReleaseInput, ResultsQuery, RetestsQuery
from app.api.runs.routes import RunId, run_answer
from app.api.runs.uploads import IF_MATCH, read_upload
from app.lab.intake.changes import take_change, take_release
from app.lab.record import Submission
from app.lab.replay import revisions
from app.lab.run import Run
from app.lab.views import RunView

router = APIRouter(prefix="/v1/runs/{run_id}", tags=["Runs"], route_class=JsonRoute)

_LIGHT_REPLAY = 8  # entries after the withdrawn one, each of which is decoded again
_CHANGES: dict[str, Any] = {
    "lost pool": {"value": {"reason": "The well was spilt.", "lost_pools": ["P2"]}},
    "wrong file": {"value": {"reason": "That was yesterday's export.", "withdraw": 1}},
}


@router.post("/changes", response_model=RunView, summary="Change a run", openapi_extra=IF_MATCH)
async def change_run(
    run_id: RunId,
    body: Annotated[ChangeInput, Body(openapi_examples=_CHANGES)],
    request: Request,
    recorder: RecorderDep,
) -> Response:
    """The history records the change, who made it, and why. Only a reviewer may void a run."""
    delivery = Delivery(await request.body(), body, reason=body.reason)
    if body.void:
        require("reviewer", "void a run")

    def take(run: Run) -> Submission:
        submission = take_change(run, body.change)
        if body.add:
            recorder.service.settings.check(
                "max_run_items", len(run.tubes) + len(body.add), "tubes"
            )
        if body.withdraw is not None:
            with recorder.service.turn(light=len(run.history) - body.withdraw <= _LIGHT_REPLAY):
                submission.revised = revisions(run, body.withdraw, partial(_retake, recorder, run))
        return submission

    def work() -> Response:
        run = recorder.open(run_id)
        with recorder.turn(run.protocol, delivery.data):
            return run_answer(recorder.add(run, delivery, take))

    return await recorder.service.run(work)


@router.post(
    "/release", response_model=RunView, summary="Release a run's calls", openapi_extra=IF_MATCH
)
async def release_run(
    run_id: RunId,
    request: Request,
    recorder: RecorderDep,
    body: Annotated[ReleaseInput | None, Body(openapi_examples={"all": {"value": {}}})] = None,
) -> Response:
    """Every call that waits for no further test goes to `GET /v1/results`, or only some samples'.

    Under a protocol whose `release` is `automatic`, they have gone already.
    """
    given = body or ReleaseInput()
    delivery = Delivery(await request.body(), given)

    def work() -> Response:
        run = recorder.open(run_id)
        with recorder.turn(run.protocol):
            return run_answer(
                recorder.add(run, delivery, lambda now: take_release(now, given.samples))
            )

    return await recorder.service.run(work)


def _retake(recorder: Recorder, run: Run, replayed: Run, entry: int) -> Submission:
    event, service = run.history[entry], recorder.service
    data = service.store.runs.upload(run.id, entry)
    model = RetestsQuery if event.event == "retests" else ResultsQuery
    with service.turn(light=is_light(data)):
        query = model.model_validate(event.upload.parameters)
        submission = read_upload(replayed, data, query, service.settings)[0](replayed)
    submission.warnings += [found for found in event.warnings if found.code == "file_seen_before"]
    return submission
