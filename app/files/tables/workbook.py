"""xlsx, xls and ods to tables, in a child process so that no workbook can end this one."""

import io
import json
import signal
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

from app.errors import TooLarge, quote
from app.files.cells.problems import invalid, listing
from app.files.tables.table import Row, Table, trimmed
from app.limits import Limits

_CHILD = Path(__file__).with_name("workbook_child.py")
# Each child may use the whole memory cap, so their number bounds the total. Only the API process
# reads several at once, under tight limits, and a few slow ones must not hold up the rest.
_children = threading.BoundedSemaphore(8)
# The limit is on processor time. On a busy machine, the clock may run this much further.
_SPARE_SECONDS = 60
_DAMAGED = (
    "the file starts like a workbook but cannot be read: it is cut short, protected by a "
    "password, far too large, or not xlsx, xls or ods"
)


def workbook_format(data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if data.startswith(b"PK\x03\x04"):
        return "ods" if b"opendocument" in data[:200] or b"META-INF/" in data[-4096:] else "xlsx"
    return None


def read_workbook(data: bytes, sheet: str | None, limits: Limits) -> list[Table]:
    """The sheet of that name, or every visible one. The others follow, `unread`."""
    if data.startswith(b"PK"):
        limits.check("max_workbook_bytes", _unzipped_size(data), "bytes in the unzipped workbook")
    seconds, memory = limits.max_workbook_seconds, limits.max_workbook_memory
    request = [seconds, memory, limits.max_file_cells, limits.max_workbook_bytes, sheet]
    try:
        with _children:
            child = subprocess.run(
                [sys.executable, "-P", str(_CHILD)],
                input=json.dumps(request).encode() + b"\n" + data,
                capture_output=True,  # its errors may quote cells, which must reach no log
                timeout=seconds + _SPARE_SECONDS,
                check=False,
            )
    except subprocess.TimeoutExpired:
        raise _too_slow(seconds) from None
    if child.returncode == -signal.SIGPROF:
        raise _too_slow(seconds)
    if (
        child.returncode < 0
        or b"MemoryError" in child.stderr
        or b"capacity overflow" in child.stderr
    ):
        raise TooLarge(
            f"the workbook needs more than the limit of {limits.max_workbook_memory} bytes of "
            "memory (QGT_MAX_WORKBOOK_MEMORY): delete any cells far from the table, or save the "
            "sheet as CSV"
        )
    if b"Cell limit exceeded" in child.stderr:
        raise TooLarge(
            f"the workbook's farthest cell is past the limit of {limits.max_file_cells} cells "
            "(QGT_MAX_FILE_CELLS): delete any cells far from the table"
        )
    if child.returncode:
        raise invalid(_DAMAGED)
    book = json.loads(child.stdout)
    limits.check("max_file_cells", book["cells"], "cells, up to the workbook's farthest one,")
    limits.check("max_workbook_bytes", book["text"], "characters in the workbook's cells")
    if sheet is not None and not book["sheets"]:
        names = book["names"]
        raise invalid(f"sheet: {quote(sheet)} is not one of {listing(names)}", "sheet", names)
    unread = [Table([], sheet=name, unread=True) for name in book["unread"]]
    return [_table(*sheet) for sheet in book["sheets"]] + unread


def _too_slow(seconds: int) -> TooLarge:
    return TooLarge(
        f"the workbook takes more than the limit of {seconds} s to read "
        "(QGT_MAX_WORKBOOK_SECONDS): name one sheet, or save it as CSV"
    )


def _unzipped_size(data: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise invalid(_DAMAGED) from None


def _table(name: str, grid: list[list[str]], merged: list[list[list[int]]]) -> Table:
    rows = []
    for number, raw in enumerate(grid, 1):
        if cells := trimmed(raw):
            rows.append(Row(number, cells))
    ranges = tuple((top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in merged)
    return Table(rows, sheet=name, length=len(grid), merged=ranges)
