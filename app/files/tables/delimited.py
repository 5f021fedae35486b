"""Text to a table: finds the delimiter and splits the lines."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from app.files.cells.headings import is_heading
from app.files.cells.problems import invalid
from app.files.tables.table import Row, Table, trimmed
from app.limits import Limits

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}

# Between spaces, a quoted text or a phrase such as `No Ct` is still one cell.
_WORD = re.compile(
    r'(?i)"([^"]{0,500})"|((?:no +(?:c[tqp]|crt|amp\w*|result|tube|read|code)'
    r"|not +\w+|[<>] +\S+)(?!\S)|\S+)"
)
_HINT = re.compile(r'(?i)"?sep=([\t;,|])"?[ \t;,]*(?=[\r\n])')
_LABELLED = re.compile(r"[^:,;\t|]{1,60}:(\s|$)")  # as in `P1: S1, S2`
_SAMPLE = 2**18
_END = "\x00"  # decoded text holds no NUL


def split_text(text: str, delimiter: str | None, limits: Limits) -> Table:
    if hint := _HINT.match(text):
        text = text[hint.end() :]
        delimiter = delimiter or next(name for name, c in DELIMITERS.items() if c == hint[1])
    delimiter = delimiter or _find_delimiter(text)
    lines = max(text.count("\n"), text.count("\r"))
    if delimiter == "colon":
        limits.check("max_file_cells", lines + sum(map(text.count, ",; ")), "cells")
        return _table(_by_colon(text), delimiter)
    # With no delimiter found, the CSV reader still takes the quotes off a single column.
    mark = DELIMITERS[delimiter or "tab"]
    limits.check("max_file_cells", lines + text.count(mark), "cells")
    return _table(_by_spaces(text) if mark == " " else _by_mark(text, mark), delimiter)


def _table(lines: Iterator[tuple[int, list[str]]], delimiter: str | None) -> Table:
    rows, number = [], 0
    for number, cells in lines:
        if cells := trimmed(cells):
            rows.append(Row(number, cells))
    return Table(rows, delimiter=delimiter, length=number)


def _by_colon(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        yield number, line.split(":", 1)


def _by_spaces(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        yield number, [quoted or bare for quoted, bare in _WORD.findall(line)]


def _by_mark(text: str, mark: str) -> Iterator[tuple[int, list[str]]]:
    lines = chain(io.StringIO(text, newline=""), [_END])
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise invalid(f"line {number} has an unclosed quote or an overlong cell") from None
    raise invalid(f"line {number} opens a quote that is never closed")


def _find_delimiter(text: str) -> str | None:
    """A mark that separates known headings, else the one that splits most lines alike."""
    sample = re.sub(r'"[^"\r\n]*"', lambda cell: re.sub(r"[\t;,| ]", "_", cell[0]), text[:_SAMPLE])
    if not re.search(r"[^;,\s] *\t", sample):
        sample = re.sub(r"(?<=[;,]) *\t+", "", sample)  # as in `A01;<tab>107`, they only align
    lines = [line for line in re.split(r"[\r\n]+", sample) if line.strip()][:400]
    if (
        lines
        and all(map(_LABELLED.match, lines[-3:]))
        and 2 * sum(":" in x for x in lines) > len(lines)
    ):
        return "colon"
    scores = {}
    for name in ("tab", "semicolon", "comma", "pipe"):
        mark = DELIMITERS[name]
        if split := [line for line in lines if mark in line]:
            headed = any(sum(map(is_heading, line.split(mark, 20)[:20])) > 1 for line in split[:80])
            # A row of bare marks is how a spreadsheet saves an empty row.
            headed = (headed and len(split) > 1) or any(
                not x.strip(mark) for x in split if mark != "\t"
            )
            common = 2 * len(split) >= len(lines)
            alike = max(Counter(line.count(mark) for line in split).values())
            # In `P1,S1;S2` and `P1;S1,S2` alike, the first mark ends the row's label.
            earliest = -split[-1].index(mark)
            scores[name] = (
                headed,
                common,
                common and name == "tab",
                alike,
                earliest,
            )
    best = max(scores, key=scores.__getitem__, default=None)
    spaced = sum(len(_WORD.findall(line[:200])) > 1 for line in lines)
    # A long preamble of prose does not make the table below it space-separated.
    if best is not None and (any(scores[best][:2]) or DELIMITERS[best] in lines[-1]):
        return best
    return "space" if 2 * spaced > len(lines) else best
