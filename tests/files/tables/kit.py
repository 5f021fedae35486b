"""Workbooks that are small to send and slow to read."""

import io
import zipfile

import openpyxl


def sheets_that_share_a_part():
    """32 kB, with 100 sheets that are all one part of 15 MB."""
    plain, out = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    sheets = "".join(f'<sheet name="S{n}" sheetId="{n + 1}" r:id="rId1"/>' for n in range(100))
    changes = {
        "xl/workbook.xml": (b"</sheets>", sheets.encode() + b"</sheets>"),
        "xl/worksheets/sheet1.xml": (b"<sheetData>", b"<sheetData>" + b"<row/>" * 2_500_000),
    }
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(*changes.get(name, (b"", b""))))
    return out.getvalue()
