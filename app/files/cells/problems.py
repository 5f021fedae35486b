"""The two ways a file is refused, and how messages list things."""

from collections.abc import Collection, Iterable
from itertools import islice

from pydantic import ValidationError

from app.errors import Choices, InvalidInput, quote


def invalid(detail: str, parameter: str = "", values: Iterable[object] = ()) -> InvalidInput:
    """If one of `values` for `parameter` would settle it, they are offered as choices."""
    texts = tuple(dict.fromkeys(str(value)[:200] for value in islice(values, 100) if value))
    choices = Choices(parameter, texts) if texts else None
    return InvalidInput(detail, code="invalid_file", choices=choices)


def ambiguous(detail: str, parameter: str = "", values: Iterable[object] = ()) -> InvalidInput:
    """The file has more than one reading. `detail` names the parameter that settles it."""
    choices = invalid(detail, parameter, values).choices
    return InvalidInput(detail, code="ambiguous_file", choices=choices)


def listing(values: Collection[object], most: int = 8) -> str:
    shown = ", ".join(quote(value) for value in islice(values, most))
    return shown if len(values) <= most else f"{shown} and {len(values) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def plainly(message: str) -> str:
    """One of pydantic's, whose "items" a lab would take for samples."""
    message = message.replace(" item after validation", " entry")
    return message.replace(" items after validation", " entries")


def first_fault(error: ValidationError) -> str:
    fault = error.errors(include_url=False)[0]
    message = plainly(fault["msg"]).removeprefix("Value error, ")
    place = ".".join(quote(part).strip("'") for part in fault["loc"])
    return f"{place}: {message}" if place else message
