"""The API's request processes: one to a core, and a bounded queue for them.

Slow plates have processes and a queue of their own, so that they wait behind no large request.
"""

import asyncio
import signal
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from app import logs
from app.api.request_processes.channel import Channel
from app.cores import usable_cores
from app.errors import Busy

_MOST_WAITING = 32


class _Queue:
    def __init__(self, at_once: int) -> None:
        self.running = asyncio.Semaphore(at_once)
        self.admitted = asyncio.Semaphore(at_once + _MOST_WAITING)


class RequestProcesses:
    def __init__(self, template: socket.socket) -> None:
        self._template = template
        self._idle: list[Channel] = []
        count = max(usable_cores(), 2)
        self._most_idle = count
        self._large, self._plates = _Queue(count), _Queue(2 * count)

    @asynccontextmanager
    async def one(self, *, plate: bool = False) -> AsyncIterator[Channel]:
        """Waits for a process. It is ended if the block fails, is cancelled or closes it."""
        queue = self._plates if plate else self._large
        if queue.admitted.locked():
            raise Busy("too many large requests are waiting; try again shortly")
        async with queue.admitted, queue.running:
            channel = await self._take()
            try:
                yield channel
            except BaseException:
                channel.writer.transport.abort()
                raise
            if len(self._idle) >= self._most_idle:
                channel.writer.close()
            else:
                self._idle.append(channel)

    async def _take(self) -> Channel:
        while self._idle:
            channel = self._idle.pop()
            if not (channel.writer.is_closing() or channel.reader.at_eof()):
                return channel
            channel.writer.close()
        ours, theirs = socket.socketpair()
        with theirs:
            try:
                socket.send_fds(self._template, [b"."], [theirs.fileno()])
            except ConnectionError:
                # With threads running, no other can be forked. The supervisor starts both afresh.
                logs.warning("restarting, since the template for large requests has died")
                signal.raise_signal(signal.SIGTERM)
        return await Channel.over(ours)


Deputies = RequestProcesses  # its released name
