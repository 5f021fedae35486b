"""What sweeps, plans and queued decodes share: their state, events, cancelling and deleting."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from datetime import datetime
from itertools import chain
from typing import Annotated, Any

from fastapi import APIRouter, Path, Response
from fastapi.concurrency import iterate_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field
from pydantic_core import to_json

from app.api.bodies.paging import Page, Paging
from app.api.service import Service, ServiceDep
from app.engine import ENGINE_VERSION
from app.errors import NotFound
from app.jobs import fingerprint
from app.store.connection import StorageError
from app.store.keys import Kind
from app.store.work.jobs import JobRecord, JobStatus

JobId = Annotated[str, Path(alias="id", description="The `id` that the job was given.")]

_POLL_SECONDS = 0.25
_POLLS_PER_KEEPALIVE = 40


class Job(BaseModel):
    id: str
    status: JobStatus
    progress: float = Field(description="From 0 to 1.")
    error: str | None = Field(description="Why the job failed.")
    created_at: datetime
    engine_version: int = Field(
        description="One version of the engine always gives the same results."
    )
    name: str | None = Field(default=None, description="A plan's name, if it was given one.")


# Whole, or in pieces that are read as they are sent. Taking a piece blocks.
Json = bytes | Iterator[bytes]
# Blocks, and gives a job's record and its JSON. Unless the flag is set, `request` is null.
View = Callable[[Service, str, bool], tuple[JobRecord, Json]]


def _job_fields(record: JobRecord) -> dict[str, Any]:
    return {name: getattr(record, name) for name in Job.model_fields}


def render(record: JobRecord, **members: str) -> bytes:
    """A job as JSON. `members` are JSON already, and may be far too large to parse again."""
    more = "".join(f',"{name}":{text}' for name, text in members.items())
    return to_json(_job_fields(record))[:-1] + more.encode() + b"}"


def accepted(kind: Kind, view: tuple[JobRecord, Json], *, repeated: bool = False) -> Response:
    record, body = view
    headers = {"Location": f"/v1/{kind}s/{record.id}"}
    return _respond(body, 200 if repeated else 202, headers)


def _respond(body: Json, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    if isinstance(body, bytes):
        return Response(body, status, headers, "application/json")
    return StreamingResponse(body, status, headers, "application/json")


def submit_once(
    service: Service, kind: Kind, spec: BaseModel, fields: dict[str, str], view: View
) -> Response:
    """Blocks. Queues a job whose id follows from `spec`, unless it is there already."""
    job_id = id_of(spec)
    fields = fields | {"spec": spec.model_dump_json()}
    before = service.store.jobs.submit(kind, job_id, fields, service.settings.max_queued_jobs)
    return accepted(kind, view(service, job_id, True), repeated=before == "finished")


def id_of(spec: BaseModel) -> str:
    return fingerprint(ENGINE_VERSION, spec.model_dump_json())


def add_list_route(router: APIRouter, kind: Kind) -> None:
    @router.get("", name=f"list_{kind}s", summary=f"List {kind}s")
    async def list_jobs(paging: Paging, service: ServiceDep) -> Page[Job]:
        """Newest first, without their requests and results."""
        jobs = service.store.jobs
        records, total = await service.run(lambda: jobs.page(kind, paging.offset, paging.limit))
        return Page[Job].of([Job(**_job_fields(record)) for record in records], total, paging)


def add_job_routes(router: APIRouter, kind: Kind, model: type[Job], view: View) -> None:
    @router.get("/{id}", response_model=model, name=f"read_{kind}", summary=f"Read a {kind}")
    async def read(job_id: JobId, service: ServiceDep) -> Response:
        def work() -> Response:
            service.admit_stored(service.store.jobs.size(kind, job_id))
            return _respond(view(service, job_id, True)[1])

        return await service.run(work)

    @router.get(
        "/{id}/events",
        name=f"follow_{kind}",
        summary=f"Follow a {kind}",
        response_class=StreamingResponse,
        responses={200: {"content": {"text/event-stream": _event_schemas(model)}}},
    )
    async def follow(job_id: JobId, service: ServiceDep) -> Response:
        """Server-sent events. Each is the job as it stands, without its `request`.

        The stream ends once the job has.
        """
        first = await service.run(lambda: view(service, job_id, False))
        return StreamingResponse(
            _events(service, kind, view, *first),
            media_type="text/event-stream",
            headers={"X-Accel-Buffering": "no"},
        )

    @router.post(
        "/{id}/cancel", response_model=model, name=f"cancel_{kind}", summary=f"Cancel a {kind}"
    )
    async def cancel(job_id: JobId, service: ServiceDep) -> Response:
        """The workers are free within seconds. A job that has ended stays as it is."""
        await service.run(lambda: service.store.jobs.cancel(kind, job_id))
        return await read(job_id, service)

    @router.delete("/{id}", status_code=204, name=f"delete_{kind}", summary=f"Delete a {kind}")
    async def delete(job_id: JobId, service: ServiceDep) -> None:
        """Stops the job, and removes its request and results."""
        await service.run(lambda: service.store.jobs.delete(kind, job_id))


def _event_schemas(model: type[Job]) -> dict[str, Any]:
    """The stream is text to a generated client. `itemSchema` is OpenAPI 3.2's name for an event."""
    job = {"$ref": f"#/components/schemas/{model.__name__}"}
    data = {"type": "string", "contentMediaType": "application/json", "contentSchema": job}
    about = f"Events, each a line of `data: ` and a `{model.__name__}` as JSON, then a blank line."
    return {
        "schema": {"type": "string", "description": about},
        "x-itemSchema": {"type": "object", "required": ["data"], "properties": {"data": data}},
    }


async def _event(body: Json) -> AsyncIterator[bytes]:
    if isinstance(body, bytes):
        yield b"data: " + body + b"\n\n"
        return
    async for piece in iterate_in_threadpool(chain([b"data: "], body, [b"\n\n"])):
        yield piece


async def _events(
    service: Service, kind: Kind, view: View, record: JobRecord, body: Json
) -> AsyncIterator[bytes]:
    def look() -> tuple[JobRecord, Json] | None:
        unchanged = service.store.jobs.get(kind, record.id).revision == record.revision
        return None if unchanged else view(service, record.id, False)

    async for piece in _event(body):
        yield piece
    polls = 0
    while record.active and not service.closing:
        await asyncio.sleep(_POLL_SECONDS)
        polls += 1
        try:
            news = await service.run(look)
        except StorageError:  # the stream outlasts an outage, as the job does
            news = None
        except NotFound:
            return
        if news:
            record, body = news
            async for piece in _event(body):
                yield piece
        elif polls % _POLLS_PER_KEEPALIVE == 0:
            yield b": waiting\n\n"
