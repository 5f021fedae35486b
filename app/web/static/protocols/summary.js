// A stored protocol in words.

import { count, counted, percent, sentence } from "../core/format.js";
import { optionsInWords } from "../files/preview.js";
import { describeAssay } from "../parts/assay.js";
import { retestRule } from "../parts/calling-fields.js";
import { designSize } from "../parts/designs.js";

export const protocolTitle = (name, id) => name ?? `Protocol ${id.slice(0, 8)}`;

export const sizingInWords = ({ ladder }) =>
  `Pools are made for each run’s own tubes, up to ${count(ladder.at(-1).n_items)}`;

export function protocolInBrief(protocol) {
  const size = protocol.sizing ? sizingInWords(protocol.sizing) : `Up to ${designSize(protocol)}`;
  return `${Object.keys(protocol.targets).join(", ")}. ${size}.`;
}

const withDye = ({ dye }) => (dye ? ` Dye: ${dye}.` : "");

function targetLine([name, target]) {
  const { assay, prevalence } = target;
  const share = prevalence ? percent(prevalence) : "estimated from each run";
  return [name, `${sentence(describeAssay(assay))} Prevalence: ${share}.${withDye(target)}`];
}

function analyteLine([name, { targets, positive_if }]) {
  if (positive_if === "any") return [name, `Positive if ${targets.join(" or ")} is positive.`];
  return [name, `Positive only if ${targets.join(" and ")} are all positive.`];
}

function byCt({ min_ct, max_ct }) {
  if (!min_ct) return max_ct ? `, by Ct ${max_ct}` : "";
  return max_ct ? `, with a Ct from ${min_ct} to ${max_ct}` : `, with a Ct of ${min_ct} or later`;
}

function roundsInWords({ rounds }) {
  if (rounds <= 2) return "2 rounds: the pools, and then the samples in doubt alone.";
  return `${rounds} rounds. Samples in doubt may be pooled again, and the last round tests them alone.`;
}

const RELEASES = {
  automatic: "Each result is released as soon as it is called.",
  manual: "A reviewer releases the results.",
};

function controlInWords(control) {
  const { name, well, expect, targets } = control;
  const scope = targets ? ` for ${targets.join(", ")}` : "";
  return `${name} in ${well} must be ${expect}${scope}${byCt(control)}.`;
}

/** As [term, text]. */
export function protocolLines(protocol) {
  const { internal_control: internal, controls, layout, sizing } = protocol;
  const design = sizing
    ? `${sizingInWords(sizing)}. A full run has ${counted(protocol.n_pools, "pool")}.`
    : `${designSize(protocol)} (${protocol.design_id.slice(0, 8)}).`;
  const amplifies = internal && `${internal.target} must amplify${byCt(internal)}.`;
  return [
    ["Design", design],
    ...Object.entries(protocol.targets).map(targetLine),
    ...Object.entries(protocol.analytes).map(analyteLine),
    ["Internal control", internal ? amplifies + withDye(internal) : "None."],
    ["Plate controls", controls.map(controlInWords).join(" ") || "None."],
    ["Rounds", roundsInWords(protocol)],
    [
      "Retested",
      retestRule(protocol) + (sizing ? " A smaller run may use another confidence." : ""),
    ],
    ["Release", RELEASES[protocol.release]],
    [
      "Layout",
      `Racks of ${layout.source_plate} and plates of ${counted(layout.plate, "well")}, filled by ` +
        `${layout.well_order}${layout.volume ? `; ${layout.volume} µL a transfer` : ""}.`,
    ],
    ["Files", optionsInWords(protocol.reading) || "Read automatically."],
  ];
}
