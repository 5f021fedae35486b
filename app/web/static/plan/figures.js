// A plan's figures in words.

import { h } from "../core/dom.js";

export const SCHEMES = {
  optimized: "Optimized pools",
  array: "Array",
  dorfman: "Dorfman",
  three_stage: "Three stages by hand",
  individual: "Single testing",
};

/** A mean number of tests, or of anything else that is counted. */
export const tests = (number) => number.toLocaleString("en-US", { maximumFractionDigits: 1 });

/** A share that is short of all is never rounded up to it. */
export const share = (value, digits = 1) =>
  `${Math.min(100 * value, 100 - 10 ** -digits).toFixed(digits)}%`;

const aside = (text) => [" ", h("span", { class: "hint unbroken" }, `(${text})`)];

export const sensitivity = (figures) => [
  share(figures.sensitivity),
  aside(figures.sensitivity_interval.map((end) => share(end)).join(" to ")),
];

/** One of `figures`, and how far it is from the plan's own. */
export function besidePlan(name, figures, plan, digits = 1) {
  const text = (number, signDisplay) =>
    number.toLocaleString("en-US", { maximumFractionDigits: digits, signDisplay });
  const shown = (each) => Number(each[name].toFixed(digits));
  const difference = text(shown(figures) - shown(plan), "exceptZero").replace("-", "−");
  return [text(figures[name]), figures !== plan && aside(difference)];
}

export const missedTag = ({ meets_target }) =>
  !meets_target && [" ", h("span", { class: "tag retest" }, "Misses the target")];
