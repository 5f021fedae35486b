"""A result cell's text to an outcome of the assay."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from app.engine.assays import NO_AMPLIFICATION, Assay, plain_word
from app.errors import quote
from app.files.cells.labels import restore
from app.files.results.wording.flags import doubt_in, folded, is_alarm, is_fine
from app.files.results.wording.tasks import is_internal_control
from app.files.tables.table import is_spreadsheet_error

Sense = Literal["number", "bound", "positive", "negative", "missing"]

_DETECTED = "detected|detectable|detectee?|detectad[oa]|rilevato|nachgewiesen|nachweisbar|reactive"
_POSITIVE = re.compile(
    rf"\++|pos|true|yes|y|present|presence|amp|amplified|[<>]titer(min|max)|[阳陽]性|положительн\w+"
    rf"|(target|weak(ly)?|low|strong(ly)?)?(po[sz]iti(v[eoa]?|e?f)|{_DETECTED})"
)
_NEGATIVE = re.compile(
    r"false|no|n|absent|absence|n/d|belowlod|tnd|negati(v[eoa]?|e?f)|[阴陰]性|отрицательн\w+"
    rf"|(target)?(not|none?|nao|no|nicht|un|notarget)-?({_DETECTED}|amplified)"
)
_MISSING = {"", "na", "n/a", "nan", "null", "none", "missing", "noresult", "?", "invalid"}
_MISSING |= {"failed", "fail", "error", "inconclusive", "indeterminate", "equivocal"}
_MISSING |= {"nocall", "pending", "incomplete", "unr", "ind", "inc", "inv"}
_VERDICT = r"not detected|non-?reactive|negative|neg|detected|reactive|positive|pos"
_ABOUT = re.compile(rf"({_VERDICT})(?: for)? (.+)|(.+?):? ({_VERDICT})")
_HEDGE = re.compile(rf"\b({_VERDICT}|not?|non|presum\w+|possibl\w+|probabl\w+|false|control)\b")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_WITH_CT = re.compile(r"(?i) ?\((?:c[tqp][ :=]*)?\d\d[.,]?\d*\)$")  # as in `Positive (Ct 27.4)`
_TITER = re.compile(r"(?i)>? ?(\d[\d.,e+]*) ?(?:cp|copies|iu) ?/ ?[mµu]l")
# Windows programs write NaN in the user's language.
_NAN = re.compile(
    r"n\.?def\.?|neun|nonnumerique|nonunnumero(reale)?|nan\(.*\)|niejestliczba|nenicislo|nemszam"
    r"|epaluku|¤¤¤|нечисло|非数字|非數值"
)
_DASHES = str.maketrans("−–—", "---")
USE_CT = "set assay=ct and a `cutoff`, as in cutoff=38, or assay=qpcr"
_HIGHEST_CT = 100
_FEWEST_CYCLES = 35  # no run is shorter


def _tidy(cell: str) -> str:
    text = restore(cell)[:200]
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)


def number_in(cell: str) -> float | None:
    """A point or a comma marks the decimals: no outcome reaches the thousands."""
    text = _tidy(cell)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _bound(cell: str) -> float | None:
    """The 40 of `>40`."""
    text = _tidy(cell)
    return number_in(text.lstrip(">≥= ")) if text.startswith((">", "≥")) else None


def spelling(cell: str) -> str | float:
    """What `-1` and `-1,00` share, or `No Ct` and `NOCT`. Mere punctuation is no blank."""
    number = number_in(cell)
    word = (plain_word(folded(_tidy(cell))) or cell) if number is None else number
    return "nan" if isinstance(word, str) and _NAN.fullmatch(word) else word


class Vocabulary:
    """The usual words for results, with those that the user adds."""

    def __init__(
        self, negative: Iterable[str], positive: Iterable[str], no_result: Iterable[str]
    ) -> None:
        self._added: dict[str | float, Sense] = {
            **dict.fromkeys(map(spelling, negative), "negative"),
            **dict.fromkeys(map(spelling, positive), "positive"),
            **dict.fromkeys(map(spelling, no_result), "missing"),
        }
        self._known: dict[str, Sense | None] = {}

    def added(self, cell: str) -> Sense | None:
        """What the user said that this text means."""
        return self._added.get(spelling(cell)) if self._added else None

    def sense(self, cell: str) -> Sense | None:
        if cell not in self._known:
            self._known[cell] = self.added(cell) or _usual_sense(cell)
        return self._known[cell]

    def is_value(self, cell: str) -> bool:
        """Whether some assay could read this cell."""
        return self.sense(cell) is not None

    def shows(self, cell: str) -> bool | None:
        """Whether the cell shows anything at all, whatever the assay. None if it does not say."""
        sense = self.sense(cell)
        if sense == "number":
            return 0 < (number_in(cell) or 0) <= _HIGHEST_CT
        return None if sense in (None, "missing") else sense == "positive"

    def learn(self, cells: Iterable[str]) -> None:
        """Take `HPV detected` and `HPV not detected` for results, if they name nothing else."""
        found: dict[str, tuple[str, str]] = {}
        for cell in cells:
            if not (self.is_value(cell) or is_alarm(cell) or is_fine(cell)):
                match = _about(cell)
                if match is None:
                    return
                found[cell] = match[1] or match[4], match[2] or match[3]
        subjects = {subject for _, subject in found.values()}
        if len(subjects) == 1 and not any(map(_is_hedged, subjects)):
            self._known |= {cell: self.sense(verdict) for cell, (verdict, _) in found.items()}

    def is_signal(self, cell: str, assay: Assay) -> bool:
        """Whether a control's cell shows anything that the assay would call positive."""
        if self.sense(cell) == "number" and assay.cell == "ct":
            return bool(self.shows(cell)) and assay.is_signal(number_in(cell) or 0)
        if self.sense(cell) == "number":
            return assay.is_signal(number_in(cell) or 0)
        return self.sense(cell) == "positive"

    def read(self, cell: str, assay: Assay, silent: frozenset[str | float]) -> float | None:
        """None is no result. A Ct of 0 is no amplification, as are the spellings in `silent`.

        A `ValueError` says what is wrong.
        """
        sense, added = self.sense(cell), self.added(cell)
        if added == "negative" or (
            silent and not added and assay.cell == "ct" and spelling(cell) in silent
        ):
            return 0
        if sense == "missing" or (sense is None and is_alarm(cell)):
            return None
        if sense is None:
            raise ValueError(
                f"{quote(cell)} is not a result: expected a number, a word such as negative, or "
                "NA. Say what it means with `negative`, `positive` or `no_result`"
            )
        if sense == "number":
            return _read_number(cell, assay)
        if assay.cell == "ct":
            return _read_as_ct(cell, sense, assay)
        if assay.cell == "binary" and sense != "bound":
            return int(sense == "positive")
        raise ValueError(
            f"{quote(cell)} is not a result of this assay, which takes {assay.outcomes_are}. For "
            f"positive and negative results set assay=binary; for Ct values {USE_CT}"
        )


def verdict_in(cell: str) -> Sense | None:
    """What a plain call such as `RSV detected` says of its target."""
    match = _about(cell)
    if match is None or _is_hedged(match[2] or match[3]):
        return None
    return _usual_sense(match[1] or match[4])


def _about(cell: str) -> re.Match[str] | None:
    return _ABOUT.fullmatch(" ".join(_WITH_CT.sub("", folded(cell[:200])).split()))


def _is_hedged(subject: str) -> bool:
    return bool(_HEDGE.search(subject)) or is_internal_control(subject) or bool(doubt_in(subject))


def _usual_sense(cell: str) -> Sense | None:
    word = spelling(cell)
    if not isinstance(word, str):
        return "number"
    word = re.sub(r"^\([-+]\)(?=pos|neg)", "", word)
    if word in _MISSING or is_spreadsheet_error(word):
        return "missing"
    if word in NO_AMPLIFICATION or _NEGATIVE.fullmatch(word):
        return "negative"
    if _POSITIVE.fullmatch(plain_word(_WITH_CT.sub("", cell[:100]))) or _POSITIVE.fullmatch(word):
        return "positive"
    if (titer := _TITER.fullmatch(cell[:100])) and number_in(titer[1]):
        return "positive"
    return None if _bound(cell) is None else "bound"


def _read_number(cell: str, assay: Assay) -> float:
    number = number_in(cell) or 0.0
    if assay.cell == "ct" and not 0 <= number <= _HIGHEST_CT:
        raise ValueError(
            f"{quote(cell)} is too {'low' if number < 0 else 'high'} for a Ct: if it is how the "
            "instrument writes no amplification, give it as `negative`, or else as `no_result`"
        )
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _read_as_ct(cell: str, sense: Sense, assay: Assay) -> float:
    if sense == "positive":
        raise ValueError(f"{quote(cell)} is not a Ct: for positive and negative, set assay=binary")
    bound = _bound(cell) or 0
    is_last_cycle = bound >= _FEWEST_CYCLES and assay.is_signal(_HIGHEST_CT)  # with no cutoff
    if sense == "bound" and not is_last_cycle and (bound <= 0 or assay.is_signal(bound)):
        raise ValueError(
            f"{quote(cell)} may lie on either side of the `cutoff`: if it means no amplification, "
            "give it as `negative`"
        )
    return 0


def ct_advice(assay: Assay) -> str:
    return f"but the assay takes {assay.outcomes_are}: {USE_CT}"


def looks_like_ct(numbers: list[float]) -> bool:
    """Zeros and values from 10 to 50, with nothing between."""
    signals = [number for number in numbers if number]
    return bool(signals) and all(10 <= number <= 50 for number in signals)
