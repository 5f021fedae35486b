"""Cells that hold lists, told from labels such as `2024/17` and `Doe, J`."""

import re
from collections.abc import Collection, Iterable

from app.files.cells.labels import shape
from app.files.cells.problems import ambiguous, listing
from app.files.designs.members.forms import are_wells, form, is_filler
from app.files.designs.members.ranges import THROUGH

Lists = dict[str, list[str]]  # each cell that is a list, and its parts

_PLAIN_MARKS = ";|\n,\t，、；"
_SPACES = rf"(?<![-\u2013~:.>→])(?<! to)(?<! à)(?<! bis) +(?! |(?:{THROUGH}) )"
_AND = " (?:and|und|et) |&"
_MARKS = (r"[;,\n\t](?: *(?:and|&) )?", r"\|", _AND, r"\+", "/", r"\\", _SPACES)
_BRACKETED = re.compile(
    r"(?s)(?:c|list|tuple|(?:frozen)?set|(?:np\.)?array|Index|\w+(?=\[))?"
    r"(?:\((.*)\)|\[(.*)\]|\{(.*)\})"
)
_JOINED = re.compile(r"([^\W\d_]{1,20}[-_ ]?)\d++(\D{1,6}?)\1\d++(\2\1\d++)*")
_NOTHING = re.compile(r"(?:character|integer|numeric)\(0\)")
_SCALAR = re.compile(r"np\.\w{1,12}\(([^()]*)\)")
_DTYPE = re.compile(r", *dtype=[^()]{1,20}(?=\)$)")
_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,;'"]+)""")


def find_lists(cells: Collection[str], *, is_listing: bool, asked: bool, at_spaces: bool) -> Lists:
    """`cells` are distinct. `is_listing` says that each row has one, so that lists are likely."""
    lists = {
        cell: parts
        for cell in cells
        if cell[-1] in ")]}" and (parts := _unwrapped(cell, is_listing or asked)) is not None
    }
    rest = [cell for cell in cells if cell not in lists and not is_filler(cell)]
    if is_listing or asked:
        text = "".join(rest)
        mark = next((re.escape(mark) for mark in _PLAIN_MARKS if mark in text), None)
        mark = mark or next(filter(None, map(_joining_mark, rest[:200])), None)
        if mark is None and at_spaces and " " in text and _are_spaced_lists(rest):
            mark = _SPACES
        if mark:
            lists |= _split(rest, mark)
    known = set(parts_of(cells, lists))
    for mark in _MARKS:
        split = _split((p for p in known if not is_filler(p)), mark)
        is_open = is_listing and not lists
        if not asked or mark == _SPACES:
            split = _judged(split, known, mark, is_listing=is_open or asked, asked=asked)
        if split:
            lists = {
                cell: parts_of(lists.get(cell, [cell]), split)
                for cell in cells
                if cell in lists or cell in split
            }
            known = set(parts_of(cells, lists))
    return {cell: _spelt_in_full(parts) for cell, parts in lists.items()}


def _joining_mark(cell: str) -> str | None:
    """Whatever stands between three labels of one series, as in `S1-S4-S7`, separates them."""
    match = _JOINED.fullmatch(cell[:2000])
    # Two are a range or one label, unless they are like `Pool 6 Pool 7`.
    if match is None or not (match[1][-1] == " " if match[2] == " " else match[3]):
        return None
    return rf"(?<=\d){re.escape(match[2])}(?={re.escape(match[1])}\d)"


def _spelt_in_full(parts: list[str]) -> list[str]:
    """`S1, 2, 3` is three samples of one series."""
    if len(parts) < 2 or not all(map(str.isdecimal, parts[1:])) or "0" in parts:
        return parts
    match = re.fullmatch(r"(\D+)(\d+)", parts[0])
    return [parts[0], *(match[1] + part for part in parts[1:])] if match else parts


def rejoined(cells: list[str]) -> list[str]:
    """`[S1, S2]` in a CSV without quotes has been cut at its commas."""
    if len(cells) > 1 and cells[-1][-1] in ")]}" and not _BRACKETED.fullmatch(cells[0]):
        whole = ", ".join(cells)
        return [whole] if _BRACKETED.fullmatch(whole) else cells
    return cells


def parts_of(cells: Iterable[str], lists: Lists) -> list[str]:
    return [part for cell in cells for part in lists.get(cell, (cell,))]


def _split(cells: Iterable[str], mark: str) -> Lists:
    pattern = re.compile(mark)
    return {
        cell: [part for piece in pattern.split(cell) if (part := piece.strip())]
        for cell in cells
        if pattern.search(cell) and form(cell) != "date"
    }


def _unwrapped(cell: str, is_listing: bool) -> list[str] | None:
    """The parts of a list as Python, NumPy, R, MATLAB or PostgreSQL prints it."""
    if _NOTHING.fullmatch(cell):
        return []
    inner = _DTYPE.sub("", _SCALAR.sub(r"\1", cell))
    is_wrapped = inner != cell
    for _ in range(3):
        if match := _BRACKETED.fullmatch(inner):
            inner, is_wrapped = match[match.lastindex or 1].strip(), True
    if not is_wrapped or is_filler(cell) or not (is_listing or re.search("[,;'\"]", inner)):
        return None
    if "'" in inner or '"' in inner:
        return [part for groups in _QUOTED.findall(inner) if (part := "".join(groups).strip())]
    parts = re.split(r"[,;]" if re.search(r"[,;]|^\D+ \d+$", inner) else r"\s", inner)
    return [re.sub(r"^(\d+)L$", r"\1", part) for piece in parts if (part := piece.strip())]


def _are_spaced_lists(cells: list[str]) -> bool:
    """`S1 S2` is a list. `Sample 1` is not, nor is `Ann Lee` unless its words recur elsewhere."""
    if any(re.search(r"(?<!\S)[^\d\s]{2,} \d|\d [^\W\d]{1,3} ", cell) for cell in cells):
        return False
    words = [word for cell in cells for word in re.split(_SPACES, cell)]
    return all(re.search(r"\d", word) for word in words) or 2 * len(set(words)) <= len(words)


def _judged(split: Lists, known: set[str], mark: str, *, is_listing: bool, asked: bool) -> Lists:
    """Those cells of `split` that are lists, and not labels that happen to hold the mark."""
    split = {cell: parts for cell, parts in split.items() if len(parts) > 1}
    numeric = {cell for cell, parts in split.items() if all(map(_is_place, parts))}
    plain = {
        cell: parts
        for cell, parts in split.items()
        if known.issuperset(parts)
        or (_is_series(parts) and (cell not in numeric or mark == _MARKS[0] or asked))
    }
    rest = {
        cell: parts
        for cell, parts in split.items()
        if cell not in plain and (mark != _SPACES or cell in numeric)
    }
    recurs = any(parts[0] in known for parts in rest.values())
    if not is_listing or not rest or (not recurs and _are_composite(rest, has_lists=bool(plain))):
        return plain
    is_common = 2 * (len(rest) + len(plain)) > len(known)
    if asked or plain or (is_common and max(map(len, rest.values())) > 2):
        return plain | rest
    if is_common or numeric or recurs:
        raise ambiguous(
            f"{listing(sorted(rest), 3)} may be a list or one label: set cells=lists or "
            "cells=labels",
            "cells",
            ("lists", "labels"),
        )
    return plain


def _is_place(part: str) -> bool:
    """Numbers and wells are also what labels such as `3/17` and `P1/A1` are made of."""
    return part.isdigit() or (part[0] != "P" and len(part) < 4 and are_wells([part]))


def _is_series(parts: list[str]) -> bool:
    shapes = {shape(re.split(f"{THROUGH}|{_AND}", part)[0].strip() or part) for part in parts}
    if len(shapes) > 1:
        return (
            len(set(parts)) == len(parts)
            and all(map(_is_place, parts))
            and not (any(map(str.isdigit, parts)))
        )
    return "#" in shapes.pop()


def _are_composite(split: Lists, *, has_lists: bool) -> bool:
    """Labels made of fields: all as long, and each field a kind of its own."""
    rows = list(split.values())
    if has_lists or len(set(map(len, rows))) > 1:
        return False
    fields = [{shape(part) for part in field} for field in zip(*rows, strict=True)]
    return (
        (len(rows) > 1 and len({parts[0] for parts in rows}) == 1)
        or any(len(set(parts)) < len(parts) for parts in rows)
        or all(re.fullmatch(r"20\d\d", parts[0]) for parts in rows)
        or (len(fields[0]) == 1 and fields[0].isdisjoint(fields[-1]))
    )
