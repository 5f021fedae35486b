"""The one judge of controls: a plate's own, and the internal control of each well."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from app.engine.assays import Assay, CtAssay, QpcrAssay
from app.errors import quote
from app.files.cells.problems import listing
from app.files.results.export import Export
from app.files.results.judging import Gap, WellResult, spot
from app.files.results.pools.posted import Label, PostedWell
from app.files.results.records import Record
from app.files.results.wording.flags import Verdict, is_fine
from app.files.results.wording.names import caseless
from app.files.results.wording.tasks import role_of, speaks_of_a_control
from app.files.results.wording.values import number_in
from app.findings import Finding, check, stop

NOTHING_AMPLIFIED = stop(
    "nothing_amplified", "Nothing amplified on the plate, so nothing shows that the assay worked."
)


def latest_ct(assay: Assay) -> float:
    """A control must come before this. Some instruments give a flat well their last cycle."""
    if isinstance(assay, QpcrAssay):
        return min(assay.cutoff or math.inf, assay.one_copy_ct)
    return assay.cutoff if isinstance(assay, CtAssay) else math.inf


def is_in_time(ct: float, latest: float, max_ct: float | None = None) -> bool:
    """Of a control that must amplify. A lab's own `max_ct` takes the place of the assay's limit."""
    return ct <= max_ct if max_ct else ct < latest


def is_silent(wells: Sequence[PostedWell], cts: Iterable[float | None], latest: float) -> bool:
    """Whether a plate's `cts` are all 0, or all the number that is given to a flat well."""
    read = {ct for ct in cts if ct is not None}
    if any(read) and (len(read) > 1 or is_in_time(max(read), latest)):
        return False
    rows = (row for well in wells for row in well.rows.values())
    valid = any(is_fine(row.record.value) and row.record.role == "positive" for row in rows)
    return not (valid or any(well.passed for well in wells))


def has_worked(control: WellResult, assay: Assay) -> bool:
    """Of a control that must amplify. Some instruments say only that it is valid."""
    cell = control.record.value
    if control.amplified and control.gap is not Gap.FLAGGED:
        return is_in_time(control.outcome or number_in(cell) or 0, latest_ct(assay))
    return is_fine(cell)


def check_controls(wells: Sequence[WellResult], assay: Assay) -> Iterator[Finding]:
    """`wells` are those that nobody expected. The controls among them are told by task or name."""
    controls = [(w, role) for w in wells if (role := w.record.role) in ("negative", "positive")]
    omitted = [w for w, _ in controls if w.flag.verdict is Verdict.OMITTED]
    kept = [(w, role) for w, role in controls if w.flag.verdict is not Verdict.OMITTED]
    invalid = [w for w, _ in kept if w.flag.verdict is Verdict.FAILED]
    kept = [(w, role) for w, role in kept if w.flag.verdict is not Verdict.FAILED]
    blanks = [w for w, role in kept if role == "negative"]
    positives = [w for w, role in kept if role == "positive"]
    if dirty := [w for w in blanks if w.amplified]:
        start = "A no-template control is positive, so the plate may be contaminated"
        yield stop("negative_control_failed", _sentence(start, dirty))
    silent, start = [w for w in positives if not has_worked(w, assay)], "No positive control is"
    if len(silent) < len(positives):
        # On a plate of several targets, each may have a positive control of its own.
        silent, start = [w for w in silent if not w.amplified_other], "A positive control is not"
    if silent:
        limit = f" before Ct {latest_ct(assay):g}" if assay.cell == "ct" else ""
        start = f"{start} positive{limit}, so negatives may be false"
        yield stop("positive_control_failed", _sentence(start, silent))
    unsigned = [
        w
        for w in wells
        if speaks_of_a_control(f"{w.record.task} {w.record.name}") and w.record.role == "sample"
    ]
    if invalid := invalid + [w for w in unsigned if w.flag.verdict is Verdict.FAILED]:
        yield stop("marked_as_failed", _sentence("The file marks a control as failed", invalid))
    unsigned = [w for w in unsigned if w.flag.verdict is not Verdict.FAILED]
    for start, found in {
        "A control is omitted in the file": omitted,
        "A control is not named as positive or negative": unsigned,
        "A negative control has no clear result": list(filter(_is_in_doubt, blanks)),
    }.items():
        if found:
            yield check("control_not_checked", _sentence(f"{start}, so it was not checked", found))


def _is_in_doubt(well: WellResult) -> bool:
    unread = well.gap is Gap.FLAGGED or bool(well.fault and not is_fine(well.record.value))
    return unread and not well.amplified


def check_misplaced(pools: Mapping[Label, Sequence[WellResult]], by_well: bool) -> list[Finding]:
    misplaced = {
        label: well
        for label, wells in pools.items()
        for well in wells
        if (task := well.record.task) or by_well
        if role_of(task, well.record.name * by_well) != "sample"
    }
    if not misplaced:
        return []
    start = (
        f"Wells that the file marks as controls were taken for the pools {listing(misplaced)}, "
        "so check the plate's layout"
    )
    return [check("control_as_pool", _sentence(start, misplaced.values()), pools=misplaced)]


def vouched_wells(
    export: Export, target: str | None, assay: Assay, controls: Sequence[str]
) -> tuple[list[WellResult], list[bool | None]]:
    """The target's wells, and whether their internal `controls` passed. None if they have none.

    A negative counts only if its control amplified: in its own well, or else under its name. A
    well may lack it only if most do, and the user did not name the control.
    """
    wells = export.wells(target, assay, controls)
    passed: list[bool | None] = [None] * len(wells)
    for name in controls:
        found: dict[object, list[tuple[bool, str]]] = defaultdict(list)
        for row in export.wells(name, assay):
            doubted = row.flag.verdict >= Verdict.UNKNOWN or row.gap is Gap.CONFLICT
            verdict = (not doubted and has_worked(row, assay), row.record.value)
            for tie in _ties(row.record):
                found[tie].append(verdict)
        worst = {tie: min(verdicts) for tie, verdicts in found.items()}
        own = [next((worst[tie] for tie in _ties(w.record) if tie in worst), None) for w in wells]
        named = export.options.internal_control is not None
        absent = (False, None) if named or 2 * own.count(None) < len(own) else None
        for at, well in enumerate(wells):
            if (judged := own[at] or absent) and passed[at] is not False:
                passed[at], cell = judged
                if not passed[at] and well.outcome is not None and not well.amplified:
                    well = well._replace(outcome=None, gap=Gap.CONTROL, caution="")
                wells[at] = well._replace(control=cell)
    return wells, passed


def _ties(record: Record) -> list[tuple[object, ...]]:
    """The closest first."""
    ties = [(id(record.table), record.row, record.name), spot(record)]
    return [*ties, (record.run, caseless(record.name))] if record.name else ties


def _sentence(start: str, wells: Iterable[WellResult]) -> str:
    return f"{start}: {described([well.record for well in wells])}."


def described(records: Sequence[Record]) -> str:
    def one(record: Record) -> str:
        who = " ".join(filter(None, (record.well, record.name or record.task)))
        what = f"{quote(who)} reads {quote(record.value)}" if who else quote(record.value)
        return f"{what} ({record.place})"

    more = f" and {len(records) - 4} more" if len(records) > 4 else ""
    return ", ".join(map(one, records[:4])) + more
