"""A matrix or lists in brackets, as MATLAB, Julia, NumPy, Python and Mathematica write them."""

import re

from app.errors import quote
from app.files.cells.problems import ambiguous, invalid
from app.files.designs.draft import DesignLayout
from app.files.designs.marks import is_matrix
from app.files.tables.table import Row, Table
from app.limits import Limits

_COMMENT = re.compile(r"(?m)(?:^|(?<=[\s;,\]]))[#%].*|^(?:from \S+ )?import .*")
_ROW = re.compile(r"\[[^\[\];]+\],?|\{[^{}]+\},?")
_OPENING = re.compile(
    r"\s*+(?:[\w.][\w. \[\]]{0,60}+(?:=|<-)\s*+)?"
    r"(?:[\w.]{1,40}+\(\s*+){0,2}+(?:Bool|Int\d*)?+(?=[\[{(])"
)
_CLOSING = re.compile(r"(?:,\s*dtype=[\w.'\"<]{1,20})?[\s);]*")
_TOKEN = re.compile(
    r"""'[^'\n]*'|"[^"\n]*"|[\[\]{}();\n]|:(?=\s*[\[({])|[^\s,\[\]{}();]+?(?=[\s,\[\]{}();]|:\s*[\[({]|\Z)"""
)
_CONTINUED = re.compile(r"\.\.\.[ \t]*(?=\n)")
_OPEN, _CLOSE = "[{(", "]})"


def bracketed_table(text: str, limits: Limits) -> Table | None:
    """None unless the text is one bracketed whole. A dictionary's keys start its rows."""
    if not re.search(r"[\[{(]", text[:2000]):
        return None
    text = _COMMENT.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    lines = text.split("\n")
    if sum(map(bool, lines)) > 1 and all(_ROW.fullmatch(x.strip()) for x in lines if x.strip()):
        text = f"[{text}]"  # a row to a line, as Sage prints it
    if re.search(r"\b(?:rbind|list)\(\s*c\(", text[:2000]):
        text = re.sub(r"\b(?:rbind|list|c)\(", "(", text)
    if not (opening := _OPENING.match(text)):
        return None
    text = _CONTINUED.sub(r" \\", text)
    line = text.count("\n", 0, opening.end()) + 1
    rows: list[Row] = []
    depth, cells, is_open, before = 0, 0, False, ""
    for token in _TOKEN.finditer(text, opening.end()):
        word = token[0]
        line += word == "\n"
        if word in _OPEN or word in _CLOSE:
            depth += 1 if word in _OPEN else -1
            is_open = depth == 2 and word in _OPEN
            rows += [Row(line, [])] if is_open and not (before == ":" and rows) else []
        elif word in ";\n":
            # Inside a row's own brackets, NumPy wraps long lines.
            is_open = is_open and (depth == 2 or before == "\\")
        elif word not in "\\:":
            rows += [] if is_open else [Row(line, [])]
            rows[-1].cells.append(word.strip("'\""))
            is_open, cells = True, cells + 1
        before = word
        limits.check("max_file_cells", max(cells, len(rows)), "cells")
        if depth == 0:
            return _table(rows, text[token.end() :])
        if depth > 2:
            raise invalid(f"line {line}: the brackets are nested deeper than a matrix's")
    raise invalid(f"line {line}: the file ends before its brackets close")


def bracketed_layout(table: Table, text: str) -> DesignLayout | None:
    """What the brackets say of the rows, beyond what their cells do."""
    if is_matrix(table.rows):
        return None
    if re.search(r":\s*[\[({]", text[:2000]):
        return "members"
    if not all(cell.lstrip("-").isdecimal() for row in table.rows[:200] for cell in row.cells):
        return None
    if all(len(row.cells) == 2 for row in table.rows):
        raise ambiguous(
            f"{table.rows[0].cells} may be a pool and a sample, or two members of one pool: set "
            "layout=pairs or layout=unnamed",
            "layout",
            ("pairs", "unnamed"),
        )
    return "unnamed"


def _table(rows: list[Row], after: str) -> Table | None:
    if not _CLOSING.fullmatch(after):
        if len(rows) > 1:
            raise invalid(f"{quote(after.strip())} follows the brackets: a file holds one design")
        return None
    for line, cells in rows:
        if "..." in cells:
            raise invalid(
                f"line {line}: '...' stands for cells that were not printed. Save the whole "
                "matrix to a file"
            )
        if not cells or not all(cells):
            raise invalid(f"line {line} has empty brackets or quotes: use JSON for an empty pool")
    if len({row.number for row in rows}) < len(rows):  # several on a line go by their order
        rows = [Row(at, row.cells) for at, row in enumerate(rows, 1)]
    return Table(rows) if rows else None
