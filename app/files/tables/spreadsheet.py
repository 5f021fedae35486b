"""Rows to CSV or xlsx, with users' text kept as text."""

import codecs
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import xlsxwriter

from app.errors import TooLarge, quote
from app.files.cells.labels import protect
from app.files.tables.scratch import scratch_folder

Cell = str | int | float | None
CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TEXT = "text/plain; charset=utf-8"

_MOST_ROWS = 1_048_576
_LONGEST_CELL = 32_767


class Download(NamedTuple):
    content: bytes
    media_type: str
    suffix: str  # how the file's name ends


def write_csv(rows: Iterable[Sequence[Cell]]) -> bytes:
    out = io.BytesIO()
    out.writelines((",".join(map(_field, row)) + "\r\n").encode() for row in rows)
    data = out.getvalue()
    # Excel takes a file for UTF-8 only if it has the mark; scripts are happier without one.
    return data if data.isascii() else codecs.BOM_UTF8 + data


def _field(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = protect(cell)
    # Where Excel splits at semicolons or tabs, a bare `a;=1+1` would give a formula cell.
    if any(mark in text for mark in ',";\t\r\n|'):
        return '"' + text.replace('"', '""') + '"'
    return text


@contextmanager
def new_workbook(out: io.BytesIO) -> Iterator[Any]:
    # Rows must be written in order: each is flushed to a temporary file as the next begins.
    with (
        scratch_folder() as folder,
        xlsxwriter.Workbook(out, {"constant_memory": True, "tmpdir": folder}) as book,
    ):
        yield book


def write_row(sheet: Any, row: int, cells: Sequence[Cell], style: Any = None) -> None:
    if row >= _MOST_ROWS:
        raise TooLarge(f"an xlsx sheet holds {_MOST_ROWS} rows, which is too few: use format=csv")
    for column, cell in enumerate(cells):
        if isinstance(cell, str) and cell:
            text = protect(cell, typed=True)
            if len(text) > _LONGEST_CELL:
                raise TooLarge(f"{quote(cell)} is too long for an xlsx cell: use format=csv")
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would take this for its own rich-text XML; two runs get it escaped.
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
            else:
                sheet.write_string(row, column, text, style)
        elif isinstance(cell, int | float):
            sheet.write_number(row, column, cell, style)
