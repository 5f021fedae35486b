"""Ranges such as `1-8`, `S1-S8` and `A1:H1`, told from labels such as `2024-17`."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from app.errors import quote
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.cells.wells import Well, parse_well
from app.files.designs.members.forms import are_wells, form
from app.limits import Limits

THROUGH = r"->|[-\u2013\u2014~:→à]|\.\.\.?|…|to|through|thru|bis"
_MARK = rf" ?(?:{THROUGH}) ?"
_SPELT_TWICE = re.compile(rf"(.{{0,40}}?[^0-9])([0-9]{{1,18}}){_MARK}\1([0-9]{{1,18}})")
_SHORT = re.compile(rf"(\D{{0,40}})([0-9]{{1,18}})({_MARK})([0-9]{{1,18}})")
_WELLS = re.compile(rf"([A-P][0-9]{{1,2}})({_MARK})([A-P][0-9]{{1,2}})")


class _Span(NamedTuple):
    prefix: str
    first: int
    last: int
    width: int  # of a number with leading zeros
    is_plain: bool  # nobody would write a label so

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    def labels(self) -> Iterator[str]:
        return (f"{self.prefix}{n:0{self.width}}" for n in range(self.first, self.last + 1))


def expand_ranges(
    parts: Collection[str], limits: Limits, *, asked: bool, is_listing: bool
) -> dict[str, list[str]]:
    """The labels of each of the distinct `parts` that is a range.

    `is_listing` says that the cells may well be lists. `asked` says that they are.
    """
    marked = [part for part in parts if len(part) < 130 and re.search(THROUGH, part)]
    spans = {part: span for part in marked if (span := _span(part))}
    if not asked and not _are_ranges(spans, parts, limits, is_listing=is_listing):
        spans = {part: span for part, span in spans.items() if span.is_plain}
    for part, span in spans.items():
        if span.size < 1:
            raise invalid(
                f"the range {quote(part)} runs backwards. If it is a label, set cells=labels"
            )
        limits.check("max_pool_size", span.size, f"labels in the range {quote(part)}")
    limits.check("max_pairs", sum(span.size for span in spans.values()), "labels in ranges")
    found = {part: list(span.labels()) for part, span in spans.items()}
    return found | {p: wells for p in marked if p not in found and (wells := _block_of_wells(p))}


def _span(part: str) -> _Span | None:
    if match := _SPELT_TWICE.fullmatch(part):
        (prefix, first, last), is_plain = match.groups(), True
    elif (match := _SHORT.fullmatch(part)) and form(part) != "date":
        prefix, first, mark, last = match.groups()
        is_plain = mark not in ("-", ":")
    else:
        return None
    return _Span(prefix, int(first), int(last), len(first) if first[0] == "0" else 1, is_plain)


def _are_ranges(
    found: dict[str, _Span], parts: Collection[str], limits: Limits, *, is_listing: bool
) -> bool:
    """`4-6` is a range beside `1-3` or beside `5`. It is a label beside `4-1`."""
    short = {part: span for part, span in found.items() if not span.is_plain}
    spans = sorted(short.values())
    possible = [span for span in spans if 1 < span.size <= limits.max_pool_size]
    if 2 * len(possible) <= len(spans):
        return False
    neighbours = list(pairwise(spans))
    tiled = sum(b.prefix == a.prefix and b.first == a.last + 1 for a, b in neighbours)
    forks = any(a[:2] == b[:2] for a, b in neighbours)
    if 2 * tiled >= len(spans) and not forks:
        return True
    is_clean = len(possible) == len(spans)
    is_beside = len(short) < len(found) or any(
        f"{span.prefix}{n:0{span.width}}" in parts
        for span in possible
        for n in (span.first - 1, span.first, span.first + 1, span.last, span.last + 1)
    )
    if is_beside and is_listing and is_clean:
        return True
    if not is_beside and (forks or not is_clean or not is_listing):
        return False
    raise ambiguous(
        f"{listing(short, 3)} may be a range or a label: set cells=lists for ranges, or "
        "cells=labels",
        "cells",
        ("lists", "labels"),
    )


def _block_of_wells(part: str) -> list[str]:
    """`A1-H1` is a column of wells. With a colon, as in a spreadsheet, it may be a rectangle."""
    match = _WELLS.fullmatch(part)
    # P1-A1 is a well of plate 1.
    if not match or not are_wells([match[1], match[3]]) or match[1][0] > match[3][0]:
        return []
    first, last = (parse_well(end) or Well(0, 0) for end in (match[1], match[3]))
    if first.column > last.column or (first.column < last.column and ":" not in match[2]):
        raise ambiguous(
            f"the wells {quote(part)} may run along the rows or down the columns: write a range "
            "for each row or column. If it is a label, set cells=labels"
        )
    width = 2 if match[1][1] == "0" else 1
    return [
        f"{chr(ord('A') + row)}{column + 1:0{width}}"
        for row in range(first.row, last.row + 1)
        for column in range(first.column, last.column + 1)
    ]
