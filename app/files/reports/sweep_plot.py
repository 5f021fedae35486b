"""A sweep as a figure: misdetection, false alarms and, with follow-ups, tests, by prevalence."""

import io
import math
import threading
import warnings
from collections import defaultdict
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from app.files.reports.sweep_marks import MARK_LOOK, mark_thresholds
from app.jobs.sweep import PointReport, SweepReport

# Okabe and Ito's colours, which colour-blind readers can tell apart, less their pale yellow.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c564b")
_MARKERS = "osD^P*Xhp"  # "v" is kept for upper bounds
_DASHES: dict[str, Any] = {"bp": "-", "peeling": (0, (5, 2.5)), "paper": (0, (1, 1.6))}
_SPARE_DASHES = ("-", (0, (6, 1.5, 1, 1.5)), (0, (3, 1, 1, 1, 1, 1)), (0, (10, 2)), (0, (2, 4)))
_TITLES = ("Misdetection rate", "False alarm rate", "Tests per sample")
_MOST_IN_LEGEND = 24
_STYLE: Any = {"text.parse_math": False, "svg.hashsalt": "qgt", "font.size": 10}
# Matplotlib's settings and fonts are shared by all threads.
_drawing = threading.Lock()


class _Reading(NamedTuple):
    prevalence: float
    rate: float | None
    low: float
    high: float


def plot_sweep(report: SweepReport, image_format: str) -> bytes:
    """The figure as `svg` or `png`."""
    output = io.BytesIO()
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # This warning would put characters of a label in the log.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        metadata = {"Date": None} if image_format == "svg" else None
        draw_sweep(report).savefig(output, format=image_format, dpi=130, metadata=metadata)
    return output.getvalue()


def draw_sweep(report: SweepReport) -> Figure:
    """Colour and marker tell the design, and dashes the decoder, so the legend stays short."""
    curves: dict[tuple[int, str], list[PointReport]] = defaultdict(list)
    for point in sorted(report.points, key=lambda point: point.prevalence):
        curves[point.design, point.decoder].append(point)
    decoders = list(dict.fromkeys(point.decoder for point in report.points))
    dashes = _dashes(decoders)
    # Many curves of three or more kinds cannot be followed in one panel: each kind gets a row.
    rows = len(decoders) if len(curves) > 12 and 3 <= len(decoders) <= 6 else 1
    columns = 2 + (report.rounds > 1)
    figure = Figure(figsize=(4.5 + 4 * columns, 2.4 + 3 * rows), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=True, squeeze=False)
    panels, costs = grid[:, :2], grid[:, 2:]
    for axes in panels.flat[1:]:
        axes.sharey(panels[0, 0])

    levels = [report.target_misdetection]
    for (design, decoder), points in curves.items():
        style = _look(design) | {"linestyle": dashes[decoder]}
        row = panels[decoders.index(decoder) % rows]
        for axes in costs[decoders.index(decoder) % rows]:
            _draw_curve(axes, _costs(points), style, shade=0.16)
        for axes, readings in zip(row, _readings(decoder, points), strict=True):
            _draw_curve(axes, readings, style, shade=0.16 if len(curves) <= 8 * rows else 0.1)
            levels += [r.rate or r.high for r in readings if r.rate is not None]

    _set_log_scale(panels[0, 0], min(levels))
    for axes in costs.flat:
        axes.set_ylim(bottom=0)
    for row, decoder in zip(grid, decoders, strict=False):
        row[0].axhline(report.target_misdetection, color="0.35", linewidth=0.8, zorder=1)
        for axes, title in zip(row, _TITLES, strict=False):
            axes.set(title=title if rows == 1 else f"{title}: {_short(decoder)}", axisbelow=True)
            axes.grid(color="0.9")
    for axes in grid[-1]:
        axes.set_xlabel("Prevalence")
    marked = [mark_thresholds(axes, report, lambda d: _look(d)["color"]) for axes in panels.flat]
    _add_legend(figure, report, dashes, any(marked))
    return figure


def _readings(decoder: str, points: list[PointReport]) -> tuple[list[_Reading], list[_Reading]]:
    # Peeling cannot raise a false alarm, so its upper bounds would show only the number of trials.
    alarms = [p for p in points if p.false_alarms or decoder != "peeling"]
    return (
        [_Reading(p.prevalence, p.misdetection_rate, *p.misdetection_interval) for p in points],
        [_Reading(p.prevalence, p.false_alarm_rate, *p.false_alarm_interval) for p in alarms],
    )


def _costs(points: list[PointReport]) -> list[_Reading]:
    return [
        _Reading(point.prevalence, point.tests_per_item, *point.tests_per_item_interval)
        for point in points
        if point.tests_per_item_interval
    ]


def _set_log_scale(axes: Axes, lowest_level: float) -> None:
    """The ticks are written out, since mathematical text is off for the sake of users' labels."""
    lowest = max(math.floor(math.log10(lowest_level) - 0.2), -20)
    exponents = range(0, lowest - 1, -max(-lowest // 10, 1))
    axes.set_yscale("log")
    axes.set_ylim(10.0**lowest, 1.3)
    axes.set_yticks([10.0**e for e in exponents], [f"1e{e}" if e else "1" for e in exponents])
    axes.yaxis.set_minor_formatter(NullFormatter())


def _short(label: str) -> str:
    return label if len(label) <= 40 else label[:39] + "…"


def _draw_curve(axes: Axes, readings: list[_Reading], style: dict[str, Any], shade: float) -> None:
    # A log scale has no zero. A point with no errors leaves a gap, and shows its upper bound.
    xs = [r.prevalence for r in readings]
    rates, lows, highs = (
        [getattr(r, name) if r.rate else math.nan for r in readings]
        for name in ("rate", "low", "high")
    )
    colour = style["color"]
    axes.plot(xs, rates, linewidth=1.4, **style)
    axes.fill_between(xs, lows, highs, color=colour, alpha=shade, linewidth=0)
    axes.vlines(xs, lows, highs, color=colour, alpha=2 * shade, linewidth=0.8)
    bounds = [r for r in readings if r.rate == 0]
    axes.plot([r.prevalence for r in bounds], [r.high for r in bounds], **_bound_look(colour))


def _look(design: int) -> dict[str, Any]:
    marker = _MARKERS[design % len(_MARKERS)]
    return {"color": _COLOURS[design % len(_COLOURS)], "marker": marker, "markersize": 3.5}


def _bound_look(colour: str) -> dict[str, Any]:
    hollow = {"marker": "v", "markerfacecolor": "none", "markersize": 4.5, "markeredgewidth": 0.7}
    return hollow | {"color": colour, "linestyle": "none", "alpha": 0.7}


def _dashes(decoders: list[str]) -> dict[str, Any]:
    spare = cycle(_SPARE_DASHES["bp" in decoders :])
    return {decoder: _DASHES.get(decoder) or next(spare) for decoder in decoders}


def _add_legend(figure: Figure, report: SweepReport, dashes: dict[str, Any], marked: bool) -> None:
    entries = [(name, {"color": "0.2", "linestyle": dash}) for name, dash in dashes.items()]
    entries += [(design.label, _look(index)) for index, design in enumerate(report.designs)]
    if len(entries) > _MOST_IN_LEGEND:
        entries[_MOST_IN_LEGEND:] = [("more in the CSV", {"linestyle": "none"})]
    entries += [
        ("no errors: 95% upper bound", _bound_look("0.2")),
        ("target", {"color": "0.35", "linewidth": 0.8}),
    ]
    if marked:
        entries.append(("limit for very many samples", MARK_LOOK | {"color": "0.25"}))
    figure.legend(
        [Line2D([], [], **style) for _, style in entries],
        [_short(label) for label, _ in entries],
        loc="outside right upper",
        frameon=False,
        handlelength=3,
        fontsize=9 if len(entries) < 20 else 7.5,
    )
