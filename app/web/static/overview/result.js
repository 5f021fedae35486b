// A summary of many runs: its findings, its totals, its charts and all its figures.

import { h } from "../core/dom.js";
import { actions, folded } from "../core/form.js";
import { count, percent } from "../core/format.js";
import { card, facts, notice, placeholder } from "../parts/blocks.js";
import { findingsList, levelOf, toneOf } from "../parts/findings.js";
import { pagedTable } from "../parts/table.js";
import { addressWithAssay } from "../state/sources.js";
import { controlCharts, ctsOf, entryOf, mean, positivityCharts, workCharts } from "./charts.js";
import { longDate } from "./dates.js";

const hint = (text) => h("p", { class: "hint" }, text);

function planLink({ assay, ...other }) {
  const href = addressWithAssay("plan", assay, other);
  return h("a", { class: "button needs-operator", href }, "Open the new plan");
}

/** The gravest first, each with the plan that it offers. */
function findingNotices(findings) {
  if (findings.length === 0) return [];
  const level = levelOf(findings);
  const one = (finding) => {
    const parts = [findingsList([finding]), finding.plan && planLink(finding.plan)];
    return notice(toneOf([finding]), h("div", { class: "spread" }, parts));
  };
  const rest = findings.filter((finding) => finding.level !== level);
  return [findings.filter((finding) => finding.level === level).map(one), findingNotices(rest)];
}

const perSample = (tests) => tests?.toFixed(2) ?? "–";

function positivity(figures) {
  if (!figures?.called) return "–";
  const { positives, called, positivity_interval: ends } = figures;
  const interval = ends.map((end) => percent(end, 2)).join(" to ");
  const basis = `${count(positives)} of ${count(called)}; ${interval}`;
  return [percent(figures.positivity, 2), " ", h("span", { class: "hint" }, `(${basis})`)];
}

function totals(total) {
  const planned = total.planned_tests_per_sample;
  const work = [
    ["Runs", count(total.runs)],
    ["Invalid runs", count(total.invalid_runs)],
    ["Samples", count(total.samples)],
    ["Tests", count(total.tests)],
    ["Tests per sample", perSample(total.tests_per_sample)],
    ...(planned === null ? [] : [["The plan’s figure", perSample(planned)]]),
  ];
  return facts(work);
}

function allFigures({ periods, total, by }) {
  const targets = Object.keys(total.targets);
  const controls = Object.entries(total.controls)
    .flatMap(([control, byTarget]) => Object.keys(byTarget).map((target) => [control, target]))
    .filter((pair) => ctsOf(total, ...pair));
  const headings = [
    ...[by === "week" ? "Week from" : "Day", "Runs", "Invalid", "Samples", "Tests per sample"],
    "The plan’s",
    ...targets.map((target) => `Positive for ${target}`),
    ...controls.map(([control, target]) => `Ct of ${control}, ${target}`),
  ];
  const cells = (period) => [
    h("span", { class: "unbroken" }, longDate(period.start)),
    ...[period.runs, period.invalid_runs, period.samples].map(count),
    ...[period.tests_per_sample, period.planned_tests_per_sample].map(perSample),
    ...targets.map((target) => positivity(entryOf(period.targets, target))),
    ...controls.map((pair) => mean(ctsOf(period, ...pair))?.toFixed(1) ?? "–"),
  ];
  const list = pagedTable("All the figures", headings, cells, 14);
  list.show(periods.toReversed());
  return folded("All the figures, newest first", list.element);
}

const grid = (charts) => charts.some(Boolean) && h("div", { class: "trends" }, charts);

function controlsCard(summary, protocol) {
  const [names, charts] = [Object.keys(summary.total.controls), controlCharts(summary, protocol)];
  if (names.length === 0) return null;
  const silent = names.filter((_, index) => !charts[index]);
  return card(
    "Controls",
    grid(charts),
    charts.some(Boolean) && hint("The line is the mean Ct. The shading spans all the wells."),
    silent.length > 0 && hint(`No Ct was recorded for ${silent.join(", ")}.`),
  );
}

const NOTHING_FOUND =
  "Nothing was found in the newest of these runs: no clear change in positivity, and no drift " +
  "in a control. A few runs are too few to show either.";

/** `protocol` is the one that was chosen, if any. */
export function summaryCards(summary, protocol, saveCsv) {
  const { total, findings } = summary;
  if (total.runs === 0) {
    const about = "Runs appear here once they are started. Try earlier dates, or all protocols.";
    return placeholder("No runs in these dates", about);
  }
  return [
    findings.length ? findingNotices(findings) : notice("info", NOTHING_FOUND),
    card(
      "Samples and tests",
      totals(total),
      grid(workCharts(summary)),
      total.planned_tests_per_sample === null &&
        hint("The plan’s figure is given only where every run’s protocol was made from a plan."),
    ),
    card(
      "Positivity",
      facts(Object.entries(total.targets).map(([name, figures]) => [name, positivity(figures)])),
      grid(positivityCharts(summary, protocol)),
      hint(
        "The share of positives among the samples called positive or negative, with its 95% " +
          "interval. Samples that await a retest are not counted yet.",
      ),
    ),
    controlsCard(summary, protocol),
    card("The figures", allFigures(summary), actions([["Download CSV", saveCsv]])),
  ];
}
