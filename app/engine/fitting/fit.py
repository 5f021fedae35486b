"""Standards first, then pairs, which are closer to a day's work, then past positives."""

from collections.abc import Sequence

import numpy as np
from pydantic import ValidationError

from app.engine.assays import QpcrAssay
from app.engine.fitting import advice
from app.engine.fitting.agreement import agreement_table, largest_pool
from app.engine.fitting.answer import AssayFit
from app.engine.fitting.data import LabData
from app.engine.fitting.detection import (
    Limit,
    amplifying,
    fault_rate,
    find_limit,
    log_likelihoods,
    strong,
)
from app.engine.fitting.draft import DEFAULT, Draft
from app.engine.fitting.pairs import Pairs, Shift, fit_shift
from app.engine.fitting.positives import fit_loads
from app.engine.fitting.standards import FittedStandards, detection_table, fit_standards
from app.errors import InvalidInput
from app.findings import Finding, check, messages

_FITTED = ("one_copy_ct", "efficiency", "sigma", "single_sigma", "pool_offset", "dropout", "stray")
_DECISIVE = 5.4  # a difference in log-likelihood that chance gives once in a thousand


def fit_assay(data: LabData, findings: Sequence[Finding] = ()) -> AssayFit:
    """`findings` are those of reading the data."""
    draft = Draft(findings=list(findings))
    standards = fit_standards(data.standards, draft)
    # These two describe the standards, whatever the pairs go on to show.
    lod = standards.lod95(draft.assay) if standards else None
    curve = standards.curve if standards else None
    pairs = Pairs.of(data.pairs, draft)
    shift, limit = _fit_pairs(pairs, standards, draft)
    fit_loads(data.positives, draft)
    assay = _finished(draft)
    fit = AssayFit(
        assay=assay,
        sources={name: draft.sources.get(name, "default") for name in (*_FITTED, "loads")},
        standard_curve=curve.summary if curve else None,
        lod95=lod[0] if lod else None,
        lod95_interval=lod[1] if lod else None,
        detection=detection_table(data.standards, curve, assay),
        pooling=agreement_table(pairs, shift.outliers, assay),
        largest_pool=largest_pool(assay),
        findings=[],
        warnings=[],
    )
    found = [
        *draft.findings,
        *advice.on_limit(fit, limit or (standards.limit if standards else None)),
        *advice.on_standards(fit, standards),
        *advice.on_pairs(fit, pairs, shift),
        *advice.on_positives(fit, sum(map(bool, data.positives))),
        *advice.on_defaults(fit),
    ]
    fit.findings = sorted(found, key=lambda finding: finding.level == "note")
    fit.warnings = messages(fit.findings)
    return fit


def _fit_pairs(
    pairs: Pairs, standards: FittedStandards | None, draft: Draft
) -> tuple[Shift, Limit | None]:
    """The limit, if it was taken from the pairs."""
    least_sigma = draft.assay.sigma if draft.has("sigma") else 0.0
    for _ in range(3):  # the offset decides which pools are strong enough to measure it
        shift = fit_shift(pairs, draft, least_sigma)
    if not pairs.given:
        return shift, None
    wells, before = pairs.wells(draft.assay), draft.assay.one_copy_ct
    limit = find_limit(draft.assay, wells)
    sure = strong(
        draft.assay.model_copy(update={"one_copy_ct": min(limit.likeliest, before)}), wells
    )
    failed = ~wells.amplified[sure]
    # Failures are too rare to count apart, unless the pools clearly fail more than the standards.
    if standards and not fault_rate(failed.sum(), len(failed), draft.assay.dropout):
        failed = np.append(failed, ~standards.wells.amplified[strong(draft.assay, standards.wells)])
    if dropout := fault_rate(failed.sum(), len(failed), DEFAULT.dropout):
        draft.set("pairs", dropout=min(float(dropout), 0.5))
    else:
        draft.set("default", dropout=DEFAULT.dropout)
    limit = find_limit(draft.assay, wells)
    if not limit.is_measured or not draft.has("pool_offset"):
        return shift, None
    if draft.has("one_copy_ct"):
        theirs, ours = log_likelihoods(draft.assay, wells, np.array([limit.likeliest, before]))
        if limit.likeliest > before or theirs - ours < _DECISIVE:
            return shift, None
        message = (
            f"The pools missed {(~wells.amplified).sum()} positives, where the standards predict "
            f"about {(1 - amplifying(draft.assay, wells.expected_cts, wells.blur)).sum():.0f}. So "
            f"the Ct of one copy was taken from the pools, as {limit.likeliest:.1f} in place of "
            f"{before:.1f}. Look for inhibition, or for a Ct cut-off that the standards lack."
        )
        draft.tell(check("pools_miss_more", message))
    draft.set("pairs", one_copy_ct=limit.likeliest)
    return fit_shift(pairs, draft, least_sigma), limit


def _finished(draft: Draft) -> QpcrAssay:
    numbers = {name: getattr(draft.assay, name) for name in _FITTED}
    rounded = {name: round(float(n), 4) for name, n in numbers.items() if n is not None}
    try:
        return QpcrAssay.model_validate(rounded | {"loads": draft.assay.loads})
    except ValidationError as error:
        name = error.errors()[0]["loc"]
        raise InvalidInput(
            f"these data give a {name[0] if name else 'fit'} that no qPCR has "
            f"({', '.join(f'{k} {v:g}' for k, v in rounded.items())}). Check that the Cts and "
            "the copies are in the right columns"
        ) from None
