// Every sample's calls, and how many are positive.

import { h } from "../core/dom.js";
import { count, counted, percent, rounded } from "../core/format.js";
import { callTag } from "../decode/cells.js";
import { readCall } from "../decode/plate-reading.js";
import { searchableCard, URGENCY } from "../decode/sample-list.js";
import { card } from "../parts/blocks.js";
import { table } from "../parts/table.js";
import { releaseStates } from "./release.js";
import { hasCalls, sampleLink } from "./status.js";

/** From a call as the run gives it. Only an analyte can be inconclusive. */
export const runCallTag = (found) =>
  found.call === "inconclusive"
    ? h("span", { class: "tag retest" }, "Inconclusive")
    : callTag(readCall(found));

/** The analytes come first, since they are what a lab reports. */
export const reportedIn = (run) => [...Object.keys(run.analytes), ...Object.keys(run.targets)];

export function tubeMarks({ not_pooled, used_up, priors }) {
  const risks = [...new Set(Object.values(priors))].map((risk) => percent(risk));
  const marks = [
    not_pooled && "not pooled",
    used_up && "used up",
    risks.length > 0 && `risk ${risks.join(", ")}`,
  ];
  return marks.filter(Boolean).join(", ");
}

export function callsCard(run, plates) {
  const rows = run.samples.map((tube, index) => {
    const each = new Map(plates.map((plate) => [plate.target, plate.samples[index]]));
    const all = [...each.values()];
    const [foremost] = all.toSorted((a, b) => URGENCY[a.call] - URGENCY[b.call]);
    return { ...foremost, retested: all.some(({ retested }) => retested), tube, each };
  });
  const [names, stateOf] = [hasCalls(run) ? reportedIn(run) : [], releaseStates(run)];
  function callCell(tube, name, sample) {
    const isNotable = sample && (sample.retested || sample.call !== "negative");
    return [
      h("div", { class: "cell-heading hint" }, name),
      runCallTag(tube.calls[name]),
      " ",
      stateOf(tube, name),
      isNotable && sample.basis !== "Unknown" && h("div", { class: "hint" }, sample.basis),
    ];
  }
  const cells = ({ tube, each }) => [
    sampleLink(run, tube),
    [tube.position, tubeMarks(tube) && h("div", { class: "hint" }, tubeMarks(tube))],
    ...names.map((name) => callCell(tube, name, each.get(name))),
  ];
  const title = hasCalls(run) ? "Calls" : "Samples in the rack";
  const element = searchableCard(title, rows, ["Sample", "Position", ...names], cells);
  element.classList.add("calls");
  return element;
}

export function positivityCard(run) {
  function line(name) {
    const {
      counts,
      positivity,
      positivity_interval: range,
    } = run.analytes[name] ?? run.targets[name];
    const figures = [counts.positive ?? 0, counts.negative ?? 0].map(count);
    if (positivity === null) return [name, ...figures, "No calls yet", "–"];
    return [
      name,
      ...figures,
      percent(positivity, 2),
      range.map((end) => percent(end, 2)).join(" to "),
    ];
  }
  const isOpen = run.status !== "complete";
  const headings = ["Target", "Positive", "Negative", "Positivity", "95% interval"];
  const tests = `${counted(run.n_tests, "test")} for ${counted(run.n_samples, "sample")}`;
  return card(
    isOpen ? "Positivity so far" : "Positivity",
    table("Positivity", headings, reportedIn(run).map(line)),
    h(
      "p",
      { class: "hint" },
      "Positivity is the share of positive calls among the positive and negative ones. ",
      isOpen && "It leaves out the samples that wait for a test, so it is likely to rise. ",
      `The run has used ${tests}: ${rounded(run.n_tests / run.n_samples, 2)} for each.`,
    ),
  );
}
