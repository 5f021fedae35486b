// A chart over days or weeks. Each period has a slot of its own, and those with no runs stay empty.

import { h, svg } from "../core/dom.js";
import { colourOf, pointMark } from "../simulate/marks.js";
import { dayNumber, shortDate } from "./dates.js";

const [WIDTH, HEIGHT] = [400, 200];
const [LEFT, RIGHT, TOP, BOTTOM] = [46, WIDTH - 20, 10, HEIGHT - 24];
const [MOST_DATES, MOST_LEVELS, MOST_MARKS, WIDEST_BAR] = [5, 5, 60, 26];

/** Round levels that take in all the values. None are closer than `leastStep`. */
function levelsOf(values, leastStep) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max((most - least) / MOST_LEVELS, leastStep);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((times) => unit * times >= rough);
  const first = Math.floor(least / step);
  const steps = Math.max(Math.ceil(most / step) - first, 1);
  return Array.from({ length: steps + 1 }, (_, index) => (first + index) * step);
}

function scalesOf(periods, levels) {
  const first = dayNumber(periods[0].start);
  const days = dayNumber(periods[0].end) - first + 1;
  const slots = (dayNumber(periods.at(-1).start) - first) / days + 1;
  const slot = (RIGHT - LEFT) / slots;
  const every = Math.ceil(slots / MOST_DATES);
  const tick = (_, index) => first + index * every * days;
  return {
    ticks: Array.from({ length: Math.ceil(slots / every) }, tick),
    levels,
    slot,
    width: Math.min(0.8 * slot, WIDEST_BAR),
    x: (day) => LEFT + slot * ((day - first) / days + 0.5),
    y: (value) => BOTTOM - ((BOTTOM - TOP) * (value - levels[0])) / (levels.at(-1) - levels[0]),
  };
}

const axes = ({ ticks, levels, x, y }, format) => [
  levels.map((level) => [
    svg("path", { class: "grid", d: `M${LEFT} ${y(level)}H${RIGHT}` }),
    svg("text", { x: LEFT - 7, y: y(level) + 4, "text-anchor": "end" }, format(level)),
  ]),
  svg("path", { class: "axis", d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}` }),
  ticks.map((day) => [
    svg("path", { class: "axis", d: `M${x(day)} ${BOTTOM}v4` }),
    svg("text", { x: x(day), y: BOTTOM + 17, "text-anchor": "middle" }, shortDate(day)),
  ]),
];

function column({ x, y, width }, { day, words }, low, high, look) {
  const box = { x: x(day) - width / 2, y: y(high), width, height: y(low) - y(high) };
  return svg("rect", { ...box, ...look }, svg("title", {}, words));
}

const trace = (points, { x, y }) =>
  `M${points.map(({ day, value }) => `${x(day)} ${y(value)}`).join("L")}`;

// For each style of series: how it is drawn, and its sign in the legend.
const STYLES = {
  bars: {
    draw: (points, scales, hue) =>
      points.map((point) => column(scales, point, 0, point.value, { fill: colourOf(hue) })),
    key: (hue) => svg("path", { d: "M16 0h12v12h-12z", fill: colourOf(hue) }),
  },
  range: {
    draw(points, scales, hue) {
      const look = { class: "band", fill: colourOf(hue) };
      return points.map((point) => column(scales, point, point.low, point.value, look));
    },
    key: (hue) => svg("path", { class: "band", d: "M16 0h12v12h-12z", fill: colourOf(hue) }),
  },
  line: {
    draw(points, scales, hue) {
      const mark = ({ day, value, words }) =>
        pointMark(hue, scales.x(day), scales.y(value), svg("title", {}, words));
      const line = svg("path", { class: "curve", d: trace(points, scales), stroke: colourOf(hue) });
      return [line, points.length <= MOST_MARKS && points.map(mark)];
    },
    key: (hue) => pointMark(hue, 22, 6),
  },
  reference: {
    draw(points, scales) {
      // Across the whole of each slot, so that a single period has a line too.
      const { x, y, slot } = scales;
      const level = ({ day, value }) => `${x(day) - slot / 2} ${y(value)}h${slot}`;
      const d = `M${points.map(level).join("L")}`;
      return svg("path", { class: "curve reference", d });
    },
    key: () => svg("path", { class: "curve reference", d: "M0 6h30" }),
  },
};

function legend(series) {
  const box = { viewBox: "0 0 30 12", class: "key", "aria-hidden": "true" };
  const entry = ({ name, style, hue }) =>
    h("li", {}, svg("svg", box, STYLES[style].key(hue)), name);
  return h("ul", { class: "legend" }, series.filter(({ name }) => name).map(entry));
}

/**
 * A series is {name, style, hue, of}. `of(period)` gives its value, or [low, high] for a range, or
 * nothing. `format` puts a value in words. Gives null if there is nothing to draw.
 */
export function periodChart(title, periods, series, { format, leastStep, fromZero = true }) {
  function pointsOf({ name, of }) {
    return periods.flatMap((period) => {
      const [found, day] = [[of(period) ?? []].flat(), dayNumber(period.start)];
      const words = `${shortDate(day)}, ${name || title}: ${found.map((value) => format(value)).join(" to ")}`;
      return found.length ? { day, low: found[0], value: found.at(-1), words } : [];
    });
  }
  const drawn = series
    .map((each) => ({ hue: 0, ...each, points: pointsOf(each) }))
    .filter(({ points }) => points.length > 0);
  if (drawn.every(({ style }) => style === "reference")) return null;
  const values = drawn.flatMap(({ points }) => points.flatMap(({ low, value }) => [low, value]));
  const scales = scalesOf(periods, levelsOf(fromZero ? [0, ...values] : values, leastStep));
  const label = `${title}, over time. The table of all the figures has the numbers.`;
  const picture = svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    axes(scales, format),
    drawn.map(({ style, points, hue }) => STYLES[style].draw(points, scales, hue)),
  );
  return h("figure", {}, h("figcaption", {}, title), picture, legend(drawn));
}
