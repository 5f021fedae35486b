"""Every error as an RFC 9457 problem."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.routing import Match
from starlette.types import Scope

from app import logs
from app.api.server.validation import describe
from app.errors import InvalidInput, QgtError, TooLarge
from app.store.connection import StorageError, explain
from app.store.lab.deletions import Deletion, RunDeleted

MEDIA_TYPE = "application/problem+json"

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "2"},
    503: {"Retry-After": "2"},
}


class Problem(BaseModel):
    type: str
    title: str
    status: int
    code: str = Field(description="Stable, for programs to act on.")
    detail: str = Field(description="The cause and the place, for people to read.")
    field: str | None = Field(default=None, description="The field at fault, where that is known.")
    choices: dict[str, str | list[str]] | None = Field(
        default=None,
        description="What settles a refused file: a `parameter`, and the `values` to choose from.",
    )
    deleted: Deletion | None = Field(
        default=None, description="On a 404 for a run that was deleted: by whom, and when."
    )


def problem(error: QgtError, field: str | None = None) -> Response:
    more: dict[str, object] = {"field": field, "choices": error.choices and error.choices._asdict()}
    if isinstance(error, RunDeleted):
        more["deleted"] = error.deletion.model_dump(mode="json")
    return _respond(error.status, error.code, error.detail, _HEADERS.get(error.status), **more)


def unforeseen(scope: Scope) -> Response:
    """Logs the exception that is being handled."""
    logs.exception("request failed", request_id=scope["request_id"])
    return problem(QgtError(f"an internal error; the log has it as {scope['request_id']}"))


def _respond(
    status: int, code: str, detail: str, headers: Mapping[str, str] | None, **more: object
) -> Response:
    body: dict[str, Any] = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": code,
        "detail": detail,
    } | {name: value for name, value in more.items() if value}
    # json.dumps escapes what UTF-8 cannot carry, such as a lone surrogate quoted from the request.
    return Response(json.dumps(body), status, headers, MEDIA_TYPE)


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(Exception)
    async def other(request: Request, error: Exception) -> Response:
        return unforeseen(request.scope)

    @app.exception_handler(QgtError)
    async def own(request: Request, error: QgtError) -> Response:
        if isinstance(error, TooLarge) and request.app.state.service.light_only:
            raise error  # for a request process to take
        return problem(error)

    @app.exception_handler(StorageError)
    async def storage(request: Request, error: StorageError) -> Response:
        return problem(explain(error))

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        field, detail = describe(error.errors(), error.body)
        return problem(InvalidInput(detail), field)

    @app.exception_handler(HTTPException)
    async def http(request: Request, error: HTTPException) -> Response:
        # FastAPI wraps whatever is raised while it reads a form.
        if isinstance(error.__cause__, QgtError):
            return problem(error.__cause__)
        status, detail, headers = error.status_code, str(error.detail), error.headers
        if status == 404:
            detail = "there is no such route; /docs lists them"
        elif status == 405:
            headers = {"Allow": _allowed_methods(request)}
            detail = f"this route takes {headers['Allow']}"
        return _respond(status, HTTPStatus(status).name.lower(), detail, headers)


def _allowed_methods(request: Request) -> str:
    """Starlette names only those of the first route that has the path."""
    # A path such as /v1/designs/import is a route of its own, though it could pass for an id.
    if documented := request.app.openapi()["paths"].get(request.scope["path"]):
        return ", ".join(sorted(map(str.upper, documented)))
    return ", ".join(
        method
        for method in ("GET", "POST", "DELETE")
        if any(
            route.matches({**request.scope, "method": method})[0] is Match.FULL
            for route in request.app.routes
        )
    )
