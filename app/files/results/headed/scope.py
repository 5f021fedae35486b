"""Which rows and which targets a cell is about."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from app.files.cells.headings import VALUE_WORDS, words
from app.files.results.headed.columns import holds_cts, holds_results, holds_words
from app.files.results.headed.headings import KEYS, flag_named, is_about_the_well
from app.files.results.wording.flags import Flag, Verdict
from app.files.results.wording.tasks import is_internal_control
from app.files.results.wording.values import Vocabulary
from app.files.tables.column import Column
from app.files.tables.table import Row

_OF_THE_WHOLE = {"overall", "final", "amp", "status", "auto", "sample", "pool", "test"}


@dataclass
class RowsOfWells:
    """A table that may give each well a row for each target. Rows go by their numbers."""

    body: list[Row]
    roles: dict[str, Column]

    @cached_property
    def continued(self) -> dict[int, Row]:
        """A well's further targets may have no name, as below a merged cell: its first row."""
        keys = [self.roles[role].cells for role in KEYS if role in self.roles]
        kinds = [self.roles[role].cells for role in ("target", "dye") if role in self.roles]
        found: dict[int, Row] = {}
        first = None
        seen: set[tuple[str | None, ...]] = set()
        for row in self.body if keys and kinds else ():
            kind = tuple(cells.get(row.number) for cells in kinds)
            if any(row.number in cells for cells in keys):
                first, seen = row, set()
            elif first and any(kind) and kind not in seen:
                found[row.number] = first
            else:
                first = None
            seen.add(kind)
        return found

    @cached_property
    def firsts(self) -> dict[int, int]:
        """For each row, the first that is of the same well."""
        roles = (*KEYS, "column", "plate", "run")
        keys = [self.roles[role].cells for role in roles if role in self.roles]
        if not keys or {"target", "dye"}.isdisjoint(self.roles):
            return {}
        firsts: dict[tuple[str | None, ...], int] = {}
        numbers = {row.number: self.continued.get(row.number, row).number for row in self.body}
        return {
            number: firsts.setdefault(tuple(cells.get(keyed) for cells in keys), number)
            for number, keyed in numbers.items()
        }

    def spread(self, column: Column, found: dict[int, Flag]) -> dict[int, Flag]:
        """A flag on the whole well may be written beside only one of its targets."""
        firsts = self.firsts
        is_once = len(column.texts) > 1 and all(firsts.get(row) == row for row in column.cells)
        if not (found and firsts and (is_once or is_about_the_well(column.heading))):
            return found
        grave = {firsts[row]: flag for row, flag in found.items() if flag.verdict >= Verdict.DOUBT}
        return {row: grave[first] for row, first in firsts.items() if first in grave} | found


def concerns(flags: Column, results: Collection[Column]) -> Collection[Column]:
    """`RSV status` is about `RSV Ct` alone. A heading that names no target is about them all."""
    if len(results) == 1:
        return results
    said = set(words(flags.heading))
    common = set.intersection(*(set(words(column.heading)) for column in results))
    own = {column: set(words(column.heading)) - common - VALUE_WORDS for column in results}
    return [column for column, parts in own.items() if parts and parts <= said] or results


def is_another_target(column: Column, results: Column, terms: Vocabulary) -> bool:
    """Beside `column=FluA`, the results under `RSV` say nothing of the pools' flu."""
    own = set(words(column.heading)) - VALUE_WORDS - _OF_THE_WHOLE
    if not own or not own.isdisjoint(words(results.heading)) or is_internal_control(column.heading):
        return False
    if flag_named(column.heading) not in (None, "call") or not holds_results(column, terms):
        return False
    are_counts = column.mostly(str.isdecimal) and results.mostly(str.isdecimal)
    return are_counts or holds_words(column, terms) or holds_cts(column)
