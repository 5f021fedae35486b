"""What a column of a results table is seen to hold."""

from app.files.cells.wells import PlateSize, parse_well
from app.files.results.wording.flags import is_alarm, is_nothing
from app.files.results.wording.names import is_bare_number
from app.files.results.wording.values import Vocabulary, looks_like_ct, number_in
from app.files.tables.column import Column


def holds_results(column: Column, terms: Vocabulary) -> bool:
    return column.mostly(lambda cell: terms.is_value(cell) or is_alarm(cell)) and any(
        terms.shows(cell) is not None for cell in column.texts
    )


def holds_words(column: Column, terms: Vocabulary) -> bool:
    """Results, with a word among them that no other kind of column would have."""
    return holds_results(column, terms) and any(
        terms.sense(cell) in ("positive", "negative", "bound") and _is_telling(cell)
        for cell in column.texts
    )


def holds_cts(column: Column) -> bool:
    numbers = [number for cell in column.texts if (number := number_in(cell)) is not None]
    return looks_like_ct(numbers) and (0 in numbers or not all(map(float.is_integer, numbers)))


def holds_wells(column: Column) -> bool:
    """`P1`, `P2` count pools, and `N1`, `N2` are targets."""
    wells = {w for c in column.texts if (w := parse_well(c)) and PlateSize.WELLS_384.holds(w)}
    rows = {well.row for well in wells}
    return column.mostly(parse_well) and len(wells) > 1 and (min(rows) < 8 or len(rows) > 2)


def counts_up(column: Column) -> bool:
    """Whether it holds 1, 2, 3 and so on, or the same from 0, in any order."""
    if len(column.texts) < 3 or not all(is_bare_number(c) and len(c) < 9 for c in column.texts):
        return False
    numbers = {int(number_in(cell) or 0) for cell in column.texts}
    evenly = len(set(column.texts.values())) == 1
    return evenly and min(numbers) <= 1 and max(numbers) - min(numbers) == len(numbers) - 1


def _is_telling(cell: str) -> bool:
    return not is_nothing(cell) and cell.casefold() not in ("true", "false", "yes", "no", "y", "n")
