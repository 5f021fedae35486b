"""A request process, and the template process that they are forked from."""

import asyncio
import gc
import os
import resource
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NoReturn

from fastapi import FastAPI
from starlette.types import Message

from app import logs
from app.api.bodies.replay import replaying
from app.api.caller import set_caller
from app.api.request_processes.channel import PIECE_BYTES, AnswerHead, Channel, RequestHead
from app.engine.warmup import warm_up
from app.files.tables.scratch import remove_abandoned
from app.kernels.loader import all_compiled

# Behind small plates, and ahead of the workers' simulations.
_NICENESS = 2
_MOST_GROWTH_BYTES = 100 * 2**20


def fork_template(make_app: Callable[[], FastAPI], listener: socket.socket) -> socket.socket:
    """Call this before any thread starts, since a fork would copy its locks as they stand.

    Each socket that is then sent over the result gets a request process. All end with this one.
    """
    ours, theirs = socket.socketpair()
    if os.fork() == 0:
        ours.close()
        listener.close()
        _live(partial(_fork_request_processes, theirs, make_app))
    theirs.close()
    return ours


def _live(work: Callable[[], None]) -> NoReturn:
    """A forked process must never return into its parent's code."""
    try:
        work()
    except Exception:
        logs.exception("a process for large requests failed")
    finally:
        os._exit(0)


def _fork_request_processes(orders: socket.socket, make_app: Callable[[], FastAPI]) -> None:
    os.nice(_NICENESS)
    signal.signal(signal.SIGCHLD, lambda *_: _clear_up(os.WNOHANG))
    remove_abandoned()  # after a crash of the whole service
    app, loaded = None, False
    while ends := socket.recv_fds(orders, 1, 1)[1]:
        if app is None:  # not before it is needed: many services never see a large request
            app = make_app()
            app.state.service.warm.set()
        # Until then, each request process gets the kernels that it calls, and waits for no others.
        if not loaded and (loaded := all_compiled()):
            warm_up()
        gc.freeze()
        with socket.socket(fileno=ends[0]) as end:
            if os.fork() == 0:
                orders.close()
                _live(partial(_be_request_process, app, end))
    _clear_up(0)  # the API has gone, so they are all ending


def _clear_up(waiting: int) -> None:
    """Reaps the processes that have ended. They are killed, so they leave their files behind."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, waiting)[0]:
            pass
    remove_abandoned()


def _be_request_process(app: FastAPI, end: socket.socket) -> None:
    os.setpgid(0, 0)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    asyncio.run(_serve(app, end))


async def _serve(app: FastAPI, end: socket.socket) -> None:
    """The channel is read even during a request, since its closing is the order to stop."""
    channel, ceiling = await Channel.over(end), _peak_bytes() + _MOST_GROWTH_BYTES
    async with asyncio.TaskGroup() as answering:
        with suppress(EOFError, OSError):
            while True:
                head = RequestHead.model_validate_json(await channel.receive())
                answering.create_task(_answer(app, channel, head, await channel.receive(), ceiling))
        _end()


async def _answer(
    app: FastAPI, channel: Channel, head: RequestHead, body: bytes, ceiling: int
) -> None:
    complete = False
    set_caller(head.caller)

    async def send(message: Message) -> None:
        nonlocal complete
        if message["type"] == "http.response.start":
            answer = AnswerHead(
                status=message["status"],
                headers=message["headers"],
                plates=app.state.service.metrics.take_plates(),
                spent=_peak_bytes() > ceiling,
            )
            return await channel.send([answer.model_dump_json().encode()])
        data = message.get("body", b"")
        await channel.send(data[at : at + PIECE_BYTES] for at in range(0, len(data), PIECE_BYTES))
        if complete := not message.get("more_body"):
            await channel.send([b""])

    # The application logs and answers its own errors, and then raises them again.
    with suppress(Exception):
        await app({"type": "http", **dict(head)}, replaying(body, asyncio.Future), send)
    if not complete:
        _end()


def _end() -> None:
    """Ends this process, though a kernel is running, and any workbook reader that it started."""
    os.killpg(os.getpid(), signal.SIGKILL)


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
