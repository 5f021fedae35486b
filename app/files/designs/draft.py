"""A design as a file lays it out, before it is known which side is the pools."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from app.engine.design import Design
from app.errors import quote
from app.files.cells.headings import Side, other, side_numbered
from app.files.cells.problems import ambiguous, invalid
from app.files.tables.source import Candidate as Candidate  # it was released here
from app.files.tables.unused import Unused
from app.limits import Limits

DesignLayout = Literal["matrix", "pairs", "members", "unnamed", "alist"]


@dataclass
class Draft:
    """Row `r` is joined to the columns `members[r]`. A side without labels goes by index."""

    layout: DesignLayout
    members: list[list[int]]
    n_columns: int
    row_labels: Sequence[str] | None
    column_labels: Sequence[str] | None
    heading: Side | None = None  # what the headings say that the rows are
    warnings: list[str] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)  # the headings used, by purpose

    def orient(self) -> tuple[Side, str]:
        """What the rows are, and why."""
        spelt = self._by_labels(side_numbered)
        # A matrix's corner cell may name its top row, so labels such as `Pool 3` outrank it.
        if self.heading and not (spelt and self.layout == "matrix"):
            return self.heading, "by the headings"
        if side := spelt or self._by_labels(_initial):
            return side, "by the labels"
        if len(self.members) == self.n_columns:
            raise ambiguous(
                f"the design has {self.n_columns} pools and {self.n_columns} samples, and no "
                "heading says which are the pools: set rows=pools or rows=items",
                "rows",
                ("pools", "items"),
            )
        longer: Side = "items" if len(self.members) > self.n_columns else "pools"
        return longer, "taking the longer side for the samples"

    def _by_labels(self, side_of: Callable[[str], Side | None]) -> Side | None:
        rows, columns = (
            _shared_side(labels, side_of) for labels in (self.row_labels, self.column_labels)
        )
        if rows == columns:
            return None
        return rows or (other(columns) if columns else None)

    def build(self, rows: Side, limits: Limits) -> Design:
        pools, n_items = self.members, self.n_columns
        items, pool_labels = self.column_labels, self.row_labels
        if rows == "items":
            pools, n_items = transposed(self.members, self.n_columns), len(self.members)
            items, pool_labels = pool_labels, items
        sizes = list(map(len, pools))
        limits.check_design(n_items, len(pools), sum(sizes), max(sizes, default=0))
        return Design.from_pools(pools, n_items, items, pool_labels)


class Entry(NamedTuple):
    """A row of a list: its number in the file, its label and its members."""

    row: int
    label: str
    members: list[str]


def transposed(members: list[list[int]], n_columns: int) -> list[list[int]]:
    result: list[list[int]] = [[] for _ in range(n_columns)]
    for row, columns in enumerate(members):
        for column in columns:
            result[column].append(row)
    return result


def check_labels(labels: Sequence[str], place: Callable[[int], str]) -> None:
    """Refuse a blank or repeated label. `place` says where the label of that index is."""
    first: dict[str, int] = {}
    for index, label in enumerate(labels):
        if not label:
            raise invalid(f"{place(index)} has no label")
        if first.setdefault(label, index) != index:
            raise invalid(
                f"the label {quote(label)} appears twice: {place(first[label])} and {place(index)}"
            )


def _initial(label: str) -> Side | None:
    """`P1` says nothing: it may be a pool or a patient."""
    return "items" if re.fullmatch(r"(?i)s[-_ ]?\d+", label) else None


def _shared_side(
    labels: Sequence[str] | None, side_of: Callable[[str], Side | None]
) -> Side | None:
    sides = [side_of(label) for label in (labels or ())[:50]]
    return next((side for side in set(sides) if 2 * sides.count(side) > len(sides)), None)
