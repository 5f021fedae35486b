"""A table's cells by column."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from app.files.tables.table import Row


@dataclass(eq=False)
class Column:
    index: int
    heading: str
    # The filled ones, by row number, so that a ragged table costs no more than its cells.
    cells: dict[int, str] = field(default_factory=dict)

    @classmethod
    def split(cls, header: Row | None, body: list[Row], blank: str | None = None) -> list[Self]:
        """Every column that has a heading or a cell, in order. `blank` stands for no cell."""
        columns = {
            at: cls(at, text) for at, text in enumerate(header.cells if header else ()) if text
        }
        for number, cells in body:
            for index, cell in enumerate(cells):
                if cell and cell != blank:
                    if index not in columns:
                        columns[index] = cls(index, "")
                    columns[index].cells[number] = cell
        return [columns[index] for index in sorted(columns)]

    @cached_property
    def name(self) -> str:
        """As a parameter takes it."""
        return self.heading or str(self.index + 1)

    @property
    def title(self) -> str:
        return self.heading or f"column {self.index + 1}"

    @cached_property
    def texts(self) -> Counter[str]:
        return Counter(self.cells.values())

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(count for text, count in self.texts.items() if test(text)) > len(self.cells)
