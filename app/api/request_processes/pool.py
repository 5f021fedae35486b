"""The API's request processes: one to a core, and a bounded queue for them."""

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


class RequestProcesses:
    def __init__(self, template: socket.socket) -> None:
        self._template = template
        self._idle: list[Channel] = []
        count = max(usable_cores(), 2)
        self._running = asyncio.Semaphore(count)
        self._admitted = asyncio.Semaphore(count + _MOST_WAITING)

    @asynccontextmanager
    async def one(self) -> AsyncIterator[Channel]:
        """Waits for a process. It is ended if the block fails, is cancelled or closes it."""
        if self._admitted.locked():
            raise Busy("too many large requests are waiting; try again shortly")
        async with self._admitted, self._running:
            channel = await self._take()
            try:
                yield channel
            except BaseException:
                channel.writer.transport.abort()
                raise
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
