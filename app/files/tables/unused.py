"""The parts of a file that held something and were not used."""

from collections.abc import Container, Iterable
from typing import Literal

from pydantic import BaseModel, Field

from app.errors import quote
from app.files.tables.column import Column
from app.files.tables.table import Row, Table

_EXAMPLES = 3
_LONGEST = 80


class Unused(BaseModel):
    """A part of a file that held something and was not used."""

    kind: Literal["column", "block", "sheet"]
    name: str | None = Field(description="Its heading, its first cell, or the sheet's name.")
    place: str
    examples: list[str] = Field(description="The first few different cells in it.")

    def __str__(self) -> str:
        return f"{self.kind} {quote(self.name)}" if self.name else f"{self.kind} at {self.place}"


def unused_columns(
    table: Table, header: Row | None, body: list[Row], used: Container[int | None]
) -> list[Unused]:
    """Each column of `body` that holds something and is not in `used`."""
    return [
        Unused(
            kind="column",
            name=column.heading[:_LONGEST] or None,
            place=table.place((header or body[0]).number, column.index),
            examples=_examples(column.cells.values()),
        )
        for column in Column.split(header, body)
        if column.cells and column.index not in used
    ]


def unused_block(table: Table, rows: list[Row]) -> list[Unused]:
    """One entry for these rows, such as a title or a second table. None if there are no rows."""
    if not rows:
        return []
    first, last = rows[0], rows[-1]
    place = table.place(first.number) + (f" to {last.number}" if last is not first else "")
    name = first.filled[0][:_LONGEST]
    return [Unused(kind="block", name=name, place=place, examples=_examples(_cells(rows)))]


def unused_sheets(sheets: Iterable[Table]) -> list[Unused]:
    return [
        Unused(
            kind="sheet",
            name=sheet.sheet,
            place=f"sheet {quote(sheet.sheet)}",
            examples=_examples(_cells(sheet.rows)),
        )
        for sheet in sheets
        if sheet.rows or sheet.unread
    ]


def _cells(rows: list[Row]) -> Iterable[str]:
    return (cell for row in rows for cell in row.filled)


def _examples(cells: Iterable[str]) -> list[str]:
    found: dict[str, None] = {}
    for cell in cells:
        found[cell[:_LONGEST]] = None
        if len(found) == _EXAMPLES:
            break
    return list(found)
