"""What the columns beside the results say about each well."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from app.errors import quote
from app.files.cells.headings import key, words
from app.files.cells.labels import shape
from app.files.results.headed.columns import holds_words
from app.files.results.headed.headings import (
    FlagHeading,
    flag_named,
    is_plainly_routine,
    is_routine,
    measure_named,
    names_bookkeeping,
)
from app.files.results.instruments import Instrument
from app.files.results.records import ReadContext
from app.files.results.wording.flags import (
    Flag,
    Verdict,
    alarm_in,
    answer_in,
    doubt_in,
    folded,
    is_alarm,
    is_fine,
    is_nothing,
)
from app.files.results.wording.tasks import is_internal_control, plain_role
from app.files.results.wording.values import number_in, spelling, verdict_in
from app.files.tables.column import Column

_FIGURE = re.compile(r"-?\d*[.,](?!0$)\d+([eE][-+]?\d+)?")
_QUANTITY = re.compile(r"[<>]? ?\d[\d.,eE+-]* ?[^\d\s]{0,12}( ?\(?[\w/]{0,12}\)?)?")
_PASSES = ("ok", "pass", "passed", "valid")
# What a yes and a no mean under each kind of heading.
_ANSWERS: dict[FlagHeading | None, tuple[Verdict, Verdict]] = {
    "omit": (Verdict.OMITTED, Verdict.FINE),
    "fault": (Verdict.FAILED, Verdict.FINE),
    "include": (Verdict.FINE, Verdict.OMITTED),
    "pass": (Verdict.FINE, Verdict.FAILED),
    "call": (Verdict.POSITIVE, Verdict.NEGATIVE),
}


class Pools(NamedTuple):
    """The rows that seem to be pools, by number. Controls and empty wells differ from them."""

    rows: Collection[int]
    showing: Collection[int]  # those with a signal


class Flagger:
    """Judges one column. `flags` has what each of its texts says, unless that is nothing."""

    def __init__(
        self, column: Column, instrument: Instrument, ctx: ReadContext, pools: Pools, stated: bool
    ) -> None:
        self.column, self._instrument, self._brief = column, instrument, ctx
        self._texts = Counter(cell for row, cell in column.cells.items() if row in pools.rows)
        self._texts[""] = len(pools.rows) - self._texts.total()
        # Where two texts are as common, the harmless one is taken for the usual.
        self._usual = max(
            self._texts,
            key=lambda c: (self._texts[c], is_nothing(c) or is_fine(c) or answer_in(c) is False),
        )
        self._stated, self._pools = stated, pools
        self._is_routine = is_plainly_routine(column.heading)
        self.kind = self._kind(pools)
        self.flags = {
            cell: Flag(verdict, f"{quote(cell)} under {quote(column.title)}")
            for cell in column.texts
            if (verdict := self._judge(cell))
        }

    @property
    def is_used(self) -> bool:
        if self.kind == "call" and flag_named(self.column.heading) is None:
            # It may be another target that happens to agree.
            return any(flag.verdict > Verdict.POSITIVE for flag in self.flags.values())
        return self.kind not in (None, "remark") or bool(self.flags)

    def left_blank(self, pools: Pools) -> dict[int, Flag]:
        """Where most pools have a call or a tick, one that has none is in doubt."""
        if self.kind not in ("include", "pass", "call", "status"):
            return {}
        given = [c for c in self._texts if not _is_gap(c)]
        is_ticked = self.kind in ("include", "pass") and all(map(answer_in, given))
        clears = any(
            is_fine(c) or answer_in(c) or self._brief.terms.shows(c) is False for c in given
        )
        if not clears or not (is_ticked or self._share(_is_gap) < 0.5):
            return {}
        cells, title = self.column.cells, quote(self.column.title)
        verdict = Verdict.UNKNOWN if is_ticked else Verdict.REMARK
        return {
            row: Flag(verdict, f"{quote(cell) if cell else 'a blank'} under {title}")
            for row in pools.rows
            if _is_gap(cell := cells.get(row, "")) and spelling(cell) not in self._brief.valid
        }

    def _kind(self, pools: Pools) -> FlagHeading | None:
        column, terms = self.column, self._brief.terms
        kind = flag_named(column.heading)
        if not self._stated and (self._holds_figures(kind) or names_bookkeeping(column.heading)):
            return "status" if self._share(is_fine) > 0.5 else None
        if self._follows_results(pools) and "retest" in words(column.heading):
            return "call"  # the members of a positive pool are retested
        if "code" in words(column.heading) and "0" in self._texts and column.mostly(str.isdecimal):
            return "call" if self._follows_results(pools) else "fault"
        if kind in ("call", None) and is_internal_control(column.heading):
            return "pass"
        if kind == "call" and is_routine(column.heading) and not self._stated:
            return None  # such as `Expected result`
        if kind in ("call", "status") and column.mostly(lambda c: answer_in(c) is not None):
            return (
                "call"
                if self._follows_results(pools) or measure_named(column.heading)
                else "status"
            )
        if (
            kind == "include"
            and not self._stated
            and all(answer_in(c) is None for c in column.texts)
        ):
            kind = None  # `Use` may as well be a purpose
        if kind is not None or self._stated:
            return kind or "status"
        if self._is_routine:
            return "status" if self._share(lambda c: c.casefold() in _PASSES) > 0.5 else None
        if self._follows_results(pools) or (
            holds_words(column, terms) and not any(map(number_in, column.texts))
        ):
            return "call"
        return "status" if self._share(is_fine) >= 1 / 3 else None

    def _follows_results(self, pools: Pools) -> bool:
        """Whether it says yes to just those pools that have a signal."""
        yes = {r for r, cell in self.column.cells.items() if answer_in(cell) and r in pools.rows}
        answers = all(answer_in(cell) is not None or is_nothing(cell) for cell in self._texts)
        return answers and bool(yes) and len(yes) == len(pools.showing) and yes == pools.showing

    def _holds_figures(self, kind: FlagHeading | None) -> bool:
        """A score, a standard error or a count of droplets, and no code."""
        column = self.column
        if not column.mostly(lambda cell: is_nothing(cell) or number_in(cell) is not None):
            return False
        if kind in ("fault", "omit") and self._share(is_nothing) >= 0.5:
            return "error" in words(column.heading) and any(map(_FIGURE.fullmatch, column.texts))
        is_spread = len(self._texts) > 3 and self._share_of(self._usual) < 0.5
        return any(map(_FIGURE.fullmatch, column.texts)) or (is_spread and kind != "fault")

    @cached_property
    def _mirrors_results(self) -> bool:
        """Whether its usual text stands beside the negatives, and another beside the positives."""
        sides: dict[bool, Counter[str]] = {True: Counter(), False: Counter()}
        for row in self._pools.rows:
            if not is_alarm(cell := self.column.cells.get(row, "")):
                sides[row in self._pools.showing][cell] += 1
        shown, silent = sides[True], sides[False]
        return len(shown) == len(silent) == 1 < silent.total() and shown.keys() != silent.keys()

    @cached_property
    def _beside_negatives(self) -> set[str]:
        rows, showing = self._pools
        return {c for row, c in self.column.cells.items() if row in rows and row not in showing}

    def _share(self, test: Callable[[str], bool]) -> float:
        found = sum(count for cell, count in self._texts.items() if test(cell))
        return found / max(len(self._pools.rows), 1)

    def _share_of(self, cell: str) -> float:
        return self._texts[cell] / max(len(self._pools.rows), 1)

    def _judge(self, cell: str) -> Verdict:
        kind, answer, ctx = self.kind, answer_in(cell), self._brief
        if mark := self._instrument.marks.get(key(self.column.heading)):
            return mark if answer else Verdict.FINE
        if answer is not None and kind in _ANSWERS:
            return _ANSWERS[kind][not answer]
        if ctx.terms.added(cell) == "missing" and (kind or number_in(cell) is None):
            return Verdict.FAILED
        if spelling(cell) in ctx.valid or is_nothing(cell):
            return Verdict.FINE
        for phrase, verdict in self._instrument.phrases.items():
            if phrase in key(cell):
                return verdict
        if alarm := alarm_in(cell):
            is_label = kind is None and len(self._texts) < 3 and len(words(cell)) > 2
            return Verdict.FINE if is_label and self._share_of(cell) == 1 else alarm
        if is_fine(cell):
            return Verdict.FINE
        if kind == "omit":
            return Verdict.OMITTED
        if kind == "pass" and self._texts.keys() <= {"P", "F", ""}:
            return Verdict.FINE if cell == "P" else Verdict.FAILED
        found = self._judge_remark(cell) if kind in (None, "remark") else self._judge_status(cell)
        is_label = kind is None and self._share_of(cell) == 1
        return max(found, (not is_label and doubt_in(cell)) or Verdict.FINE)

    def _judge_status(self, cell: str) -> Verdict:
        sense = self._brief.terms.sense(cell)
        if self.kind == "call" and (sense == "number" or _QUANTITY.fullmatch(cell[:60])):
            return Verdict.FINE
        if answer_in(cell) is not None or (sense == "number" and self.kind == "status"):
            # A code, with no key to it. It can be trusted only where it sets no well apart.
            is_usual = cell == self._usual and not self._brief.valid
            return Verdict.FINE if is_usual and self._share_of(cell) > 0.5 else Verdict.UNKNOWN
        if sense in ("positive", "negative") and is_internal_control(self.column.heading):
            return Verdict.FINE if sense == "positive" else Verdict.FAILED
        if sense in ("positive", "negative", "bound"):
            return Verdict.POSITIVE if sense == "positive" else Verdict.NEGATIVE
        if plain_role(cell):
            return Verdict.FINE
        if self.kind == "call" and (said := verdict_in(cell)):
            return Verdict.POSITIVE if said == "positive" else Verdict.NEGATIVE
        # What sets no well apart, or only says the results again, is reported but voids nothing.
        heading = self.column.heading
        if flag_named(heading) in ("call", None) and not self._stated and self._mirrors_results:
            return Verdict.CAUTION
        is_status = self.kind == "status" or (self.kind == "call" and "status" in words(heading))
        is_uniform = is_status and self._texts[cell] == len(self._pools.rows) > 2
        return Verdict.CAUTION if is_uniform and not self._stated else Verdict.UNKNOWN

    def _judge_remark(self, cell: str) -> Verdict:
        """Under any other heading, a text counts if it sets some wells apart from the rest."""
        usual, terms = self._usual, self._brief.terms
        if (self.kind is None and self._is_routine) or self._share_of(usual) < 0.5:
            return Verdict.FINE
        if number_in(cell) is not None:
            is_code = usual == "0" and cell.isdecimal() and cell in self._beside_negatives
            is_set = cell != usual and (self._holds_marks or (is_code and self._is_few))
            return Verdict.REMARK if is_set else Verdict.FINE
        if plain_role(cell) or (terms.sense(cell) == "negative" and answer_in(cell) is None):
            return Verdict.FINE
        if cell == usual:
            if not self._is_lone or answer_in(cell) is False:
                return Verdict.FINE
            is_note = self.kind == "remark" and not self._mirrors_results
            return Verdict.REMARK if is_note else Verdict.CAUTION
        if is_fine(usual) or (len(usual) > 2 and folded(cell).endswith(folded(usual))):
            return Verdict.UNKNOWN  # the usual word, denied
        if is_nothing(usual) or answer_in(usual) is not None or self.kind == "remark":
            return Verdict.REMARK
        if self._share_of(usual) <= 0.6 or terms.is_value(usual) or shape(cell) == shape(usual):
            return Verdict.FINE
        return Verdict.CAUTION if self._is_grouping else Verdict.REMARK

    @cached_property
    def _holds_marks(self) -> bool:
        return all(answer_in(cell) is not None or is_nothing(cell) for cell in self.column.texts)

    @property
    def _is_few(self) -> bool:
        """Codes are few. Another target's counts are not, or else have a heading that says so."""
        return len(self._texts) < 5 and not measure_named(self.column.heading)

    @cached_property
    def _is_lone(self) -> bool:
        """Whether most pools have one text, and the others have none."""
        others = [cell for cell, count in self._texts.items() if count and cell != self._usual]
        return bool(others) and all(map(is_nothing, others))

    @cached_property
    def _is_grouping(self) -> bool:
        """Whether each text has one stretch of rows, as a farm or a cycler has."""
        cells = [cell for row, cell in self.column.cells.items() if row in self._pools.rows]
        lengths = [len(list(stretch)) for _, stretch in groupby(cells)]
        return len(lengths) == len(set(cells)) and min(lengths, default=0) > 1


def _is_gap(cell: str) -> bool:
    return is_nothing(cell) and cell != "-"
