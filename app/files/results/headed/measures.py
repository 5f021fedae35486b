"""Which columns hold the results, and of which targets."""

import re
from collections import defaultdict
from typing import NamedTuple

from app.errors import quote
from app.files.cells.headings import VALUE_WORDS, key, side_named, words
from app.files.cells.problems import ambiguous
from app.files.results.headed.columns import counts_up, holds_cts, holds_results, holds_words
from app.files.results.headed.headings import (
    Measure,
    flag_named,
    is_counter,
    is_inverted,
    is_replicate,
    is_routine,
    measure_named,
)
from app.files.results.instruments import GRID, TABLE, Instrument
from app.files.results.records import ReadContext
from app.files.results.wording.flags import answer_in, is_alarm, is_fine, is_nothing
from app.files.results.wording.names import subject, target_key
from app.files.results.wording.tasks import is_internal_control
from app.files.results.wording.values import Vocabulary, number_in
from app.files.tables.column import Column

_CTS = ("ct", "tagged ct", "mean ct")


class Measures(NamedTuple):
    targets: dict[Column, str]  # each column of results, and the target that its heading names
    controls: list[Column]  # those of them that are there only to vouch for the others
    holds_ct: bool
    are_replicates: bool


def choose_results(
    columns: list[Column], instrument: Instrument, ctx: ReadContext, n_rows: int
) -> list[Column]:
    """The columns that could be the one to decode. `columns` have no other role."""
    terms = ctx.terms
    for column in columns:
        if measure_named(column.heading) or not is_routine(column.heading):
            terms.learn(column.texts)
    # A grid's title may say anything, so only its cells count.
    named = [] if instrument is GRID else _named(columns, instrument, ctx)
    others = [c for c in columns if c not in named and _may_hold_results(c)]
    if instrument is not GRID:
        others = [c for c in others if not is_routine(c.heading) or _is_plainly_cts(c, terms)]
    if instrument.writes_ct and named:
        others = [c for c in others if measure_named(c.heading) not in _CTS]
    if not named:
        found = [c for c in others if holds_results(c, terms)]
        found = [c for c in found if not is_counter(c.heading) and not counts_up(c)] or found
        # Where some have words such as Undetermined, a column of other figures is not a target.
        if any(holds_words(c, terms) for c in found):
            found = [c for c in found if holds_words(c, terms) or holds_cts(c)]
        return found
    ctx.limits.check("max_pools", n_rows * len(named), "results in the file")
    if all(is_internal_control(column.heading) for column in named):
        rivals = [c for c in others if holds_words(c, terms) or holds_cts(c)]
        rivals += [c for c in others if not c.cells]  # blank, where nothing amplified
    else:
        shown = {row for c in named for row, cell in c.cells.items() if terms.shows(cell)}
        all_show = instrument is TABLE and len(shown) == n_rows
        are_cts = measure_named(named[0].heading) in _CTS
        if not are_cts:  # where the overall result is NA, as a control's is, nothing denies it
            shown |= {r for c in named for r, cell in c.cells.items() if terms.shows(cell) is None}
        rivals = [c for c in others if _is_rival(c, shown, all_show, are_cts, terms)]
        if measure_named(named[0].heading) == "mean ct":
            rivals += [c for c in others if holds_cts(c)]  # it may hold each well's own
        if are_cts and instrument is TABLE:
            rivals += [c for c in others if _has_further_cts(c, shown, n_rows)]
    chosen = {*named, *rivals}
    return [column for column in columns if column in chosen]


def _named(columns: list[Column], instrument: Instrument, ctx: ReadContext) -> list[Column]:
    """The columns whose headings say that they hold results, and whose cells do not deny it."""
    groups: dict[Measure | None, list[Column]] = defaultdict(list)
    for column in columns:
        kind = measure_named(column.heading)
        if kind in _CTS or holds_results(column, ctx.terms):
            groups[kind].append(column)
    exact, tagged = groups["ct"], groups["tagged ct"]
    if instrument.writes_ct:
        tagged = [] if exact else tagged[:1]  # the others are the same curve, analysed otherwise
    cts = exact + tagged or groups["mean ct"]
    counts, calls = groups["count"], groups["result"]
    others = (counts or calls) if ctx.expected.prefer_count else (calls or counts)
    others = others or groups["tagged result"]
    return (cts or others) if ctx.expected.prefer_ct or instrument.writes_ct else (others or cts)


def _may_hold_results(column: Column) -> bool:
    return not side_named(column.heading) and flag_named(column.heading) in (None, "call")


def _is_plainly_cts(column: Column, terms: Vocabulary) -> bool:
    is_own = measure_named(column.heading) is None and "ct" not in words(column.heading)
    return is_own and holds_words(column, terms) and holds_cts(column)


def _is_rival(
    column: Column, shown: set[int], all_show: bool, are_cts: bool, terms: Vocabulary
) -> bool:
    """Whether a column under an unknown heading could be the results as well as the known one."""
    if is_internal_control(column.heading) or flag_named(column.heading):
        return False
    if all_show and are_cts and holds_results(column, terms) and holds_cts(column):
        return len(column.cells) < len(shown) or not all(map(terms.shows, column.texts))
    if not holds_words(column, terms):
        return False
    if are_cts:
        return not any(terms.sense(cell) == "positive" for cell in column.texts) and (
            all_show or holds_cts(column)
        )
    # An overall result covers the targets beside it.
    return all_show or any(terms.shows(c) and row not in shown for row, c in column.cells.items())


def _has_further_cts(column: Column, shown: set[int], n_rows: int) -> bool:
    """Whether a column that is mostly blank has a Ct for a pool that otherwise has none."""
    is_sparse = 2 * len(column.cells) <= n_rows and not is_internal_control(column.heading)
    return is_sparse and holds_cts(column) and not shown.issuperset(column.cells)


def check_sense(column: Column, terms: Vocabulary) -> list[str]:
    """For results that were found by their cells alone, whether the heading speaks against them."""
    answers = [cell for cell in column.texts if answer_in(cell) and not terms.added(cell)]
    are_answers = column.mostly(lambda cell: answer_in(cell) is not None)
    if answers and are_answers and is_inverted(column.heading):
        raise ambiguous(
            f"{quote(answers[0])} under {quote(column.title)} may not mean a positive: if these "
            "are the results, say which text is which with `negative` and `positive`",
            "positive",
            column.texts,
        )
    is_named = measure_named(column.heading) is not None
    if is_routine(column.heading) and not is_named and not holds_words(column, terms):
        return [
            f"The figures under {quote(column.title)} were taken for the results. Confirm with "
            "`column`."
        ]
    return []


def name_targets(
    chosen: list[Column], columns: list[Column], has_targets: bool, ctx: ReadContext
) -> Measures:
    """`columns` are all that have no other role."""
    options = ctx.options
    if options.column is None:
        missing = ctx.targets - {target_key(column.title) for column in chosen}
        chosen = chosen + _asked(columns, missing)
    plain = [column for column in chosen if not is_internal_control(column.heading)]
    is_asked = any(target_key(c.title) in map(target_key, ctx.expected.targets) for c in chosen)
    if len(plain) == 1 and key(plain[0].heading) in VALUE_WORDS and not is_asked:
        chosen = plain  # `Ct` beside `IC Ct` leaves no doubt of which to decode
    headings = [column.heading for column in chosen]
    replicates = len(chosen) > 1 and (
        all(map(is_replicate, headings))
        or (options.replicates and not ctx.expected.targets and _are_numbered(headings))
    )
    if not replicates and ctx.targets.isdisjoint(target_key(c.title) for c in chosen):
        chosen = _without_echoes(chosen, ctx.terms)
    targets = dict.fromkeys(chosen, "")
    if len(chosen) > 1 and not replicates:
        _check_distinct(chosen)
        targets = {column: column.title for column in chosen}
    elif len(chosen) == 1 and not has_targets and ctx.expected.targets:
        heading = chosen[0].heading
        targets[chosen[0]] = heading if subject(heading) or key(heading) in ctx.targets else ""
    controls = _controls(columns, chosen, ctx)
    decoded = [c for c in chosen if not is_internal_control(c.heading)] or chosen
    holds_ct = options.column is None and all(measure_named(c.heading) in _CTS for c in decoded)
    return Measures(targets | {c: c.title for c in controls}, controls, holds_ct, replicates)


def _check_distinct(chosen: list[Column]) -> None:
    first: dict[str, Column] = {}
    for column in chosen:
        if (other := first.setdefault(key(column.title), column)) is not column:
            raise ambiguous(
                f"columns {other.index + 1} and {column.index + 1} are both headed "
                f"{quote(column.title)}: if they are different targets, give the number of one as "
                "`column`; only if they are repeated tests of one, set replicates=true",
                "column",
                (other.index + 1, column.index + 1),
            )


def _asked(columns: list[Column], targets: frozenset[str]) -> list[Column]:
    found = {target_key(c.title): c for c in reversed(columns) if target_key(c.title) in targets}
    return sorted(found.values(), key=lambda column: column.index)


def _controls(columns: list[Column], chosen: list[Column], ctx: ReadContext) -> list[Column]:
    """Internal controls that stand beside the results."""
    taken = {target_key(column.heading) for column in chosen}
    named = target_key(ctx.options.internal_control or "")
    found: dict[str, Column] = {}
    for column in columns:
        name = target_key(column.heading)
        is_control = is_internal_control(column.heading) and _may_hold_results(column)
        readable = column.mostly(lambda c: ctx.terms.is_value(c) or is_fine(c) or is_alarm(c))
        if name not in taken and ((named and name == named) or (is_control and readable)):
            found.setdefault(name, column)
    return list(found.values())


def _without_echoes(chosen: list[Column], terms: Vocabulary) -> list[Column]:
    """One column, if all the others only say again what it says."""
    first = min(chosen, key=lambda column: measure_named(column.heading) not in ("ct", "result"))
    if any(is_internal_control(column.heading) for column in chosen):
        return chosen
    for column in chosen:
        for row in first.cells.keys() | column.cells.keys():
            if not _echoes(first.cells.get(row, ""), column.cells.get(row, ""), terms):
                return chosen
    return [first]


def _echoes(cell: str, again: str, terms: Vocabulary) -> bool:
    number, other = number_in(cell), number_in(again)
    if number is not None and other is not None:
        digits = min(len(re.sub(r"^[^.,]*[.,]?", "", text)) for text in (cell, again))
        return abs(number - other) <= 0.5 * 10.0**-digits + 1e-9
    if is_alarm(cell) or is_alarm(again):
        return True  # the other column is still read as a flag
    if is_nothing(cell) or is_nothing(again):
        return not terms.shows(cell) and not terms.shows(again)
    return cell == again or terms.shows(cell) is terms.shows(again) is not None


def _are_numbered(headings: list[str]) -> bool:
    """`Ct 1` and `Ct 2` may be replicates; `Ct N1` and `Ct N2` are targets."""
    return all(re.fullmatch(r"(c[tqp]|crt|result|count|value)?\d*", key(h)) for h in headings)


def last_resort(columns: list[Column], instrument: Instrument, terms: Vocabulary) -> list[Column]:
    """With no column known to hold results: the only one that might, to be read or refused."""
    filled = [column for column in columns if column.cells and not side_named(column.heading)]
    for found in (
        [c for c in columns if measure_named(c.heading)],
        [c for c in filled if holds_results(c, terms)] if instrument is TABLE else [],
        filled,
    ):
        if len(found) == 1:
            return found
    shown = [f"{quote(c.title)} (with {quote(next(iter(c.texts)))})" for c in filled[:12]]
    raise ambiguous(
        f"no column is known to hold results{': ' if shown else ''}{', '.join(shown)}. Name it "
        "with `column`, and its words with `negative` and `positive`",
        "column",
        [column.name for column in filled],
    )
