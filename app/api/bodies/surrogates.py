"""JSON can spell half of a character, such as "\\ud800", which could be stored but never shown."""

import re
from collections.abc import Iterator

from app.errors import InvalidInput, quote

_ESCAPED = re.compile(r"\\u[dD][89a-fA-F]")
_HALF = re.compile("[\ud800-\udfff]")


def refuse_surrogates(text: str, parsed: object) -> None:
    """`parsed` is the JSON `text`, in which a whole pair has become one character."""
    if not _ESCAPED.search(text):
        return
    waiting: list[Iterator[tuple[str, object]]] = [iter([("", parsed)])]
    while waiting:
        for place, value in waiting[-1]:
            if isinstance(value, str) and _HALF.search(value):
                raise InvalidInput(
                    f"{place.removeprefix('.') or 'body'}: {quote(value)} is not valid text, since "
                    "it holds half of a character (a lone surrogate)"
                )
            if isinstance(value, dict | list):
                waiting.append(_within(place, value))
                break
        else:
            waiting.pop()


def _within(place: str, value: dict[str, object] | list[object]) -> Iterator[tuple[str, object]]:
    if isinstance(value, list):
        yield from ((f"{place}[{at}]", each) for at, each in enumerate(value))
        return
    for key, each in value.items():
        yield place, key
        plain = key.isidentifier() and len(key) <= 60
        yield place + (f".{key}" if plain else f"[{quote(key)}]"), each
