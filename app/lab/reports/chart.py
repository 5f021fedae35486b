"""A small chart as inline SVG. It has no styles or scripts, which the report's policy forbids."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

Point = tuple[float, float]

_WIDTH, _HEIGHT = 480, 270
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 460, 34, 228
# Okabe and Ito's colours. Shapes differ too, for a printer with only black.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_SHAPES = (
    "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0",
    "m-2.5-2.5h5v5h-5z",
    "m0-3l3 5.5h-6z",
    "m0-3.5l3.5 3.5l-3.5 3.5l-3.5-3.5z",
    "m-3-3l6 6m0-6l-6 6",
    "m-3.5 0h7m-3.5-3.5v7",
)
MOST_SERIES = len(_SHAPES)


class Axis(NamedTuple):
    title: str
    ticks: dict[float, str]  # rising, from one end to the other

    def at(self, value: float, start: float, stop: float) -> float:
        low, high = min(self.ticks), max(self.ticks)
        return round(start + (stop - start) * min(max((value - low) / (high - low), 0), 1), 1)


class Series(NamedTuple):
    name: str
    points: Sequence[Point]  # as measured
    line: Sequence[Point] = ()  # as fitted


def linear_axis(title: str, values: Sequence[float]) -> Axis:
    step = next(step for step in (1, 2, 5, 10, 20, 1000) if max(values) - min(values) <= 7 * step)
    steps = range(math.floor(min(values) / step), math.floor(max(values) / step) + 2)
    return Axis(title, {at * step: str(at * step) for at in steps})


def log_axis(title: str, exponents: Sequence[float]) -> Axis:
    powers = linear_axis(title, [min(exponents), max(max(exponents) - 1e-9, min(exponents))]).ticks
    return Axis(title, {at: f"{10.0**at:g}" if abs(at) < 5 else f"1e{at}" for at in powers})


def chart(description: str, x: Axis, y: Axis, series: Sequence[Series]) -> Element:
    svg = Element("svg", {"viewBox": f"0 0 {_WIDTH} {_HEIGHT}", "role": "img", "font-size": "11"})
    svg.set("aria-label", description)

    def path(steps: str, colour: str) -> None:
        SubElement(svg, "path", d=steps, stroke=colour, fill="none")

    def label(content: str, left: float, top: float, anchor: str = "middle", **more: str) -> None:
        place = {"x": str(left), "y": str(top), "text-anchor": anchor, "fill": "currentColor"}
        SubElement(svg, "text", place | more).text = content

    def placed(point: Point) -> str:
        return f"{x.at(point[0], _LEFT, _RIGHT)} {y.at(point[1], _BOTTOM, _TOP)}"

    for value, name in x.ticks.items():
        path(f"M{(left := x.at(value, _LEFT, _RIGHT))} {_TOP}V{_BOTTOM}", "#8884")
        label(name, left, _BOTTOM + 15)
    for value, name in y.ticks.items():
        path(f"M{_LEFT} {(top := y.at(value, _BOTTOM, _TOP))}H{_RIGHT}", "#8884")
        label(name, _LEFT - 6, top + 4, "end")
    label(x.title, (_LEFT + _RIGHT) / 2, _HEIGHT - 8)
    label(y.title, -(_TOP + _BOTTOM) / 2, 12, transform="rotate(-90)")
    for at, (each, colour, shape) in enumerate(zip(series, _COLOURS, _SHAPES, strict=False)):
        left = _LEFT + at * (_RIGHT - _LEFT) / len(series)
        marks = dict.fromkeys([*map(placed, each.points), f"{left} 14"])
        path("".join(f"M{place}{shape}" for place in marks), colour)
        label(each.name, left + 7, 18, "start")
        if each.line:
            path("M" + "L".join(map(placed, each.line)), colour)
    return svg
