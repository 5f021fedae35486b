"""A job's large parts, kept in pieces, so that no one command or reader has to hold a whole one."""

import hashlib
from collections.abc import Iterator

from app.errors import NotFound
from app.store.connection import Connection

_PIECE_CHARACTERS = 2**19
# A part's own field holds its JSON or, after this mark, the digest and the number of its pieces.
_MARK = "@"


def split(name: str, text: str) -> Iterator[tuple[str, str]]:
    """Fields and values to write. The part's own comes last, so it is never there half saved."""
    if len(text) > _PIECE_CHARACTERS:
        # By content, so that the pieces of two workers' tries are never mixed.
        digest = hashlib.sha256(f"{name} {text}".encode()).hexdigest()[:16]
        starts = range(0, len(text), _PIECE_CHARACTERS)
        for index, start in enumerate(starts):
            yield f"{_MARK}{digest} {index}", text[start : start + _PIECE_CHARACTERS]
        text = f"{_MARK}{digest} {len(starts)}"
    yield name, text


def is_whole_part(field: str) -> bool:
    return not field.startswith(_MARK)


def read(redis: Connection, key: str, name: str) -> Iterator[str]:
    def value(field: str) -> str:
        text: str | None = redis.hget(key, field)
        if text is None:
            raise NotFound("the job was deleted, or expired, while it was being read")
        return text

    if is_whole_part(text := value(name)):
        yield text
    else:
        digest, count = text.split()
        yield from (value(f"{digest} {index}") for index in range(int(count)))
