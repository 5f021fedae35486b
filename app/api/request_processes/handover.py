"""Middleware that passes on each request that proves too large for the API process."""

import asyncio

from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import logs
from app.api.bodies.replay import replaying
from app.api.request_processes.channel import AnswerHead, Channel, RequestHead
from app.api.request_processes.pool import RequestProcesses
from app.api.service import Service, SlowPlate
from app.errors import TooLarge, Unavailable


class Handover:
    """A route is begun again from the start, so it must check its limits before it writes."""

    def __init__(self, app: ASGIApp, service: Service, request_processes: RequestProcesses) -> None:
        self._app = app
        self._service = service
        self._request_processes = request_processes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith("/v1"):
            return await self._app(scope, receive, send)
        body = await Request(scope, receive).body()
        try:
            return await self._app(scope, replaying(body, receive), send)
        except TooLarge as refusal:
            plate = isinstance(refusal, SlowPlate)
        head = RequestHead.model_validate(scope)
        relay = asyncio.ensure_future(self._relay(head, body, send, plate))
        hang_up = asyncio.ensure_future(receive())
        try:
            await asyncio.wait((relay, hang_up), return_when=asyncio.FIRST_COMPLETED)
        finally:
            hang_up.cancel()
            unwanted = relay.cancel()
        if unwanted:
            raise ClientDisconnect
        relay.result()
        await send({"type": "http.response.body"})

    async def _relay(self, head: RequestHead, body: bytes, send: Send, plate: bool) -> None:
        # A request process compiles what it lacks, so only a failure to compile is refused here.
        self._service.wait_for_kernels(groups=())
        try:
            async with self._request_processes.one(plate=plate) as channel:
                await channel.send([head.model_dump_json().encode(), body])
                await self._pass_back(channel, send)
        except (EOFError, OSError):
            logs.warning("a process died while answering a large request")
            raise Unavailable(
                "the process that was answering this request died; it may have run out of memory",
                code="process_died",
            ) from None

    async def _pass_back(self, channel: Channel, send: Send) -> None:
        async def promptly(message: Message) -> None:
            # A client that has stopped reading would otherwise keep its process for ever.
            try:
                async with asyncio.timeout(self._service.settings.max_body_pause_seconds):
                    await send(message)
            except TimeoutError:
                raise ClientDisconnect from None

        head = AnswerHead.model_validate_json(await channel.receive())
        self._service.metrics.count_plates(head.plates)
        await promptly(
            {"type": "http.response.start", "status": head.status, "headers": head.headers}
        )
        while piece := await channel.receive():
            await promptly({"type": "http.response.body", "body": piece, "more_body": True})
        if head.spent:
            channel.writer.close()
