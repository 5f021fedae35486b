"""Cells that fill a short row, and cells that no label should be."""

import re
from collections.abc import Callable, Collection

from app.errors import quote
from app.files.cells.labels import numbers_in, rounded_barcode
from app.files.cells.problems import ambiguous, invalid
from app.files.cells.saved import first_rounded
from app.files.designs.members.forms import form, is_filler

_ZEROS = ("0", "0.0")
_BRACKETS = (("(", ")"), ("[", "]"), ("{", "}"))
_CODE = re.compile(r"\.\.\.|…|.*(?:<-|=>|:)|.* -> .*|[\[({].*[\])}][,;]?|[$#%]+|\$[^$]+|=.*\(.*")


def find_padding(rows: list[list[str]], *, asked: bool) -> set[str]:
    """The cells of `rows` that stand for no member."""
    cells = {cell for row in rows for cell in row}
    fillers = set(filter(is_filler, cells))
    labels = cells - fillers
    if not all(re.search(r"\d", label) for label in labels.difference(_ZEROS)):
        # Among names, `NA` may be somebody's initials, unless it only ever ends a list.
        ends = {cell for row in rows for cell in _tail(row, fillers) if len(row) > 1}
        inside = {cell for row in rows for cell in row[: len(row) - len(_tail(row, fillers))]}
        fillers = {cell for cell in fillers if cell not in ("NA", "Na", "Nan", "Nil")} | (
            ends - inside
        )
    if any(re.fullmatch(r"-\d+", label) for label in labels):
        fillers.discard("-1")
    if not labels:
        return set()
    zeros = labels.intersection(_ZEROS)
    if zeros and _zero_pads(rows, labels - zeros, asked=asked):
        fillers |= zeros
    return fillers


def _tail(row: list[str], fillers: Collection[str]) -> list[str]:
    end = len(row)
    while end and row[end - 1] in fillers:
        end -= 1
    return row[end:]


def _zero_pads(rows: list[list[str]], others: set[str], *, asked: bool) -> bool:
    """Zero is a label where the count starts at it, and padding where it only ends rows."""
    if others and not any(form(label) == "number" for label in others):
        return True
    with_zero = [row for row in rows if any(cell in _ZEROS for cell in row)]
    heads = [row[: len(row) - len(_tail(row, _ZEROS))] for row in with_zero]
    if not any(heads) or any(cell in _ZEROS for head in heads for cell in head):
        return False
    if asked or any(len(row) - len(head) > 1 for row, head in zip(with_zero, heads, strict=True)):
        return True
    if len(set(map(len, rows))) > 1 or not all(heads):
        return False
    members = [[numbers_in(cell) for cell in row if cell not in _ZEROS] for row in rows]
    if all(row == sorted(row) for row in members) and min(map(len, heads)) > 1:
        return True
    raise ambiguous(
        "'0' appears only at the ends of rows, so it may be a label, or padding that fills a "
        "short row: set cells=lists for padding, or cells=labels",
        "cells",
        ("lists", "labels"),
    )


def check_members(labels: Collection[str], place: Callable[[str], str]) -> None:
    """Refuse what a spreadsheet or a program wrote where a label belongs."""
    forms = {label: form(label) for label in labels}
    kinds = set(forms.values())
    if rounded := first_rounded(labels):
        raise rounded_barcode(place(rounded), rounded)
    for label, kind in forms.items():
        if kind == "date" and (len(kinds) > 1 or not re.search(r"\d{4}", label)):
            what = "a date or time, which a spreadsheet may have made of a range such as 1-3"
        elif kind == "quantity" and len(kinds) > 1:
            what = "a quantity, or a list such as 1,4 that a spreadsheet took for a number"
        elif _is_code(label):
            what = "a piece of a program's notation"
        else:
            continue
        raise invalid(
            f"{place(label)}: {quote(label)} looks like {what}. Correct the file; only if it "
            "really is a label, set cells=labels"
        )


def _is_code(label: str) -> bool:
    if label.isalnum():
        return False
    # A list that was cut at its commas starts with an open bracket, and ends with a closed one.
    is_cut = any(
        label.strip(left) != label or right in label
        for left, right in _BRACKETS
        if label.count(left) != label.count(right)
    )
    return is_cut or (len(label) < 200 and _CODE.fullmatch(label) is not None)
