"""The socket between the API and one request process, and what goes over it.

A request is its head and its body. An answer is its head, pieces of its body, and an empty piece.
"""

import asyncio
import socket
from collections.abc import Iterable
from typing import NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from app.api.caller import Caller, current_caller
from app.engine.answer import Status

PIECE_BYTES = 2**18

_LENGTH_BYTES = 8


class _Head(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    headers: list[tuple[bytes, bytes]]


class RequestHead(_Head):
    """The parts of an ASGI scope that the routes read, and whose request it is."""

    method: str
    path: str
    query_string: bytes
    request_id: str
    caller: Caller = Field(default_factory=current_caller)


class AnswerHead(_Head):
    status: int
    plates: dict[Status, int]  # decoded for this request, for the metrics
    spent: bool  # the request process has grown, and should be replaced


class Channel(NamedTuple):
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    @classmethod
    async def over(cls, end: socket.socket) -> Self:
        return cls(*await asyncio.open_unix_connection(sock=end, limit=PIECE_BYTES))

    async def send(self, frames: Iterable[bytes]) -> None:
        for frame in frames:
            # Not `writelines`: on Python 3.12 and 3.13 an empty frame leaves the loop spinning.
            self.writer.write(len(frame).to_bytes(_LENGTH_BYTES))
            self.writer.write(frame)
            await self.writer.drain()

    async def receive(self) -> bytes:
        """Raises `EOFError` or `OSError` if the other end has gone."""
        length = int.from_bytes(await self.reader.readexactly(_LENGTH_BYTES))
        return await self.reader.readexactly(length)


Line = Channel  # its released name
