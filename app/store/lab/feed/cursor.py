"""How far a client has read in each stream, and the text that stands for it."""

import re
import sys
from typing import NamedTuple

from app.errors import InvalidInput, quote

START = "0"
WHOLE_BATCH = sys.maxsize

# A position, a row of its batch unless all are meant, and a stream. The numbers have fixed widths,
# and the latest place comes first, so that the rows' cursors sort as text.
_PLACE = re.compile(r"(\d{16})(?:-(\d{7}))?-([0-9a-f]{8})", re.ASCII)


class Place(NamedTuple):
    position: int
    row: int = WHOLE_BATCH


Cursor = dict[str, Place]  # by stream, the last row that was read


def parse_cursor(text: str) -> Cursor:
    if text in ("", START):
        return {}
    parts = text.split("_")
    cursor = {
        found[3]: Place(int(found[1]), int(found[2] or WHOLE_BATCH))
        for part in parts
        if (found := _PLACE.fullmatch(part))
    }
    if len(cursor) != len(parts):
        raise InvalidInput(
            f"after: {quote(text)} is not a cursor of this feed. Send the last `next_cursor` just "
            "as it came, or leave it out to start from the first result",
            code="invalid_cursor",
        )
    return cursor


def cursor_text(cursor: Cursor) -> str:
    parts = (
        f"{position:016}{'' if row == WHOLE_BATCH else f'-{row:07}'}-{stream}"
        for stream, (position, row) in cursor.items()
    )
    return "_".join(sorted(parts, reverse=True)) or START


def row_cursor(batch_cursor: str, row: int) -> str:
    position, _, rest = batch_cursor.partition("-")
    return f"{position}-{row:07}-{rest}"
