"""Reads a workbook from standard input under caps on memory and time, and prints it as JSON.

It runs as a process of its own because calamine allocates a sheet's whole rectangle at once, and
aborts if it cannot. It imports nothing of the project, so that it starts quickly.
"""

import contextlib
import io
import json
import re
import signal
import sys
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\b[^<>]{0,200}\bt=)"e"')
_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"[^<>]{0,200}(?<!t="str")>'
    rb"<f\b[^<>]{0,200}(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)


def _cap_memory(limit: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # a stricter cap is already in force
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def _errors_as_text(data: bytes) -> bytes:
    """Calamine reads `#N/A` as blank, which in some exports would mean a negative."""
    if not data.startswith(b"PK"):
        return data
    patched = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(patched, "w") as target:
        for entry in source.infolist():
            part = source.read(entry)
            name = entry.filename.replace("\\", "/")
            if "worksheets/" in name and b't="e"' in part:
                part = _ERROR_CELL.sub(rb'\1"str"', part)
            if "worksheets/" in name and b"<f" in part:
                part = _UNCOMPUTED.sub(rb'<c r="\1" t="str"><v>#N/A</v></c>', part)
            target.writestr(name, part)
    return patched.getvalue()


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that a spreadsheet shows
    return str(value).upper() if isinstance(value, bool) else str(value)


def _read(data: bytes, max_cells: int, wanted: str | None) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(_errors_as_text(data)))
    sheets, unread, cells = [], [], 0
    for about in book.sheets_metadata:
        if wanted is None:
            chosen = about.visible == SheetVisibleEnum.Visible
        else:
            chosen = about.name.strip().casefold() == wanted.strip().casefold()
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        if not chosen:
            # It is not opened to see if it is empty: that could take all the memory.
            unread.append(about.name)
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is not None:
            cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if cells > max_cells:
            break
        rows = sheet.to_python(skip_empty_area=False)
        grid = [[_text(value) for value in row] for row in rows]
        sheets.append([about.name, grid, sheet.merged_cell_ranges or []])
    return {"names": book.sheet_names, "cells": cells, "sheets": sheets, "unread": unread}


def main() -> None:
    seconds, memory, max_cells, max_bytes, wanted = json.loads(sys.stdin.buffer.readline())
    _cap_memory(memory)
    # No size tells the time: many sheets can share one part. The signal ends this process.
    signal.setitimer(signal.ITIMER_PROF, seconds)
    result = _read(sys.stdin.buffer.read(), max_cells, wanted)
    # Many cells can share one long string, which the unzipped size counts once.
    result["text"] = sum(len(c) for _, rows, _ in result["sheets"] for row in rows for c in row)
    if result["text"] > max_bytes or result["cells"] > max_cells:
        result["sheets"] = []
    sys.stdout.write(json.dumps(result))


if __name__ == "__main__":
    main()
