// What the overview draws. Every number is the service's, but for the mean of a control's Cts.

import { count, percent, rounded } from "../core/format.js";
import { periodChart } from "./chart.js";

const COUNTS = { format: count, leastStep: 1 };

/** A name is the user's, and may be one that every object has. */
export const entryOf = (entries, name) =>
  entries && Object.hasOwn(entries, name) ? entries[name] : undefined;

export function ctsOf(period, control, target) {
  const cts = entryOf(entryOf(period.controls, control), target);
  return cts?.length ? cts : undefined;
}

export const mean = (values) => values?.reduce((sum, value) => sum + value / values.length, 0);

export const workCharts = ({ periods }) => [
  periodChart("Samples", periods, [{ style: "bars", of: (period) => period.samples }], COUNTS),
  periodChart(
    "Tests per sample",
    periods,
    [
      { name: "The plan’s figure", style: "reference", of: (p) => p.planned_tests_per_sample },
      { name: "Tests made", style: "line", of: (p) => p.tests_per_sample },
    ],
    { format: (tests) => rounded(tests, 2), leastStep: 0.05 },
  ),
  periodChart(
    "Invalid runs",
    periods,
    [
      { name: "All runs", style: "range", of: (period) => [0, period.runs] },
      { name: "Invalid", style: "bars", hue: 1, of: (period) => period.invalid_runs },
    ],
    COUNTS,
  ),
];

/** `protocol` is the one that was chosen, if any. */
export function positivityCharts({ periods, total }, protocol) {
  return Object.keys(total.targets).map((target) => {
    const called = (name) => (period) => {
      const figures = entryOf(period.targets, target);
      return figures?.called ? figures[name] : null;
    };
    const expected = entryOf(protocol?.targets, target)?.prevalence;
    const series = [
      { name: "95% interval", style: "range", of: called("positivity_interval") },
      { name: "Expected", style: "reference", of: () => expected },
      { name: "Positive", style: "line", of: called("positivity") },
    ];
    return periodChart(target, periods, series, { format: percent, leastStep: 0.001 });
  });
}

export function controlCharts({ periods, total }, protocol) {
  return Object.entries(total.controls).map(([control, byTarget]) => {
    const ofTarget = (target, hue) => {
      const cts = (period) => ctsOf(period, control, target);
      const ends = (values) => values && [Math.min(...values), Math.max(...values)];
      return [
        { style: "range", hue, of: (period) => ends(cts(period)) },
        { name: target, style: "line", hue, of: (period) => mean(cts(period)) },
      ];
    };
    const { min_ct, max_ct } = protocol?.controls.find(({ name }) => name === control) ?? {};
    const series = [
      ...Object.keys(byTarget).flatMap(ofTarget),
      { name: !max_ct && "Limit", style: "reference", of: () => min_ct },
      { name: "Limit", style: "reference", of: () => max_ct },
    ];
    const scale = { format: rounded, leastStep: 1, fromZero: false };
    return periodChart(`Ct of ${control}`, periods, series, scale);
  });
}
