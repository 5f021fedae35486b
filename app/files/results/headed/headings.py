"""What a heading suggests about a column of a results table."""

import re
from typing import Literal

from app.files.cells.headings import (
    COUNT_WORDS,
    CT_WORDS,
    RESULT_WORDS,
    WELL_WORDS,
    is_heading,
    key,
    side_named,
    words,
)
from app.files.results.wording.flags import folded
from app.files.tables.table import Row

# The most telling first.
Measure = Literal["ct", "tagged ct", "mean ct", "count", "result", "tagged result"]
FlagHeading = Literal["omit", "fault", "include", "pass", "call", "status", "remark"]

KEYS = frozenset({"name", "well", "row"})

# Each role's headings, the most telling first.
_ROLES = {
    "well": WELL_WORDS,
    "row": ("row", "wellrow"),
    "column": ("column", "col", "wellcolumn"),
    "name": ("samplename", "sample", "sampleid", "name", "label", "id", "samples", "wellname"),
    "target": ("targetname", "target", "genename", "gene", "detectorname", "detector", "assay"),
    "dye": ("fluor", "reporter", "dye", "fluorophore", "channel"),
    "task": ("task", "content", "welltype", "sampletype", "type", "role", "assayrole"),
    "plate": ("poolplate", "plate", "plateid", "platename", "platenumber", "destinationplatename"),
    "run": ("run", "case", "runid", "runname", "experiment", "batch"),
    "replicate": ("replicate", "rep", "repeat", "replicatenumber"),
}
# Beside `Ct`, these words make a statistic or a setting, not a well's result.
_DERIVED = {"sd", "se", "std", "stddev", "stdev", "dev", "error", "conf", "confidence", "threshold"}
_DERIVED |= {"delta", "δ", "δδ", "dd", "eq", "equivalent", "adjusted", "min", "max", "cutoff", "cv"}
_CT = re.compile(r"(thresholdcycle|cyclethreshold|quantificationcycle|crossingpoint)(c[tqp])?")
_MEANS = {"mean", "avg", "average", "median"}
_REPLICATE = re.compile(r"(?:c[tqp]|crt)?rep(?:licate|eat)?\d+(?:c[tqp]|crt)?")
_COUNTERS = {"", "no", "nr", "n", "num", "number", "index", "idx", "row", "line", "unnamed0", "x"}
# A yes is good news under these, although they hold a word of alarm.
_REASSURING = re.compile(
    r"^(no|not|non|without) (err|fail|omit|exclu|flag|warn|reject|inhib|outlier|problem|issue)"
    r"|\b(errors?|flags?) free\b|^(pass(ed)?|valid|ok|included?|accept(ed)?) (or )?"
    r"(fail(ed)?|invalid|not ok|excluded?|reject(ed)?)$"
)
_FLAGS: dict[FlagHeading, re.Pattern[str]] = {
    "omit": re.compile(r"\b(omit|exclu|ignore|skip|mask|discard|ausgeschl|ausschl|do not use)"),
    "fault": re.compile(
        r"fail|\b(invalid|reject|void|outlier|flag|error|warning|alarm|alert|problem|issue|bad\b"
        r"|not (valid|ok|pass|usable)|inconclusive|inhibit|retest|rerun|redo"
        r"|fehler|erreur|ungultig)"
    ),
    "include": re.compile(r"^(is )?(included?|used?|keep|active|enabled|selected)\b"),
    "pass": re.compile(r"\b(valid\w*|ok|pass(ed)?|accepted|approved|usable|qc|gultig\w*)\b"),
    "remark": re.compile(r"\b(notes?|comment\w*|remarks?|remarques?|bemerkung\w*|observa\w+)\b"),
    "call": re.compile(
        r"\b(call|results?|interpretation|outcome|conclusion|amp ?status|detected|positive"
        r"|resultat|resultado|ergebnis|befund)\b"
    ),
    "status": re.compile(r"status\b|\b(statut|estado|stato|quality|verdict|статус)\b|状态"),
}
_BOOKKEEPING = re.compile(
    r" (by|on|at|until|date|time|user|operator|lot|id|barcode|units?|volume|threshold|method)$"
    r"|^(date|time|reagents?|kit|volume|channel|dye|user) (?!.*(flag|error|warning|fail))"
)
# Bookkeeping and settings: such a column may set wells apart without flagging them.
_ROUTINE = re.compile(
    r"\b(names?|ids?|barcodes?|samples?|members|items|specimens|group|biogroup|set|colou?r|date"
    r"|time|day|operator|user|analyst|technician|initials|by|lot|kit|batch|rack|site|lab|ward"
    r"|location|source|project|study|instrument|serial|file|units?|volume|quantity|sq|conc\w*"
    r"|dilution|quencher|reference|auto\w*|baseline|threshold|standard|tm\d?|temp\w*|score|type"
    r"|efficiency|slope|method|expected|truth|previous|prior|size|weight|age|sex|matrix"
    r"|edited(?! call))\b"
)
# These only say whose the next word is: `Sample volume` is routine, and `Sample state` is not.
_OWNER = re.compile(r"^(samples?|specimen|instrument|user|operator|lab|kit|lot|volume|threshold) ")


def find_roles(header: Row) -> dict[str, int]:
    keys = [key(cell) for cell in header.cells]
    roles = {}
    for role, headings in _ROLES.items():
        if found := next((heading for heading in headings if heading in keys), None):
            roles[role] = keys.index(found)
    if "well" in roles or not {"row", "column"} <= roles.keys():
        roles = {role: column for role, column in roles.items() if role not in ("row", "column")}
    if "name" in roles and roles["name"] == roles.get("well"):
        del roles["name"]
    pools = [column for column, cell in enumerate(header.cells) if side_named(cell) == "pools"]
    if pools:
        # `Test` may as well name the assay, and `pool_index` is less telling than `pool`.
        roles["name"] = min(pools, key=lambda c: (keys[c].startswith("test"), len(keys[c])))
        if keys[roles["name"]].startswith("test") and "sample" in "".join(keys):
            roles["name"] = next(c for c, plain in enumerate(keys) if "sample" in plain)
    return roles


def measure_named(heading: str) -> Measure | None:
    """The kind of result that the heading promises."""
    parts, plain = set(words(heading)), key(heading)
    if plain.removesuffix("values").removesuffix("value") in CT_WORDS or _CT.fullmatch(plain):
        return "ct"
    if flag_named(heading) not in (None, "call"):
        return None
    if (parts & CT_WORDS or re.fullmatch(r"(c[tqp]|crt)\d", plain)) and not parts & _DERIVED:
        return "mean ct" if parts & _MEANS else "tagged ct"
    if plain in COUNT_WORDS:
        return "count"
    if plain in RESULT_WORDS:
        return "result"
    if is_replicate(heading) or parts & {"result", "outcome", "count"}:
        return "tagged result"
    return None


def flag_named(heading: str) -> FlagHeading | None:
    text = _spaced(heading)
    if _REASSURING.search(text):
        return "pass"
    return next((kind for kind, pattern in _FLAGS.items() if pattern.search(text)), None)


def is_replicate(heading: str) -> bool:
    return _REPLICATE.fullmatch(key(heading)) is not None


def is_counter(heading: str) -> bool:
    return key(heading) in _COUNTERS


def is_routine(heading: str) -> bool:
    parts = set(words(heading))
    return bool(_ROUTINE.search(_spaced(heading)) or parts & _DERIVED or parts & _MEANS)


def is_plainly_routine(heading: str) -> bool:
    return is_routine(_OWNER.sub("", _spaced(heading))) or is_heading(heading)


def is_about_the_well(heading: str) -> bool:
    """As `Sample status` is, rather than about one of the well's targets."""
    return not {"sample", "specimen", "pool", "well", "overall"}.isdisjoint(words(heading))


def is_inverted(heading: str) -> bool:
    """Whether a yes under it would be no positive, as under `Negative` or `Passed`."""
    return flag_named(heading) in ("omit", "include", "pass") or bool(
        re.search(r"\b(not|non|neg|negative|absent|clean|clear|healthy)\b", _spaced(heading))
    )


def names_bookkeeping(heading: str) -> bool:
    """`Accepted by` and `QC lot` are no flags, although `Sample QC` is."""
    return _BOOKKEEPING.search(_spaced(heading)) is not None


def _spaced(heading: str) -> str:
    """`IsValid` and `is_valid` are `is valid`."""
    return folded(" ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]))))
