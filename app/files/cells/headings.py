"""What the words at the top of a column mean."""

import re
import unicodedata
from typing import Literal

Side = Literal["pools", "items"]
NOUNS: dict[Side, str] = {"pools": "pool", "items": "sample"}  # as messages name them

_POOL = "pool|test"
_ITEM = "sample|item|specimen|patient|individual|subject|member"
_SUFFIX = "(?:s|ids?|names?|labels?|no|nr|num|numbers?|index|idx|codes?|barcodes?|list)?"
_SIDES: dict[Side, re.Pattern[str]] = {
    "pools": re.compile(f"(?:in)?(?:{_POOL}){_SUFFIX}"),
    "items": re.compile(f"(?:{_ITEM}){_SUFFIX}|contents|barcodes?"),
}
CT_WORDS = frozenset({"ct", "cq", "cp", "crt"})
COUNT_WORDS = frozenset({"count", "counts", "defectives", "positives", "npositive", "ndefective"})
RESULT_WORDS = frozenset(
    {"result", "results", "outcome", "outcomes", "value", "values", "reading", "call"}
    | {"testresult", "poolresult", "positive", "detected", "interpretation"}
)
VALUE_WORDS = CT_WORDS | COUNT_WORDS | RESULT_WORDS
WELL_WORDS = ("wellposition", "well", "pos", "position", "wellid", "wellname", "poolwell", "wells")


def words(heading: str) -> list[str]:
    """A heading's words and numbers, in lower case."""
    # Applied Biosystems software writes Ct with a Cyrillic т, and older Bio-Rad software C(t).
    text = unicodedata.normalize("NFKC", heading[:200]).casefold()
    return re.findall(r"[^\W_]+", text.replace("cт", "ct").replace("c(t)", "ct"))


def key(heading: str) -> str:
    return "".join(words(heading))


def side_named(heading: str) -> Side | None:
    """The side that a heading such as `Pool ID` or `Samples` names. `Pool 3` names none."""
    plain = key(heading)
    return next((side for side, pattern in _SIDES.items() if pattern.fullmatch(plain)), None)


def side_numbered(label: str) -> Side | None:
    """The side of a label such as `Pool 3` or `sample_B`."""
    match = re.match(rf"(?i)(?:({_POOL})|{_ITEM})(?:[\W_]+\w|\d)", label)
    if match is None or side_named(label):
        return None
    return "pools" if match[1] else "items"


def is_heading(cell: str) -> bool:
    return key(cell) in VALUE_WORDS or key(cell) in WELL_WORDS or side_named(cell) is not None


def other(side: Side) -> Side:
    return "items" if side == "pools" else "pools"
