"""A column of a design's sheet: what its heading says, and what its cells look like."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import islice, pairwise
from typing import TypeVar

from app.errors import quote
from app.files.cells.labels import shape
from app.files.designs.members.forms import Form, are_wells, form, is_filler
from app.files.designs.parts.roles import Role, role_of
from app.files.tables.column import Column
from app.files.tables.table import Row

_SAMPLE = 200
_BETWEEN = re.compile(r"[;,|/+\n]|(?<=\d) +(?=\S* ?\d)")
Value = TypeVar("Value")


class DesignColumn(Column):
    """Its index is -1 for the titles between blocks, which act as a column."""

    def __str__(self) -> str:
        example = quote(next(iter(self.cells.values()), ""), 30)
        return f"column {quote(self.heading) if self.heading else self.index + 1} ({example}, …)"

    def refill(self, cells: dict[int, str]) -> None:
        """Replace the cells, and forget what was worked out from the old ones."""
        self.cells = cells
        for name in ("values", "sample", "form", "shape", "holds_wells", "counts_rows"):
            self.__dict__.pop(name, None)

    @cached_property
    def role(self) -> Role:
        return role_of(self.heading)

    @cached_property
    def values(self) -> set[str]:
        return set(self.cells.values())

    @cached_property
    def sample(self) -> list[str]:
        """Some of the distinct cells, less the padding."""
        cells = (cell for cell in dict.fromkeys(self.cells.values()) if not is_filler(cell))
        return list(islice(cells, _SAMPLE))

    @cached_property
    def form(self) -> Form | None:
        return _usual(map(form, self.sample))

    @cached_property
    def shape(self) -> str | None:
        """None if the cells are no series."""
        return "well" if self.holds_wells else _usual(map(shape, self.sample))

    @cached_property
    def holds_wells(self) -> bool:
        return are_wells(self.sample)

    @property
    def is_constant(self) -> bool:
        return len(self.values) == 1 < len(self.cells)

    @property
    def repeats(self) -> bool:
        return len(self.values) < len(self.cells)

    @cached_property
    def counts_rows(self) -> bool:
        cells = list(self.cells.values())
        start = 0 if cells[:1] == ["0"] else 1
        return len(cells) > 2 and all(cell == str(n) for n, cell in enumerate(cells, start))

    def is_like(self, other: "DesignColumn") -> bool:
        """Whether the two could hold labels of one series."""
        if not self.sample or not other.sample or self.sample == ["0"]:
            return True
        if self.form != "number" and any(cell in other.values for cell in self.sample):
            return True
        if self.shape and other.shape and self.form != "word":
            return self.shape == other.shape
        return self.form == other.form or None in (self.form, other.form)

    def counts_on(self, other: "DesignColumn") -> bool:
        """Whether the two columns' numbers together leave no gap, as those of pools do."""
        numbers = {int(cell[:18]) for cell in self.values | other.values if cell.isdecimal()}
        return bool(numbers) and max(numbers) - min(numbers) < len(numbers)

    def clashes(self, other: "DesignColumn") -> int:
        """On how many rows the two hold the same cell."""
        return sum(other.cells.get(row) == cell for row, cell in self.cells.items())

    def splits(self, other: "DesignColumn") -> list[str]:
        """The cells of `other` that stand beside more than one cell of this column."""
        first: dict[str, str] = {}
        found: dict[str, None] = {}
        for row in min(self.cells, other.cells, key=len):
            mine, theirs = self.cells.get(row), other.cells.get(row)
            if mine and theirs and first.setdefault(theirs, mine) != mine:
                found[theirs] = None
        return list(found)

    def renames(self, other: "DesignColumn") -> bool:
        """Whether the two go one to one, as a barcode does with a name."""
        return not self.splits(other) and not other.splits(self)

    def tallies(self, sizes: dict[int, int]) -> int:
        """On how many rows the cell is that row's size."""
        return sum(cell == str(sizes.get(row)) for row, cell in self.cells.items())


def columns_of(header: Row | None, rows: list[Row]) -> list[DesignColumn]:
    """Those that hold something."""
    columns = [column for column in DesignColumn.split(header, rows) if column.cells]
    uses = Counter(column.heading for column in columns)
    for column, following in pairwise([*columns, None]):
        if column and uses[column.heading] > 1:
            column.name = str(column.index + 1)
            # As in `Rack, Source, Rack, Destination`.
            if following and column.heading and column.role == ("plate", None):
                column.role = Role("plate", following.role.side)
    return columns


def member_counts(columns: list[DesignColumn]) -> Counter[int]:
    """Roughly how many labels each row has in these columns."""
    sizes: Counter[int] = Counter()
    for column in columns:
        for row, cell in column.cells.items():
            if cell.isalnum():
                sizes[row] += cell != "0" and not is_filler(cell)
            elif not is_filler(cell):
                sizes[row] += sum(map(bool, _BETWEEN.split(cell)))
    return sizes


def _usual(values: Iterable[Value]) -> Value | None:
    counts = Counter(values)
    return next((value for value, n in counts.most_common(1) if 2 * n > counts.total()), None)
