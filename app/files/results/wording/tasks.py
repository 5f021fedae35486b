"""The names of controls and standards."""

import re
from typing import Literal

from app.files.results.wording.flags import folded

Role = Literal["sample", "negative", "positive", "standard"]

_CONTROL = r"(?:c(?:on)?tro?le?s?|ctl|con|kontrolle|controllo|temoin)"


def _control(sign: str, mark: str, others: str) -> re.Pattern[str]:
    """As in `Neg Ctrl`, `Control negativo`, `(-) C` and `K-`."""
    word = rf"{sign}(?:[ai]ti[a-z]{{1,3}})?"
    return re.compile(
        rf"(?<![a-z])(?:{word}[\W_]{{0,3}}(?:[a-z]+ )?{_CONTROL}|{_CONTROL}[\W_]{{0,3}}{word}"
        rf"|[ck][\W_]?{word}|{word}[\W_]?[ck]|{others})(?![a-z])"
        rf"|(?:^{mark}(?:ve)?|\({mark}\)) ?(?:{_CONTROL}|c)\b"
        rf"|^(?:{_CONTROL}|[ck]) ?\(?{mark}\)?$"
    )


_PLAIN: dict[Role, re.Pattern[str]] = {
    "negative": _control(
        "neg",
        "-",
        r"ntc|nrt|nec|nac|no[\W_]{0,3}(?:template|rt)|extraction blank"
        r"|[阴陰]性[对対對]照",
    ),
    "positive": _control("pos", r"\+", r"ptc|pec|(?:lo|hi)pos|ncovpc|[阳陽]性[对対對]照"),
    "standard": re.compile(r"^(?:std|standards?|calibrator|calib|cal(?= ?\d*$))(?![a-z])"),
}
# These are also initials, results and kinds of sample, so they count only as a well's name or task.
_SHORT: dict[Role, re.Pattern[str]] = {
    "negative": re.compile(
        r"(?<![a-z])(?:n[ck]|neg(?:ati[a-z]{1,3})?|blan[kc]o?|water|wasser|eau|(?:d{1,2})?h2o|nfw"
        r"|mock|leerwert|buffer|puffer|pbs|milli-?q|master ?mix|reagents? only|empty)(?![a-z])"
        r"|^(?:cn|npc|око|-ve|[tк] ?-)[ _-]?\d{0,2}$"
    ),
    "positive": re.compile(
        r"(?<![a-z])(?:p[ck]|pos(?:iti[a-z]{1,3})?)(?![a-z])"
        r"|^(?:cp|[hl]pc|пко|\+ve|[tк] ?\+)[ _-]?\d{0,2}$"
    ),
}
_SPECIMEN = re.compile(
    r"\d{4}|sample|patient|specimen|pool(?:s|\W*\d)|total|number|count|rate|%|: \d"
)
_DATED = re.compile(r"[ _-]20\d\d-?[01]\d-?[0-3]\d$")
_INTERNAL = re.compile(
    r"(?<![a-z0-9])(?:i[pa]?c|icresponse|rp|rnase[\W_]?p|rpp30|ms2|spc|phhv|eav|xeno|gapdh|actb|b2m|18s"
    rf"|(?:int|extr|proc|inhib|endo|ampl)[a-z]*[\W_]{{0,2}}{_CONTROL}|(?:control|ctrl)[\W_]c[tqp]"
    r"|c[tqp][\W_](?:control|ctrl))(?![a-z0-9])"
)


def _plain(text: str) -> str:
    """`N.C. 2025-03-02` is `nc`."""
    return re.sub(r"(?<=\b[a-z])\.", "", _DATED.sub("", folded(text[:100])))


def plain_role(text: str) -> Role | None:
    """The role that the text names beyond doubt, wherever it stands."""
    plain = _plain(text)
    return next((role for role, pattern in _PLAIN.items() if pattern.search(plain)), None)


def role_of(task: str, name: str) -> Role:
    """What a well is for, by its task, or else by its name."""
    if role := plain_role(task) or plain_role(name):
        return role
    for text in (_plain(task), _plain(name)):
        for role, pattern in _SHORT.items():
            if pattern.search(text) and not _SPECIMEN.search(text):
                return role
    return "sample"


def speaks_of_a_control(text: str) -> bool:
    return re.search(rf"(?<![a-z])(?:{_CONTROL}|qc)(?![a-z])", folded(text[:100])) is not None


def is_internal_control(target: str) -> bool:
    """Whether a target's name or heading is one that labs give to a control in every well."""
    return _INTERNAL.search(folded(target[:100])) is not None
