"""A run's report, for lab software, for a spreadsheet and for paper."""

import io
from typing import Literal

from app.files.tables.spreadsheet import CSV, XLSX, Download, new_workbook, write_csv, write_row
from app.lab.describe import describe
from app.lab.reports.calls import call_table, slim_table
from app.lab.reports.page import HTML, POLICY, write_page
from app.lab.reports.sections import Section, sections
from app.lab.run import Run

__all__ = ["HTML", "POLICY", "write_report"]

_WIDEST = 70


def write_report(run: Run, format: Literal["csv", "slim", "xlsx", "html"]) -> Download:
    view = describe(run)
    if format == "html":
        return Download(write_page(view, sections(run, view)), HTML, ".html")
    calls = slim_table(run, view) if format == "slim" else call_table(run, view)
    if format != "xlsx":
        return Download(write_csv([calls.headings, *calls.rows]), CSV, ".csv")
    first, *rest = sections(run, view)
    return Download(_workbook([first, calls, *rest]), XLSX, ".xlsx")


def _workbook(tables: list[Section]) -> bytes:
    out = io.BytesIO()
    with new_workbook(out) as book:
        bold = book.add_format({"bold": True})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        for title, headings, rows, _ in tables:
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, cells in enumerate(zip(headings, *rows, strict=True)):
                width = max(len(str(cell)) for cell in cells) + 2
                sheet.set_column(column, column, min(width, _WIDEST))
            write_row(sheet, 0, headings, bold)
            for number, row in enumerate(rows, 1):  # the first call's warnings would fill a screen
                write_row(sheet, number, row, None if title == "Calls" else wrapped)
    return out.getvalue()
