// A sweep's curves, crossings and points, redrawn as they fill in.

import { download } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { isActive } from "../core/events.js";
import { actions, folded } from "../core/form.js";
import { count, percent } from "../core/format.js";
import { bullets, card, notice } from "../parts/blocks.js";
import { pagedTable, table } from "../parts/table.js";
import { TESTS, charts, inWords, readingOf } from "./chart.js";
import { dashesOf, legend } from "./marks.js";
import { thresholdsTable } from "./thresholds.js";

function curvesOf({ designs, points }, dashes) {
  const sorted = points.toSorted((a, b) => a.prevalence - b.prevalence);
  return designs.flatMap(({ label }, design) =>
    [...dashes].map(([decoder, dash]) => ({
      design,
      dash,
      name: `${label}, ${decoder}`,
      points: sorted.filter((point) => point.design === design && point.decoder === decoder),
    })),
  );
}

function intervalInWords([low, high]) {
  if (low && high) return ` (${percent(low)} to ${percent(high)})`;
  return (low || high) && (low ? ` (over ${percent(low)})` : ` (under ${percent(high)})`);
}

const NOT_BRACKETED =
  "“Not bracketed” means that the sweep has no pair of prevalences with misdetection clearly " +
  "under the target at one and over it at the next. Add lower or higher prevalences, or more trials.";

function crossingsTable(sweep, decoders) {
  const cell = (design, decoder) => {
    const found = sweep.crossings.find((c) => c.design === design && c.decoder === decoder);
    const range = h("span", { class: "hint" }, intervalInWords(found.interval ?? []));
    if (found.prevalence === null) return [isActive(sweep) ? "Not yet" : "Not bracketed", range];
    return [percent(found.prevalence) + (sweep.status === "finished" ? "" : " so far"), range];
  };
  const rows = sweep.designs.map(({ label }, design) => [
    label,
    ...decoders.map((decoder) => cell(design, decoder)),
  ]);
  return table("Crossings", ["Design", ...decoders], rows);
}

function pointsTable(designs, inTwoRounds) {
  const headings = ["Design", "Decoder", "Prevalence", "Trials"];
  const cells = (point) => [
    designs[point.design].label,
    point.decoder,
    percent(point.prevalence, 6),
    count(point.trials) + (point.stop_reason ? "" : " so far"),
    ...["misdetection", "false_alarm", "failure"].map((name) => inWords(readingOf(point, name))),
    ...(inTwoRounds ? [inWords(readingOf(point, TESTS))] : []),
  ];
  const rates = ["Misdetection", "False alarms", "Failed trials"];
  if (inTwoRounds) rates.push("Tests per sample");
  return pagedTable("Points", [...headings, ...rates], cells, 20);
}

export function sweepResult({ id, designs, points, target_misdetection, warnings, request }) {
  const inTwoRounds = request.rounds > 1;
  const decoders = [...new Set(points.map((point) => point.decoder))];
  const dashes = dashesOf(decoders);
  const [plots, crossings] = [h("div", { class: "charts" }), h("div")];
  const partial = notice("caution", "This sweep was stopped early, so its curves are incomplete.");
  const limits = h("div", { class: "stack" });
  const allPoints = pointsTable(designs, inTwoRounds);
  const save = (file) => () =>
    download(`v1/sweeps/${id}/${file}`, {}, `sweep-${id.slice(0, 8)}.${file.split(".")[1]}`);
  const downloads = actions([
    ["Download CSV", save("results.csv")],
    ["Plot as SVG", save("plot.svg")],
    ["Plot as PNG", save("plot.png")],
  ]);
  const element = h(
    "div",
    { class: "stack" },
    warnings?.length > 0 && notice("caution", bullets(warnings)),
    card(inTwoRounds ? "Tests and error rates" : "Error rates", partial, plots, legend(designs, dashes), downloads),
    card(
      `Prevalence at which misdetection reaches ${target_misdetection}`,
      crossings,
      h("p", { class: "hint" }, "Misdetection is the share of positive samples that are missed. The ranges are 95% intervals."),
      folded("All points, with 95% intervals", allPoints.element),
    ),
    limits,
  );
  function update(sweep) {
    partial.hidden = isActive(sweep) || sweep.status === "finished";
    fill(plots, charts(sweep, curvesOf(sweep, dashes), inTwoRounds));
    const isUnbracketed = !isActive(sweep) && sweep.crossings.some((c) => c.prevalence === null);
    fill(crossings, crossingsTable(sweep, decoders), isUnbracketed && h("p", { class: "hint" }, NOT_BRACKETED));
    fill(limits, sweep.thresholds?.length > 0 && card("Thresholds", thresholdsTable(sweep.thresholds)));
    allPoints.show(sweep.points, { keepPage: true });
  }
  return { element, update };
}
