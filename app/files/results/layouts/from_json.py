"""Results as JSON: outcomes as `POST /v1/decode` takes them, or an object for each row."""

from typing import Any

from app.errors import quote
from app.files.cells.problems import invalid
from app.files.results.headed.blocks import WIDEST
from app.files.results.records import OtherRows
from app.files.tables.table import Row, Table, trimmed
from app.limits import Limits


def table_from_json(value: Any, limits: Limits | None = None) -> Table:
    value = value["outcomes"] if _is_request(value) else value
    are_rows = isinstance(value, list) and value and all(isinstance(v, dict) for v in value)
    lines = _rows(value, limits or Limits()) if are_rows else _outcomes(value)
    rows = [Row(at, cells) for at, line in enumerate(lines) if (cells := trimmed(line))]
    return Table(rows, length=len(lines) - 1)


def beside_outcomes(value: Any, table: Table) -> list[OtherRows]:
    """A request's other fields, each as a line below the `table` of its outcomes."""
    fields = value.items() if _is_request(value) else ()
    lines = [trimmed([name, *_texts(each)]) for name, each in fields if name != "outcomes"]
    numbered = enumerate(lines, table.length + 1)
    return [OtherRows(table, [Row(at, cells)]) for at, cells in numbered if len(cells) > 1]


def _is_request(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("outcomes"), list | dict)


def _texts(value: Any) -> list[str]:
    entries = value if isinstance(value, list) else [value]
    return [str(entry)[:200] for entry in entries[:WIDEST] if entry is not None]


def _outcomes(value: Any) -> list[list[str]]:
    named = isinstance(value, dict)
    lines = [["pool", "result"] if named else ["result"]]
    for name, outcome in value.items() if named else enumerate(value):
        cell = _cell(name, outcome) or "NA"
        lines.append([str(name), cell] if named else [cell])
    return lines


def _rows(objects: list[dict[str, Any]], limits: Limits) -> list[list[str]]:
    headings = list(dict.fromkeys(name for each in objects for name in each))
    limits.check("max_file_cells", len(headings) * len(objects), "cells")
    return [headings, *([_cell(name, each.get(name)) for name in headings] for each in objects)]


def _cell(name: object, value: Any) -> str:
    if isinstance(value, list | dict):
        raise invalid(f"the JSON entry {quote(name)} is not one result")
    return "" if value is None else str(value).strip()
