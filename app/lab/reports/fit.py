"""A fitted assay as a report to print, for a lab's validation records."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.core.options import Shown
from app.engine.fitting import AssayFit, LabData
from app.engine.fitting.agreement import LARGEST_POOL, expected_agreement
from app.engine.fitting.answer import LEAST_AGREEMENT
from app.engine.fitting.pairs import pooled_cts
from app.engine.loads.law import RecordedLoads
from app.lab.reports.chart import MOST_SERIES, Axis, Series, chart, linear_axis, log_axis
from app.lab.reports.document import table_of, text, write_document
from app.lab.reports.readings import Marked, Row
from app.lab.reports.sections import Section

_TITLE = "Fit of a qPCR assay"
_PURPOSE = (
    "This report can support a validation, but it is not a validation. The lab decides whether "
    "pooling is fit for its purpose. No compliance with any regulation is claimed."
)
_COPIES = "Nominal copies in a well"
_USUAL_SIZES = (2, 3, 4, 5, 8, 10, 16, 24, 32)


def write_fit_report(data: LabData, fit: AssayFit) -> bytes:
    parts = [text("p", _PURPOSE, "status complete"), text("h2", "Findings")]
    findings: list[Row] = [
        [Marked(f.level) if f.level != "note" else f.level, f.message] for f in fit.findings
    ]
    parts.append(_table(["Level", "Finding"], findings) if findings else text("p", "None."))
    for section in (
        _assay(fit),
        _curve(data, fit),
        _detection(fit),
        _pairs(data, fit),
        _pools(fit),
    ):
        parts += section
    return write_document(_TITLE, parts)


def _table(headings: Row, rows: list[Row]) -> Element:
    return table_of(Section("", headings, rows), _TITLE)


def _percent(share: float) -> str:
    """A share that falls short is never rounded up to its mark."""
    return f"{min(share, LEAST_AGREEMENT - 0.001) if share < LEAST_AGREEMENT else share:.1%}"


def _assay(fit: AssayFit) -> Iterator[Element]:
    rows: list[Row] = []
    for name, source in fit.sources.items():
        shown = next(m for m in QpcrAssay.model_fields[name].metadata if isinstance(m, Shown))
        value = getattr(fit.assay, name)
        if isinstance(value, RecordedLoads):
            value = f"{len(value.cts)} Cts, with a median of {np.median(value.cts):.1f}"
        elif shown.style == "loads":
            value = f"A mean of {value.mean:g}, with an SD of {value.sd:g}"
        elif value is None:
            value = "The spread of replicates"
        else:
            value = _percent(value) if shown.style == "percent" else f"{value:.2f}"
        origin = Marked("The default") if source == "default" else f"Your {source}"
        rows.append([shown.label, name, value, origin])
    yield text("h2", "The assay")
    yield _table(["Setting", "Field", "Value", "From"], rows)


def _curve(data: LabData, fit: AssayFit) -> Iterator[Element]:
    yield text("h2", "Standard curve")
    if (curve := fit.standard_curve) is None:
        yield text("p", "No curve was fitted. It takes standards at two levels or more.")
        return
    yield text(
        "p",
        f"The slope is {curve.slope:.2f} and the intercept is {curve.intercept:.2f}, on "
        f"{curve.wells} wells at the levels that amplified reliably. The efficiency is "
        f"{_percent(curve.efficiency)}, and R² is {curve.r_squared:.4f}.",
    )
    points = [(math.log10(w.copies), w.ct) for w in data.standards if w.copies and w.ct]
    line = [(x, curve.intercept + curve.slope * x) for x in (min(points)[0], max(points)[0])]
    axes = log_axis(_COPIES, [x for x, _ in line]), linear_axis("Ct", [y for _, y in points + line])
    yield chart("Standard curve", *axes, [Series("Wells. The line is the fit.", points, line)])


def _detection(fit: AssayFit) -> Iterator[Element]:
    yield text("h2", "Detection rates")
    if fit.lod95 and fit.lod95_interval:
        low, high = fit.lod95_interval
        limit = f"{_copies(fit.lod95)} copies (95% interval {_copies(low)} to {_copies(high)})"
        yield text("p", f"The limit of detection, at which 95% of wells amplify, is {limit}.")
    else:
        yield text("p", "The limit of detection was not measured.")
    if levels := [(math.log10(level.copies), level) for level in fit.detection if level.copies]:
        series = [
            Series("Observed", [(x, level.detected / level.wells) for x, level in levels]),
            Series("Predicted", *[[(x, level.predicted) for x, level in levels]] * 2),
        ]
        shares = Axis("Wells that amplified", {at / 4: f"{at / 4:.0%}" for at in range(5)})
        yield chart("Detection rates", log_axis(_COPIES, [x for x, _ in levels]), shares, series)
    rows: list[Row] = [
        [
            f"{level.copies:,.10g}" if level.copies else "Blank",
            *(level.wells, level.detected),
            *map(_percent, (level.detected / level.wells, level.predicted)),
        ]
        for level in fit.detection
    ]
    if rows:
        yield _table(["Copies", "Wells", "Amplified", "Observed", "Predicted"], rows)


def _copies(copies: float) -> str:
    return f"{float(f'{copies:.3g}'):,.10g}"


def _pairs(data: LabData, fit: AssayFit) -> Iterator[Element]:
    yield text("h2", "Pooled against single Cts")
    if not fit.pooling:
        yield text("p", "No pairs were given, so the agreement was not measured.")
        return
    pairs = [(p.pool_size, p.single_ct, p.pool_ct) for p in data.pairs if p.single_ct and p.pool_ct]
    if pairs:
        singles, series = [single for _, single, _ in pairs], []
        ends = np.array([min(singles), max(singles)])
        for size in [row.pool_size for row in fit.pooling[-MOST_SERIES:]]:
            line = list(zip(ends, pooled_cts(fit.assay, ends, size), strict=True))
            series.append(Series(f"Pools of {size}", [p[1:] for p in pairs if p[0] == size], line))
        cts = [ct for each in series for _, ct in (*each.points, *each.line)]
        axes = linear_axis("Ct alone", singles), linear_axis("Ct in the pool", cts)
        yield text("p", "The lines are what the assay predicts. A missed pool has no point.")
        yield chart("Pooled against single Cts", *axes, series)
    rows: list[Row] = [
        [
            *(row.pool_size, row.pairs, row.detected),
            "not measured" if row.mean_shift is None else f"{row.mean_shift:+.2f}",
            _percent(row.agreement),
            " to ".join(map(_percent, row.agreement_interval)),
        ]
        for row in fit.pooling
    ]
    yield text("h2", "Agreement with single tests")
    yield _table(
        ["Pool size", "Pairs", "Detected", "Mean shift", "Agreement", "95% interval"], rows
    )


def _pools(fit: AssayFit) -> Iterator[Element]:
    least, tested = f"{LEAST_AGREEMENT:.0%}", [row.pool_size for row in fit.pooling]
    yield text("h2", f"The largest pool that keeps {least} agreement")
    if (largest := fit.largest_pool) is None:
        yield text("p", "It is not known. It takes the Cts of 30 or more past positives.")
        return
    which = f"Pools of up to {largest}" + (" or more" if largest == LARGEST_POOL else "")
    sentences = [
        f"{which if largest > 1 else 'No pools'} are expected to detect at least {least} of your "
        "past positives, each as the only positive in its pool."
    ]
    if fit.sources["one_copy_ct"] == "default":
        sentences.append("Do not rely on that: the limit of detection is a guess.")
    if any(row.agreement < LEAST_AGREEMENT for row in fit.pooling if row.pool_size <= largest):
        sentences.append(f"But your pairs fell short of {least} within those sizes.")
    if largest > max(tested, default=1):
        beyond = f"above {max(tested)}" if tested else "at all"
        sentences.append(f"You tested no pools {beyond}, so test the size that you will use.")
    yield text("p", " ".join(sentences), "marked")
    rows: list[Row] = [
        [
            size,
            _percent(expected_agreement(fit.assay, size) or 0),
            "Yes" if size in tested else "No",
        ]
        for size in sorted({*_USUAL_SIZES, *tested, largest} - {1})
    ]
    yield _table(["Pool size", "Expected agreement", "Tested in pairs"], rows)
