"""What a fit rests on too little of, where it misses the data, and what to measure next."""

import math
from collections.abc import Iterator

import numpy as np

from app.engine.fitting.answer import LEAST_AGREEMENT, AssayFit
from app.engine.fitting.curve import WORST_MISS
from app.engine.fitting.detection import Limit, strong
from app.engine.fitting.pairs import FEWEST_SAMPLES, Pairs, Shift, pooled_cts
from app.engine.fitting.positives import ENOUGH_POSITIVES
from app.engine.fitting.standards import FittedStandards, in_copies
from app.engine.loads.law import RecordedLoads
from app.findings import Finding, check, note

_WIDEST_LIMIT = 1.5  # cycles, across the interval of `one_copy_ct`
_ENOUGH_SAMPLES = 20
_ENOUGH_REPLICATES = 10
_NEXT_STANDARDS = "Run 20 wells at each of 1, 3, 10 and 30 copies"
_MEASURED_BY = {
    "efficiency": "the efficiency (standards at three levels, ten times apart)",
    "sigma": "the spread of replicates (pairs, or three wells at each level)",
    "pool_offset": "the extra cycles in a pool (20 positives, tested alone and pooled)",
    "loads": "the Cts of positive samples (30 or more past positives)",
    "dropout": "failed wells (it changes only if several strong wells fail)",
    "stray": "stray signals (it changes only if several blanks amplify)",
}


def on_limit(fit: AssayFit, limit: Limit | None) -> Iterator[Finding]:
    ct = fit.assay.one_copy_ct
    if limit is None or not limit.is_measured:
        yield check(
            "detection_limit_unmeasured",
            f"The data do not show where wells stop amplifying, so the Ct of one copy, {ct:.1f}, "
            "is a guess. Every expected agreement and every plan's sensitivity rests on it. "
            f"{_NEXT_STANDARDS}, and go lower until some fail.",
        )
    elif np.ptp(limit.plausible) > _WIDEST_LIMIT:
        yield check(
            "detection_limit_rough",
            f"Too few wells are near the detection limit: the Ct of one copy could be anywhere "
            f"from {limit.plausible[0]:.1f} to {limit.plausible[-1]:.1f}. {_NEXT_STANDARDS}.",
        )


def on_standards(fit: AssayFit, standards: FittedStandards | None) -> Iterator[Finding]:
    from scipy.special import bdtr  # slow to import

    if standards is None:
        return
    curve = fit.standard_curve
    full = sum(level.copies > 0 and level.detected >= 0.75 * level.wells for level in fit.detection)
    if curve is None or full < 3 or curve.wells < 6:
        so = "is rough" if curve else "could not be fitted, and an efficiency of 100% is assumed"
        yield check(
            "few_standards",
            f"Too few standards amplified reliably, so the curve's slope {so}. Run at least three "
            "levels, ten times apart, from 100 copies up, with three wells at each.",
        )
    if curve and (curve.r_squared < 0.95 or not 0.8 <= curve.efficiency <= 1.2):
        yield check(
            "poor_standard_curve",
            f"The curve has an efficiency of {curve.efficiency:.0%} and an R² of "
            f"{curve.r_squared:.3f}, and the assay uses {fit.assay.efficiency:.0%}. Check the "
            "dilutions, and look for inhibition at the strongest level.",
        )
    if fit.sources["sigma"] == "standards":
        yield note(
            "sigma_from_standards",
            f"The spread of replicates (sigma), {fit.assay.sigma:.2f} cycles, comes from wells of "
            "one dilution, which leaves out pooling and extraction. Real pools vary more. Add "
            "pairs of single and pooled Cts to measure that.",
        )
        if standards.replicates < _ENOUGH_REPLICATES:
            yield check(
                "few_replicates",
                "The spread of replicates rests on few wells, and could be half or twice as "
                "large. Run at least six wells at each of the strong levels.",
            )
    if standards.limit.is_measured and fit.lod95 is None:
        yield check(
            "no_lod95",
            f"{fit.assay.dropout:.0%} of wells fail however many copies they hold, so there is no "
            "level at which 95% amplify. Find out why they fail.",
        )
    for level in fit.detection:
        hits, wells, chance = level.detected, level.wells, level.predicted
        tail = min(bdtr(hits, wells, chance), bdtr(wells - hits, wells, 1 - chance))
        if level.copies and abs(hits / wells - chance) > WORST_MISS and tail < 0.005:
            yield check(
                "detection_does_not_fit",
                f"At {in_copies(level.copies)}, {hits} of {wells} wells amplified, where the "
                f"assay predicts {chance:.0%}. Check that dilution, and run it again.",
            )


def on_pairs(fit: AssayFit, pairs: Pairs, shift: Shift) -> Iterator[Finding]:
    if not pairs.given:
        return
    assay = fit.assay
    if shift.outliers.any():
        message = (
            "These pairs shift far more or less than the others, and were left out of the shift "
            f"and the spreads: {pairs.describe(shift.outliers)}. Test them again."
        )
        yield pairs.about(shift.outliers, check("outlying_pair", message))
    if (lost := strong(assay, pairs.wells(assay)) & (pairs.pool_cts == 0)).any():
        message = (
            f"These pools did not amplify, although dilution does not explain it: "
            f"{pairs.describe(lost)}. Look for inhibition, or a sample left out of its pool."
        )
        yield pairs.about(lost, check("pool_failed", message))
    if shift.n_samples < _ENOUGH_SAMPLES:
        so = "were not fitted" if shift.n_samples < FEWEST_SAMPLES else "are rough"
        yield check(
            "few_pairs",
            f"The pools' shift and spread {so}: too few samples ({shift.n_samples}) have a clear "
            f"Ct both alone and pooled. Test at least {_ENOUGH_SAMPLES} positives both ways, a "
            "quarter of them weak.",
        )
    if shift.n_samples >= FEWEST_SAMPLES and not shift.has_repeats:
        yield note(
            "spreads_not_separated",
            "Few samples are in more than one pool, so the spread was shared equally between "
            "single tests and pools. To tell them apart, put each named sample in several pools.",
        )
    residuals = pairs.pool_cts - pooled_cts(assay, pairs.single_cts, pairs.sizes)
    sd = math.hypot(assay.sigma, assay.single_sigma or assay.sigma)
    for row in fit.pooling:
        own = residuals[shift.used & (pairs.sizes == row.pool_size)]
        if len(own) >= FEWEST_SAMPLES and abs(own.mean()) > max(0.5, 3 * sd / math.sqrt(len(own))):
            yield check(
                "shift_does_not_fit",
                f"Pools of {row.pool_size} read {own.mean():+.1f} cycles from what the assay "
                "predicts. Fit it again with only the pool sizes that you will use.",
            )
        if row.agreement < LEAST_AGREEMENT:
            yield check(
                "low_agreement",
                f"Pools of {row.pool_size} detected {row.detected} of {row.pairs} positives, which "
                f"is under {LEAST_AGREEMENT:.0%}. Unless these samples are weaker than your usual "
                "ones, use smaller pools.",
            )


def on_positives(fit: AssayFit, given: int) -> Iterator[Finding]:
    loads = fit.assay.loads
    cts = np.array(loads.cts if isinstance(loads, RecordedLoads) else ())
    if given and len(cts) < ENOUGH_POSITIVES:
        so = "only hint at your loads" if len(cts) else "are too few to replace the default loads"
        yield check(
            "few_positives",
            f"The past positives ({len(cts) or given}) {so}. Give at least {ENOUGH_POSITIVES} in "
            "a row, weak ones included.",
        )
    if len(cts) and (late := (cts > fit.assay.one_copy_ct + 2).mean()) > 0.05:
        yield check(
            "positives_past_limit",
            f"{late:.0%} of the past positives read more than 2 cycles after one copy would. Check "
            "that they are of this target and this assay, and that no negative is among them.",
        )
    if fit.largest_pool == 1:
        yield check(
            "no_pool_agrees",
            f"Even pools of 2 are expected to detect under {LEAST_AGREEMENT:.0%} of your "
            "positives. Pooling with this assay would miss too many.",
        )


def on_defaults(fit: AssayFit) -> Iterator[Finding]:
    if left := [text for name, text in _MEASURED_BY.items() if fit.sources[name] == "default"]:
        yield note("still_default", f"These keep their defaults: {'; '.join(left)}.")
