"""Matched wells to outcomes, with a finding for all that a reader should know."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from app.engine.assays import Assay
from app.errors import quote
from app.files.cells.problems import invalid
from app.files.results.export import Export
from app.files.results.judging import Gap, WellResult
from app.files.results.pools.controls import check_controls, check_misplaced
from app.files.results.pools.posted import Label
from app.files.results.pools.repeats import check_repeats
from app.files.results.records import Results
from app.files.results.wording.values import USE_CT, ct_advice, looks_like_ct
from app.findings import Finding, check, stop

PoolOutcome = int | float | None | list[int | float | None]

_MOST_SHOWN = 8


def file_findings(export: Export) -> list[Finding]:
    """What the readers say of the file as a whole."""
    failures = [stop("marked_as_failed", text) for text in export.failures]
    return [*(check("file_remark", text) for text in export.warnings), *failures]


def read_target(
    export: Export,
    target: str | None,
    assay: Assay,
    tests: Mapping[Label, Sequence[WellResult]],
    others: Sequence[WellResult],
    sizes: Sequence[int],
    *,
    noun: str = "pool",
    by_well: bool = False,
    chosen: bool = True,
) -> tuple[list[PoolOutcome], list[Finding]]:
    """The outcomes of the matched `tests`. `chosen` is whether the user named the assay."""
    findings = check_repeats(tests, export.results, export.options, noun)
    _check_assay(export.results, [well for of in tests.values() for well in of], assay, chosen)
    outcomes, gaps = read_outcomes(tests, assay, sizes, noun)
    findings += [*gaps, *(_doubts(outcomes, assay) if noun == "pool" else ())]
    findings += check_controls([*others, *export.stray_controls(target, assay)], assay)
    return outcomes, [*findings, *check_misplaced(tests, by_well)]


def _check_assay(results: Results, wells: Sequence[WellResult], assay: Assay, chosen: bool) -> None:
    """Ct values must never pass for counts."""
    if assay.cell == "ct":
        return
    if results.holds_ct:
        heading = f"the column {quote(results.heading)}" if results.heading else "the file"
        raise invalid(f"{heading} holds Ct values, {ct_advice(assay)}")
    numbers = [well.outcome for well in wells if well.outcome is not None]
    unfit = assay.cell != "number" and not all(float(number).is_integer() for number in numbers)
    if looks_like_ct(numbers) and (
        unfit or assay.cell == "binary" or (not chosen and 0 in numbers)
    ):
        example = next(well.record for well in wells if well.outcome)
        or_counts = "" if unfit or chosen else ", or assay=count if they are counts"
        raise invalid(
            f"values such as {quote(example.value)} ({example.place}) look like Ct "
            f"values, {ct_advice(assay)}{or_counts}"
        )


def read_outcomes(
    pools: Mapping[Label, Sequence[WellResult]], assay: Assay, sizes: Sequence[int], noun: str
) -> tuple[list[PoolOutcome], list[Finding]]:
    """Each pool's outcome, or a list for replicates."""
    outcomes: list[PoolOutcome] = []
    noted: dict[Gap | None, list[tuple[Label, WellResult]]] = defaultdict(list)
    for at, (label, wells) in enumerate(pools.items()):
        for well in wells:
            _check(well, assay, sizes[at], noun, label)
            if well.gap or well.caution:
                noted[well.gap].append((label, well))
        values = [well.outcome for well in wells]
        outcomes.append(values if len(values) > 1 else next(iter(values), None))
    return outcomes, [_finding(gap, noted[gap], noun) for gap in (*Gap, None) if noted.get(gap)]


def _check(well: WellResult, assay: Assay, size: int, noun: str, label: str | int) -> None:
    fault = well.fault
    try:
        if well.outcome is not None:
            assay.read(well.outcome, size)
    except ValueError as error:
        fault = f"{error}{'' if assay.cell == 'ct' else f'. If these are Ct values, {USE_CT}'}"
    if fault:
        place = well.record.table.place(well.record.row, well.record.column)
        raise invalid(f"{place}, {noun} {quote(label)}: {fault}")


def _finding(gap: Gap | None, found: Sequence[tuple[Label, WellResult]], noun: str) -> Finding:
    shown = []
    for label, well in found[:_MOST_SHOWN]:
        why = "" if gap is Gap.BLANK else f": {well.reason or well.caution}"
        shown.append(f"{noun} {quote(label)} ({well.record.well or well.record.place}{why})")
    more = f" and {len(found) - _MOST_SHOWN} more" if len(found) > _MOST_SHOWN else ""
    start = gap.value if gap else "The result was used, although the file has a remark on it, for"
    text = f"{start} {', '.join(shown)}{more}."
    if gap is Gap.BLANK:
        text += " A missing result is not a negative."
    elif gap is Gap.UNKNOWN:
        text += " If that is harmless, give the text as `valid`, or the heading as `ignore_column`."
    pools = dict.fromkeys(label for label, _ in found if noun != "control")
    if gap is Gap.CONTROL:
        return check("internal_control_failed", text, pools=pools)
    return check("no_result", text, pools=pools) if gap else check("well_remark", text, pools=pools)


def _doubts(outcomes: list[PoolOutcome], assay: Assay) -> Iterator[Finding]:
    """A plate may look as if other cells had been taken for its results."""
    values = [v for each in outcomes for v in (each if isinstance(each, list) else [each])]
    numbers = [value for value in values if value is not None]
    signals = sorted(set(filter(None, numbers)))
    if len(signals) == len(numbers) > 2 and signals == list(range(1, len(signals) + 1)):
        text = "The results are 1, 2, 3 and so on. Check that they are not pools' numbers."
        yield check("odd_values", text)
    elif assay.cell == "ct" and signals and signals[-1] < 5:
        yield check("odd_values", "Every Ct is below 5. If these are counts or 0/1, check `assay`.")
    is_telling = len(numbers) > 2 or len(values) > 2 * len(numbers)
    if assay.cell in ("ct", "binary") and is_telling and all(map(assay.is_signal, numbers)):
        yield check(
            "every_pool_positive",
            "Every pool with a result is positive. Check that these are the target's results and "
            "not a control's (`target`, `column`), and that no blank or number stands for a "
            "negative (`blank`, `negative`).",
        )
