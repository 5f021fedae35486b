"""A sheet of lists while it is being read, and the columns chosen from it."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from app.files.cells.headings import Side, other
from app.files.cells.problems import invalid
from app.files.designs.options import DesignOptions
from app.files.designs.parts.columns import DesignColumn, columns_of
from app.files.designs.parts.roles import Role, axis_of
from app.files.tables.named_column import named_column
from app.files.tables.table import Row, Table
from app.files.tables.unused import Unused


class Sides(NamedTuple):
    label: DesignColumn  # one label a row
    members: list[DesignColumn]
    side: Side | None  # of `label`, if the headings say

    def of(self, side: Side) -> list[DesignColumn]:
        return [self.label] if side == self.side else self.members

    def sided(self) -> list[tuple[Side, list[DesignColumn]]]:
        return [(self.side, [self.label]), (other(self.side), self.members)] if self.side else []


@dataclass
class Sheet:
    table: Table
    header: Row | None
    rows: list[Row]  # of the design, below the header
    options: DesignOptions
    sections: DesignColumn | None = None  # the block that each row is in, if there are several
    unused: list[Unused] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    used: dict[int, str] = field(default_factory=dict)  # what each column was taken for
    halves: dict[int, int] = field(default_factory=dict)  # a well's row, and its column

    def __post_init__(self) -> None:
        self._all = {column.index: column for column in columns_of(self.header, self.rows)}
        ignored = self.named("ignore_column", self.options.ignore_column)
        self.columns = [column for column in self._all.values() if column not in ignored]
        if not self.options.pool_column[1:]:
            self._join_wells()

    def _join_wells(self) -> None:
        """A row and a column are one well if they are a transfer's, or if lines share them."""
        axes = {axis_of(column.heading): column for column in self.columns[:100]}
        for axis, rows in axes.items():
            columns = axes.get((axis[0], "col")) if axis and axis[1] == "row" else None
            if columns is None or rows.cells.keys() != columns.cells.keys():
                continue
            wells = {row: _well(cell, columns.cells[row]) for row, cell in rows.cells.items()}
            is_shared = 2 * sum(a == b for a, b in pairwise(wells.values())) >= len(wells) > 1
            if columns.form == "number" and (rows.role.kind == "well" or is_shared):
                rows.role = Role("well", rows.role.side)
                rows.refill(wells)
                self.columns.remove(columns)
                self.halves[rows.index] = columns.index

    def named(self, parameter: str, names: tuple[str, ...] | str | None) -> list[DesignColumn]:
        """The columns that a parameter names."""
        width = max(max(self._all, default=0) + 1, len(self.header.cells) if self.header else 0)
        found = []
        for name in [names] if isinstance(names, str) else names or ():
            index = named_column(parameter, name, self.header, width)
            if index in self._all:
                found.append(self._all[index])
            elif parameter != "ignore_column":
                raise invalid(f"{parameter}: column {index + 1} is empty")
        return list(dict.fromkeys(found))

    @property
    def spare(self) -> list[DesignColumn]:
        return [column for column in self.columns if column.index not in self.used]

    def use(self, columns: list[DesignColumn], purpose: str) -> None:
        for column in columns:
            self.used[column.index] = purpose
            self.used[self.halves.get(column.index, column.index)] = purpose


def _well(row: str, column: str) -> str:
    """A row's number is not made a letter, since it may count from 0 or from 1."""
    return row + column if row.isalpha() else f"R{row}C{column}"
