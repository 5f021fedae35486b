"""What a design's heading says of its column. The column's cells have their own say."""

import re
from typing import Literal, NamedTuple

from app.files.cells.headings import VALUE_WORDS, Side, key, side_named, words

Kind = Literal[
    "name",  # `Pool ID`
    "test",  # `Test`, which is a pool to a theorist and an assay to a lab
    "person",  # `Patient`, who may give several samples
    "further",  # `Pool 2`, `second pool`, `pool.1`
    "first",  # `First sample`, of a range
    "last",
    "mention",  # `Previous pool`
    "vessel",  # `Source`, `Destination barcode`
    "well",
    "plate",
    "volume",
    "count",
    "include",
    "exclude",
    "metadata",  # `Date`, `Result`
    "unknown",
    "blank",
]

_SIDE_WORDS: dict[Side, str] = {"pools": "pools?", "items": "samples?|items?|specimens?|members?"}
_TRANSFER_WORDS: dict[Side, str] = {
    "pools": "destination|dest|dst|target|to|dispense|disp|output",
    "items": "source|src|from|aspirate|asp|origin|input",
}
# The first kind with a word in the heading holds.
_KIND_WORDS: dict[Kind, str] = {
    "metadata": "date|time|timestamp|type|class|status|state|notes?|comments?|remarks?|conc\\w*"
    "|height|age|operator|user|assay|description|results?|ct|cq|outcome|dilution|priority",
    "volume": "vol|volumes?|volumen|ul|μl|nl|ml|amount|menge",
    "count": "count|size|total|sum|qty|quantity|degree|anzahl",
    "well": "wells?|pos|positions?|location|puits|pocillo",
    "plate": "plates?|racks?|labware|slot|tray|box|batch|run|round|layer|stage|day|week|set"
    "|experiment|container|carrier|array|platte|plaque|placa|piastra",
    "exclude": "exclude|excluded|omit|omitted|skip|skipped|removed|cancell?ed|rejected|failed",
    "include": "include|included|use|used|active|added|pooled|present|selected|membership|weight",
}
_IDENTIFIER = "ids?|names?|labels?|no|nr|num|number|index|codes?|barcodes?|tube"
_ORDINAL = (
    r"\d+|[a-z]|st|nd|rd|th|first|second|third|fourth|fifth|primary|secondary|tertiary|other"
    "|additional|extra|rows?|col|columns?|diag|diagonal|horizontal|vertical|i+|iv"
)
_COUNT = re.compile(r"n|k|(n|num|no|nr|nb|number)(of)?(sample|item|specimen|member|pool)s\w*")
# What pandas, R and readr call a column with no heading.
_NO_HEADING = re.compile(r"Unnamed: \d+|\.\.\.\d+|X(\.\d+)?")
_JOINTS = re.compile(
    r"(?<=[a-z])(?=[A-Z0-9])|(?<=[0-9])(?=[A-Za-z])"
    r"|(?i:(?<=[a-z]{3})(?=(?:well|plate|pos|rack|vol|labware|size|count)))"
)


class Role(NamedTuple):
    kind: Kind
    side: Side | None = None


def role_of(heading: str) -> Role:
    plain = key(heading)
    if not plain or _NO_HEADING.fullmatch(heading):
        return Role("count" if heading == "#" else "blank")
    if _COUNT.fullmatch(plain) or re.fullmatch(r"# ?(of )?\w+s", heading):
        return Role("count")
    if side := side_named(heading):
        if plain.startswith(("patient", "individual", "subject")):
            return Role("person", side)
        return Role("test" if plain.startswith("test") else "name", side)
    parts = words(_JOINTS.sub(" ", heading[:200]))
    named = _side_in(parts, _SIDE_WORDS)
    side = _side_in(parts, _TRANSFER_WORDS) or named
    if "deck" in parts:  # `Deck position` says which plate
        return Role("plate", side)
    for kind, pattern in _KIND_WORDS.items():
        if _any(pattern, parts):
            return Role(kind, side)
    if _side_in(parts, _TRANSFER_WORDS) and axis_of(heading):
        return Role("well", side)
    if plain in VALUE_WORDS:
        return Role("metadata")
    rest = [part for part in parts if not re.fullmatch(_IDENTIFIER, part)]
    if named:
        rest = [part for part in rest if not re.fullmatch(_SIDE_WORDS[named], part)]
    if (len(rest) == 1 and _any("start|begin", rest)) or (named and rest == ["from"]):
        return Role("first", named)
    if (len(rest) == 1 and _any("last|end|stop", rest)) or (named and rest == ["to"]):
        return Role("last", named)
    if named:
        is_further = all(re.fullmatch(_ORDINAL, part) for part in rest)
        return Role("further" if is_further else "mention", named)
    return Role("vessel", side) if side and len(rest) == 1 else Role("unknown")


def axis_of(heading: str) -> tuple[str, str] | None:
    """`Source Row` is the `row` of `source`."""
    match = re.fullmatch("(.*?)(row|col)(?:umn)?", key(heading))
    return (match[1], match[2]) if match else None


def is_plural(heading: str) -> bool:
    return key(heading).endswith(("s", "list"))


def stem(heading: str) -> str:
    """What `Probe 1` and `Probe 2` share."""
    return key(heading).rstrip("0123456789")


def _any(pattern: str, parts: list[str]) -> bool:
    return any(re.fullmatch(pattern, part) for part in parts)


def _side_in(parts: list[str], patterns: dict[Side, str]) -> Side | None:
    """In `Samples in pool` it is the first one named."""
    sides = (s for part in parts for s, pattern in patterns.items() if re.fullmatch(pattern, part))
    return next(sides, None)
