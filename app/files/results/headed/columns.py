"""A table's cells by column, and what each column is seen to hold."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from app.files.cells.wells import PlateSize, parse_well
from app.files.results.wording.flags import is_alarm, is_nothing
from app.files.results.wording.names import is_bare_number
from app.files.results.wording.values import Vocabulary, looks_like_ct, number_in
from app.files.tables.table import Row


@dataclass(eq=False)
class Column:
    index: int
    heading: str
    # The filled ones, by row number, so that a ragged table costs no more than its cells.
    cells: dict[int, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.heading or f"column {self.index + 1}"

    @property
    def name(self) -> str:
        """As a parameter would name it."""
        return self.heading or str(self.index + 1)

    @cached_property
    def texts(self) -> Counter[str]:
        return Counter(self.cells.values())

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(count for text, count in self.texts.items() if test(text)) > len(self.cells)

    def holds_results(self, terms: Vocabulary) -> bool:
        return self.mostly(lambda cell: terms.is_value(cell) or is_alarm(cell)) and any(
            terms.shows(cell) is not None for cell in self.texts
        )

    def holds_words(self, terms: Vocabulary) -> bool:
        """Results, with a word among them that no other kind of column would have."""
        return self.holds_results(terms) and any(
            terms.sense(cell) in ("positive", "negative", "bound") and _is_telling(cell)
            for cell in self.texts
        )

    def holds_cts(self) -> bool:
        numbers = [number for cell in self.texts if (number := number_in(cell)) is not None]
        return looks_like_ct(numbers) and (0 in numbers or not all(map(float.is_integer, numbers)))

    def holds_wells(self) -> bool:
        """`P1`, `P2` count pools, and `N1`, `N2` are targets."""
        wells = {w for c in self.texts if (w := parse_well(c)) and PlateSize.WELLS_384.holds(w)}
        rows = {well.row for well in wells}
        return self.mostly(parse_well) and len(wells) > 1 and (min(rows) < 8 or len(rows) > 2)

    def counts_up(self) -> bool:
        """Whether it holds 1, 2, 3 and so on, or the same from 0, in any order."""
        if len(self.texts) < 3 or not all(is_bare_number(c) and len(c) < 9 for c in self.texts):
            return False
        numbers = {int(number_in(cell) or 0) for cell in self.texts}
        evenly = len(set(self.texts.values())) == 1
        return evenly and min(numbers) <= 1 and max(numbers) - min(numbers) == len(numbers) - 1


def _is_telling(cell: str) -> bool:
    return not is_nothing(cell) and cell.casefold() not in ("true", "false", "yes", "no", "y", "n")


def split_columns(header: Row, body: list[Row], placeholder: str | None = None) -> list[Column]:
    """Every column that has a heading or a cell, in order."""
    columns = {index: Column(index, text) for index, text in enumerate(header.cells) if text}
    for row in body:
        for index, cell in enumerate(row.cells):
            if cell and cell != placeholder:
                if index not in columns:
                    columns[index] = Column(index, "")
                columns[index].cells[row.number] = cell
    return [columns[index] for index in sorted(columns)]
