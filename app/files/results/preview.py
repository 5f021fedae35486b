"""What a file has to choose from, even if it would be refused."""

from collections import Counter
from contextlib import suppress

from pydantic import BaseModel, Field

from app.errors import InvalidInput
from app.files.results.headed.blocks import WIDEST
from app.files.results.layouts.locate import locate, open_results
from app.files.results.options import ReadingOptions
from app.files.results.records import Expected, ReadContext
from app.files.results.selecting import Targets, runs_in
from app.files.tables.table import Row
from app.limits import Limits

_ROWS = 10
_MOST_LISTED = 200
_LONGEST_CELL = 200


class Preview(BaseModel):
    """The choices that a file offers for the reading parameters."""

    sheets: list[str]
    sheet: str | None = Field(description="The sheet that is shown.")
    headings: list[str] = Field(description="Blank above a column that has none.")
    rows: list[list[str]] = Field(description="The first rows under the headings, as text.")
    targets: list[str] = Field(description="Empty if the results could not be read.")
    runs: list[str]


def preview_file(data: bytes, options: ReadingOptions, limits: Limits) -> Preview:
    ctx = ReadContext(options, Expected(), limits)
    opened = open_results(data, ctx)
    sheets = [table.sheet for table in opened.tables if table.sheet is not None]
    preview = Preview(sheets=sheets, sheet=None, headings=[], rows=[], targets=[], runs=[])
    found = []
    for table in opened.tables:
        candidate = None
        with suppress(InvalidInput):
            candidate = locate(opened, table, ctx)
        found += [(table, candidate)] if table.rows else []
    if not found:
        return preview
    table, candidate = max(found, key=lambda each: each[1].rank if each[1] else -1)
    header = (candidate and candidate.header) or _first_of_usual_width(table.rows)
    shown = [header, *[row for row in table.rows if row.number > header.number][:_ROWS]]
    width = min(max(len(row.cells) for row in shown), WIDEST)
    preview.sheet = table.sheet
    preview.headings, *preview.rows = (
        [row.cell(column)[:_LONGEST_CELL] for column in range(width)] for row in shown
    )
    with suppress(InvalidInput):
        if results := candidate and candidate.read():
            preview.targets = Targets(results.records, results.titled).names[:_MOST_LISTED]
            preview.runs = runs_in(results.records)[:_MOST_LISTED]
    return preview


def _first_of_usual_width(rows: list[Row]) -> Row:
    """Titles are narrower than the table below them."""
    usual = Counter(len(row.cells) for row in rows[:200]).most_common(1)[0][0]
    return next(row for row in rows if len(row.cells) >= usual)
