"""The column that a parameter such as `pool_column` names."""

from app.errors import quote
from app.files.cells.headings import key
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.tables.table import Row


def columns_headed(name: str, header: Row) -> list[int]:
    """Case and punctuation count only where they tell two headings apart."""
    plain = key(name)
    exact = [column for column, cell in enumerate(header.cells) if cell == name.strip()]
    return exact or [c for c, cell in enumerate(header.cells) if plain and key(cell) == plain]


def named_column(parameter: str, name: str, header: Row | None, width: int) -> int:
    """`name` is a heading, or else a column's number from 1."""
    found = columns_headed(name, header) if header else []
    if len(found) > 1:
        numbers = [column + 1 for column in found]
        detail = f"{parameter}: {quote(name)} heads columns {listing(numbers)}"
        raise ambiguous(f"{detail}: give one of those numbers instead", parameter, numbers)
    if found:
        return found[0]
    if name.isascii() and name.isdigit() and len(name) < 8 and 1 <= int(name) <= width:
        return int(name) - 1
    headings = f"one of the headings {listing(header.filled, 20)}, or " if header else ""
    detail = f"{parameter}: {quote(name)} is not {headings}a column from 1 to {width}"
    raise invalid(detail, parameter, header.filled if header else range(1, width + 1))
