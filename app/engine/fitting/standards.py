"""What a dilution series measures: the curve, the spread, and where wells stop amplifying."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.core.arrays import Flags, Floats
from app.engine.fitting.answer import LevelDetection
from app.engine.fitting.curve import Curve, fit_curve, refine_limit
from app.engine.fitting.data import Standard
from app.engine.fitting.detection import (
    Limit,
    Wells,
    amplifying,
    copies_at,
    ct_detected_at,
    fault_rate,
    find_limit,
    strong,
)
from app.engine.fitting.draft import DEFAULT, Draft, named
from app.engine.fitting.spread import counting_variance, spread_within
from app.errors import InvalidInput, quote
from app.findings import check, note

_MOST_LEVELS = 500
_MOSTLY = 0.75  # of a level's wells, for the first curve
_FEWEST_REPLICATES = 4  # beyond the first at each level
_FAR_OFF = 7.0  # cycles, for a well too weak for the curve


class FittedStandards(NamedTuple):
    copies: Floats
    wells: Wells
    curve: Curve
    limit: Limit
    replicates: int  # the degrees of freedom of `sigma`

    def lod95(self, assay: QpcrAssay) -> tuple[float, tuple[float, float]] | None:
        """The earlier one copy reads, the more nominal copies it takes."""
        if not self.limit.is_measured or (ct := ct_detected_at(assay, 0.95)) is None:
            return None
        shifts = np.append(self.limit.plausible - assay.one_copy_ct, 0)
        ends = ct + shifts.max(), ct + shifts.min()
        return self.curve.copies_at(ct), (
            self.curve.copies_at(ends[0]),
            self.curve.copies_at(ends[1]),
        )


def fit_standards(standards: Sequence[Standard], draft: Draft) -> FittedStandards | None:
    """None if there are only blanks."""
    copies, cts = np.array([(well.copies, well.ct or 0) for well in standards]).reshape(-1, 2).T
    has_result = np.array([well.ct is not None for well in standards], dtype=bool)

    def describe(chosen: Flags) -> str:
        return named([_described(standards[at], at) for at in np.flatnonzero(chosen).tolist()])

    if not has_result.all():
        message = f"These standards have no result, and were left out: {describe(~has_result)}."
        draft.tell(note("fit_no_result", message))
    blanks = has_result & (copies == 0)
    if (dirty := blanks & (cts > 0)).any():
        if stray := fault_rate(dirty.sum(), blanks.sum(), DEFAULT.stray):
            draft.set("standards", stray=_rate(stray, "blanks amplified"))
        message = f"{dirty.sum()} of {blanks.sum()} blanks amplified: {describe(dirty)}."
        draft.tell(check("blank_amplified", f"{message} Look for contamination."))
    if not (dosed := has_result & (copies > 0)).any():
        return None
    fitted, outliers = _fit(copies[dosed], cts[dosed], draft)
    marked = np.zeros((2, len(standards)), dtype=bool)
    marked[:, dosed] = outliers, strong(draft.assay, fitted.wells) & ~fitted.wells.amplified
    if marked[0].any():
        message = (
            "These wells read far from the curve, and their Cts were left out of the fit: "
            f"{describe(marked[0])}. Look at their amplification curves."
        )
        draft.tell(check("outlying_standard", message))
    if marked[1].any():
        message = (
            f"These wells held enough copies, and did not amplify: {describe(marked[1])}. They "
            "count as failed wells, and do not move the detection limit."
        )
        draft.tell(check("standard_failed", message))
    return fitted


def in_copies(copies: float) -> str:
    return "1 copy" if copies == 1 else f"{copies:,.10g} copies"


def _described(well: Standard, index: int) -> str:
    who = quote(well.well) if well.well else f"standards[{index}]"
    held = in_copies(well.copies) if well.copies else "blank"
    return f"{who} ({held}, Ct {round(well.ct, 2):g})" if well.ct else f"{who} ({held})"


def _rate(share: float, what: str) -> float:
    if share > 0.5:
        raise InvalidInput(
            f"standards: {share:.0%} of the {what}, which no assay can be fitted to. Check that "
            "no amplification is given as a Ct of 0, or find the cause and run the plate again"
        )
    return float(share)


def _fit(copies: Floats, cts: Floats, draft: Draft) -> tuple[FittedStandards, Flags]:
    """The curve, the limit and the failed wells each depend a little on the others."""
    amplified = cts > 0
    levels, level = np.unique(copies, return_inverse=True)
    if len(levels) > _MOST_LEVELS:
        raise InvalidInput(
            f"standards: {len(levels)} levels are more than the {_MOST_LEVELS} allowed"
        )
    shares = (np.bincount(level, amplified) / np.bincount(level))[level]
    if not (on_curve := amplified & (shares >= _MOSTLY)).any():
        raise InvalidInput(
            "standards: at no level did most wells amplify, so there is no curve. Add at least "
            "three stronger levels, ten times apart, with three wells at each"
        )
    counted = 3 * copies / copies[on_curve].min()
    for _ in range(3):
        variance = counting_variance(counted, draft.assay.well.gain)
        curve = fit_curve(copies[on_curve], cts[on_curve], variance[on_curve])
        if curve.summary:
            draft.set("standards", efficiency=min(max(curve.summary.efficiency, 0.5), 1.2))
        wells = Wells(curve.ct_at(copies), amplified)
        limit = find_limit(draft.assay, wells)
        if limit.is_measured:
            draft.set("standards", one_copy_ct=limit.likeliest)
        else:
            guess = min(DEFAULT.one_copy_ct, curve.intercept)
            draft.set("default", one_copy_ct=max(guess, float(limit.plausible[0])))
        counted, sure = copies_at(draft.assay, wells.expected_cts), strong(draft.assay, wells)
        if dropout := fault_rate((sure & ~amplified).sum(), sure.sum(), DEFAULT.dropout):
            draft.set("standards", dropout=_rate(dropout, "strong wells failed"))
        else:
            draft.set("default", dropout=DEFAULT.dropout)
        used = on_curve
        if (full := amplified & ((shares == 1) | sure)).any():
            on_curve = full
    latest = np.minimum(wells.expected_cts, draft.assay.one_copy_ct)
    outliers = amplified & (np.abs(cts - latest) > _FAR_OFF)
    outliers[used] = ~curve.kept
    replicates = _fit_sigma(cts - wells.expected_cts, counted, used & ~outliers, draft)
    if limit.is_measured:
        draft.set("standards", one_copy_ct=refine_limit(draft.assay, wells, cts, limit))
    return FittedStandards(copies, wells, curve, limit, replicates), outliers


def _fit_sigma(residuals: Floats, copies: Floats, usable: Flags, draft: Draft) -> int:
    """From the wells with so many copies that their number hardly varies, if there are enough."""
    for least in (50, 5):
        kept = usable & (copies >= least)
        if (replicates := int(kept.sum()) - len(set(copies[kept]))) >= _FEWEST_REPLICATES:
            variance = counting_variance(copies[kept], draft.assay.well.gain)
            draft.set("standards", sigma=spread_within(residuals[kept], variance, copies[kept]))
            return replicates
    return 0


def detection_table(
    standards: Sequence[Standard], curve: Curve | None, assay: QpcrAssay
) -> list[LevelDetection]:
    results: dict[float, list[bool]] = {}
    for well in standards:
        if well.ct is not None:
            results.setdefault(well.copies, []).append(well.ct > 0)
    table = []
    for copies, wells in sorted(results.items()):
        ct = curve.ct_at(np.array(copies)) if curve and copies else np.array(math.inf)
        predicted = float(amplifying(assay, ct))
        table.append(
            LevelDetection(
                copies=copies, wells=len(wells), detected=sum(wells), predicted=predicted
            )
        )
    return table
