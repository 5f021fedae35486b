"""A POST that repeats an Idempotency-Key gets the first one's answer."""

import asyncio
import hashlib
import json
import secrets
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from fastapi import Request, Response
from python_multipart.multipart import parse_options_header
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.bodies.replay import replaying
from app.api.service import Service
from app.errors import InvalidInput, quote
from app.jobs import fingerprint
from app.store.connection import StorageError
from app.store.formats import pack, unpack
from app.store.receipts import HOLD_SECONDS, Receipt

_HEADER = "Idempotency-Key"
_LONGEST_KEY = 255
_POLL_SECONDS = 0.05
# A longer answer is that of a design or a job, which is found again by its content.
_LONGEST_KEPT = 2**20
# A run answers a repeat from its own history, so that no copy of its calls outlives it.
_RUNS = "/v1/runs"

PARAMETER = {
    "name": _HEADER,
    "in": "header",
    "required": False,
    "schema": {"type": "string", "maxLength": _LONGEST_KEY},
    "description": "Makes the request safe to repeat: for a day, the same key gets the first "
    "answer, and is refused with another body.",
}


def creates(path: str, statuses: Collection[str]) -> bool:
    return _RUNS in path or "201" in statuses or "202" in statuses


class Keyed(NamedTuple):
    name: str  # stands for the key, its caller and its route
    request: str  # stands for those, the query and the body


async def keyed(request: Request) -> Keyed | None:
    if not (key := request.headers.get(_HEADER)):
        return None
    if len(key) > _LONGEST_KEY:
        raise InvalidInput(f"the {_HEADER} is longer than {_LONGEST_KEY} characters")
    caller = request.headers.get("authorization", "").partition(" ")[2].strip()
    name, body = fingerprint(caller, request.scope["path"], key), await request.body()
    # A form gets a new boundary each time that it is sent.
    boundary = parse_options_header(request.headers.get("content-type"))[1].get(b"boundary")
    digest = hashlib.sha256(body.replace(boundary, b"") if boundary else body).hexdigest()
    return Keyed(name, fingerprint(name, sorted(request.query_params.multi_items()), digest))


class Idempotency:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app = app
        self._service = service
        self._receipts = service.store.receipts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "POST":
            return await self._app(scope, receive, send)
        request = Request(scope, receive)
        if (key := await keyed(request)) is None:
            return await self._app(scope, receive, send)
        holder = secrets.token_hex(8)
        while (seen := await self._service.run(partial(self._claim, key, holder))) and seen.held:
            await asyncio.sleep(_POLL_SECONDS)
        if seen and seen.request != key.request:
            raise InvalidInput(
                f"the {_HEADER} {quote(request.headers[_HEADER])} was used for another "
                "request: repeat that one as it was, or use a new key",
                code="idempotency_key_reused",
            )
        kept = json.loads(unpack(seen.answer)) if seen and seen.answer else {}
        if "content" in kept:
            return await Response(**kept)(scope, receive, send)
        answer = _Answer(send, kept.get("status_code"))
        holding = asyncio.create_task(self._hold(key, holder))
        try:
            await self._app(scope, replaying(await request.body(), receive), answer.send)
        finally:
            holding.cancel()
            await self._service.run(lambda: self._settle(key, holder, scope, answer, bool(seen)))
        await answer.flush()

    def _claim(self, key: Keyed, holder: str) -> Receipt | None:
        """Without Redis a plate can still be decoded, and what needs Redis fails by itself."""
        with suppress(StorageError):
            return self._receipts.claim(*key, holder)
        return None

    async def _hold(self, key: Keyed, holder: str) -> None:
        while True:
            await asyncio.sleep(HOLD_SECONDS / 4)
            with suppress(StorageError):
                await self._service.run(lambda: self._receipts.renew(key.name, holder))

    def _settle(
        self, key: Keyed, holder: str, scope: Scope, answer: "_Answer", repeated: bool
    ) -> None:
        """A request that made nothing frees its key."""
        of_run = _RUNS in scope["path"]
        with suppress(StorageError):
            if answer.succeeded and "location" in answer.headers and not of_run:
                self._receipts.answer(*key, pack(json.dumps(answer.to_keep()).encode()))
            elif repeated or (of_run and answer.succeeded):
                self._receipts.let_go(key.name, holder)
            else:
                self._receipts.release(key.name, holder)


class _Answer:
    """Holds a response back until it has been noted, unless it is too long to keep."""

    def __init__(self, send: Send, first_status: int | None) -> None:
        self._send, self._first_status = send, first_status
        self._held: list[Message] = []
        self._size = 0
        self.status = 0
        self.headers: dict[str, str] = {}

    @property
    def succeeded(self) -> bool:
        return 200 <= self.status < 300

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            if self._first_status and message["status"] < 300:
                message["status"] = self._first_status
            self.status = message["status"]
            self.headers = {k.decode().lower(): v.decode("latin-1") for k, v in message["headers"]}
        self._held.append(message)
        self._size += len(message.get("body", b""))
        if self._size > _LONGEST_KEPT:
            await self.flush()

    async def flush(self) -> None:
        while self._held:
            await self._send(self._held.pop(0))

    def to_keep(self) -> dict[str, object]:
        """The arguments of a `Response`."""
        if self._size > _LONGEST_KEPT:
            return {"status_code": self.status}
        headers = {name: self.headers[name] for name in ("location", "content-type")}
        content = b"".join(message.get("body", b"") for message in self._held).decode()
        return {"status_code": self.status, "headers": headers, "content": content}
