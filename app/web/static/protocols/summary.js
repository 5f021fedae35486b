// A stored protocol in words.

import { counted, percent, sentence } from "../core/format.js";
import { optionsInWords } from "../files/preview.js";
import { describeAssay } from "../parts/assay.js";
import { retestRule } from "../parts/calling-fields.js";
import { designSize } from "../parts/designs.js";

export const protocolTitle = (name, id) => name ?? `Protocol ${id.slice(0, 8)}`;

export const protocolInBrief = (protocol) =>
  `${Object.keys(protocol.targets).join(", ")}. Up to ${designSize(protocol)}.`;

function targetLine([name, { assay, prevalence }]) {
  const share = prevalence ? percent(prevalence) : "estimated from each run";
  return [name, `${sentence(describeAssay(assay))} Prevalence: ${share}.`];
}

const byCt = (control) => (control.max_ct ? `, by Ct ${control.max_ct}` : "");

function controlInWords(control) {
  const { name, well, expect, targets } = control;
  const scope = targets ? ` for ${targets.join(", ")}` : "";
  return `${name} in ${well} must be ${expect}${scope}${byCt(control)}.`;
}

/** As [term, text]. */
export function protocolLines(protocol) {
  const { internal_control: internal, controls, layout } = protocol;
  return [
    ["Design", `${designSize(protocol)} (${protocol.design_id.slice(0, 8)}).`],
    ...Object.entries(protocol.targets).map(targetLine),
    ["Internal control", internal ? `${internal.target} must amplify${byCt(internal)}.` : "None."],
    ["Plate controls", controls.map(controlInWords).join(" ") || "None."],
    ["Retested", retestRule(protocol)],
    [
      "Layout",
      `Racks of ${layout.source_plate} and plates of ${counted(layout.plate, "well")}, filled by ` +
        `${layout.well_order}${layout.volume ? `; ${layout.volume} µL a transfer` : ""}.`,
    ],
    ["Exports", optionsInWords(protocol.reading) || "Read automatically."],
  ];
}
