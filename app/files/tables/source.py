"""An uploaded file, opened: its kind is told from its bytes, never from its name."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, Protocol, TypeVar

from pydantic import BaseModel, Field

from app.engine.core.options import Options
from app.errors import quote
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.tables.delimited import split_text
from app.files.tables.table import Row, Table
from app.files.tables.text import decode_text
from app.files.tables.unused import Unused, unused_sheets
from app.files.tables.workbook import read_workbook, workbook_format
from app.limits import Limits

_FENCE = re.compile(r"(?m)^```\w*[ \t]*(?=\r?$)")  # left by a copy from a chat or a README
_JSON = re.compile(r'\s*+(?:(?://|#|/\*).*+\s*+)*+(\{\s*["}]|\[\s*([-\d"\[\]{]|null|true|false))')


class SourceOptions(Options):
    sheet: str | None = Field(
        default=None, description="The sheet to read. Default: the visible one that holds the data."
    )
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = Field(
        default=None, description="What separates a text file's cells. Default: detected."
    )
    encoding: str | None = Field(
        default=None, description="A text file's code page. Default: UTF-8, UTF-16 or cp1252."
    )


class Reading(BaseModel):
    """How a file was read."""

    description: str = Field(description="All of this in one sentence.")
    format: str = Field(
        description="`text`, `xlsx`, `xls`, `ods`, `alist`, `mtx`, `json` or `rdml`."
    )
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    unused: list[Unused] = Field(
        default_factory=list,
        description="Every column, block and sheet that held something and was not used.",
    )


@dataclass(frozen=True)
class Source:
    """A workbook has `sheets`; any other file has `text`."""

    format: str
    encoding: str | None = None
    text: str = ""
    sheets: tuple[Table, ...] = ()

    def tables(self, options: SourceOptions, limits: Limits) -> tuple[Table, ...]:
        if self.encoding is None:
            return self.sheets
        return (split_text(self.text, options.delimiter, limits),)

    def json(self, limits: Limits) -> Any:
        limits.check("max_file_cells", self.text.count(",") + self.text.count("["), "JSON values")
        try:
            return json.loads(self.text, object_pairs_hook=unique_keys)
        except json.JSONDecodeError as error:
            raise invalid(f"line {error.lineno} is not valid JSON: {error.msg}") from None
        except (RecursionError, ValueError):
            raise invalid("the JSON is nested too deeply, or has an overlong number") from None

    def reading(
        self, table: Table | None, what: str, unused: Iterable[Unused] = ()
    ) -> dict[str, Any]:
        """The fields of a `Reading`, for a file found to hold `what`.

        `unused` is what was left in `table`. The other sheets are added to it.
        """
        sheet, delimiter = (table.sheet, table.delimiter) if table else (None, None)
        if sheet is not None:
            origin = f"{self.format} sheet {quote(sheet)}"
        else:
            origin = f"{delimiter}-separated text" if delimiter else self.format
            origin += f" ({self.encoding})"
        return {
            "description": f"Read {origin} as {what}.",
            "format": self.format,
            "sheet": sheet,
            "encoding": self.encoding,
            "delimiter": delimiter,
            "unused": [*unused, *unused_sheets(s for s in self.sheets if s.sheet != sheet)],
        }


def open_source(data: bytes, options: SourceOptions, limits: Limits) -> Source:
    if kind := workbook_format(data):
        if options.delimiter or options.encoding:
            raise invalid(f"`delimiter` and `encoding` are for text, and the file is {kind}")
        return Source(kind, sheets=tuple(read_workbook(data, options.sheet, limits)))
    text, encoding = decode_text(data, options.encoding)
    text = _FENCE.sub("", text) if "```" in text else text
    if not text.strip():
        raise invalid("the file is empty")
    if options.sheet is not None:
        raise invalid("`sheet` is for workbooks, and the file is text")
    if re.match(r"(?i)\s*<(\?xml|!doctype|html|table)", text):
        raise invalid("the file is XML or HTML: export it as CSV, text or xlsx")
    return Source("json" if _JSON.match(text) else "text", encoding, text)


class _Ranked(Protocol):
    @property
    def rank(self) -> int: ...


Found = TypeVar("Found", bound=_Ranked)
Content = TypeVar("Content")


class Candidate(NamedTuple, Generic[Content]):
    """A sheet that seems to hold what is looked for. `read` checks it."""

    rank: int  # the higher, the more plainly it does
    read: Callable[[], Content]
    header: Row | None = None


def choose_sheet(
    tables: tuple[Table, ...], locate: Callable[[Table], Found | None], noun: str
) -> tuple[Table, Found] | None:
    """The one sheet that holds a `noun`.

    It is chosen before it is checked, so that a fault in it never sends us to another sheet.
    """
    found = [(table, what) for table in tables if table.rows and (what := locate(table))]
    top = max((what.rank for _, what in found), default=0)
    best = [(table, what) for table, what in found if what.rank == top]
    if len(best) > 1:
        names = [table.sheet for table, _ in best]
        detail = f"the sheets {listing(names)} could each hold the {noun}: set `sheet`"
        raise ambiguous(detail, "sheet", names)
    return best[0] if best else None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for name, value in pairs:
        if name in result:
            raise invalid(f"the JSON key {quote(name)} appears twice")
        result[name] = value
    return result
