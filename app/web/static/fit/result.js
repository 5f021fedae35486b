// A fitted assay: what it rests on, where it is in doubt, and the way on to a plan.

import { download } from "../core/api.js";
import { h } from "../core/dom.js";
import { actions } from "../core/form.js";
import { count, percent, rounded } from "../core/format.js";
import { banner, card, facts } from "../parts/blocks.js";
import { findingsList, findingsNotice, toneOf } from "../parts/findings.js";
import { loadsInWords } from "../parts/loads-field.js";
import { table } from "../parts/table.js";
import { addressWithAssay } from "../state/sources.js";

const cycles = (number) => number.toFixed(2);
const share = (number) => (number === null ? "Not known" : percent(number));

const SETTINGS = {
  one_copy_ct: ["Ct of one copy", cycles],
  efficiency: ["Efficiency", percent],
  sigma: ["Spread of replicates", cycles],
  single_sigma: ["Spread of single tests", (sd) => (sd ? cycles(sd) : "The same")],
  pool_offset: ["Extra cycles in a pool", (offset = 0) => cycles(offset)],
  dropout: ["Failed wells", percent],
  stray: ["Stray signals", percent],
  loads: ["Cts of positive samples", loadsInWords],
};

function headline({ lod95, largest_pool, sources }) {
  if (sources.one_copy_ct === "default") return "The detection limit is not measured yet";
  if (largest_pool === 1) return "No pool keeps 85% of your positives";
  if (largest_pool)
    return `Pools of up to ${count(largest_pool)} should keep 85% of your positives`;
  return lod95 ? `95% of wells amplify from ${rounded(lod95)} copies` : "The assay is fitted";
}

function assayCard({ assay, sources }) {
  const rows = Object.entries(SETTINGS).map(([name, [label, inWords]]) => [
    label,
    inWords(assay[name]),
    sources[name] === "default" ? "The default" : `Your ${sources[name]}`,
  ]);
  return card("The assay", table("Fitted settings", ["Setting", "Value", "From"], rows));
}

function standardsCard({ standard_curve: curve, lod95, lod95_interval, detection }) {
  const limit =
    lod95 && `${rounded(lod95)} (${lod95_interval.map((n) => rounded(n)).join(" to ")})`;
  const figures = curve && [
    ["Slope", cycles(curve.slope)],
    ["Intercept", cycles(curve.intercept)],
    ["R²", curve.r_squared.toFixed(3)],
    ["Copies that 95% of wells detect", limit ?? "Not measured"],
  ];
  const rows = detection.map(({ copies, wells, detected, predicted }) => [
    copies ? rounded(copies, 6) : "Blank",
    `${count(detected)} of ${count(wells)}`,
    percent(detected / wells),
    percent(predicted),
  ]);
  const headings = ["Copies", "Amplified", "Observed", "Predicted"];
  return card("Standards", figures && facts(figures), table("Detection rates", headings, rows));
}

function poolingCard({ pooling }) {
  const rows = pooling.map((size) => [
    count(size.pool_size),
    `${count(size.detected)} of ${count(size.pairs)}`,
    size.agreement_interval.map((end) => percent(end)).join(" to "),
    size.mean_shift === null ? "Not known" : cycles(size.mean_shift),
    share(size.expected_agreement),
  ]);
  const headings = ["Pool size", "Detected", "95% interval", "Mean shift", "Expected"];
  const hint = h(
    "p",
    { class: "hint" },
    "“Expected” is the share of your past positives that such a pool should detect.",
  );
  return card("Pairs", table("Agreement with single tests", headings, rows), hint);
}

/** `body` is the request that gave `fit`, so that the report is of the same files. */
export function fitResult(fit, body) {
  const doubts = fit.findings.filter(({ level }) => level !== "note");
  const notes = fit.findings.filter(({ level }) => level === "note");
  const report = () =>
    download("v1/assays/fit/import", { body, query: { format: "html" } }, "assay-fit.html");
  const onward = actions([["Report to print", report]]);
  const plan = {
    class: "button primary needs-operator",
    href: addressWithAssay("plan", fit.assay),
  };
  onward.firstChild.prepend(h("a", plan, "Plan with this assay"));
  const origins = Object.values(fit.read).map(({ description }) => description);
  return [
    banner(
      toneOf(doubts),
      doubts.length > 0 ? "Fitted, with doubts" : "Fitted",
      headline(fit),
      findingsList(doubts),
      h(
        "p",
        {},
        "A fit supports a validation, and is not one. Test the pool size that you will use.",
      ),
    ),
    onward,
    assayCard(fit),
    fit.detection.length > 0 && standardsCard(fit),
    fit.pooling.length > 0 && poolingCard(fit),
    findingsNotice(notes),
    h("p", { class: "hint" }, origins.join(" ")),
  ];
}
