// An answer's findings. Their level, which the service gives, decides how they look.

import { h } from "../core/dom.js";
import { notice } from "./blocks.js";

// The gravest first.
const LEVELS = {
  stop: { tone: "failed", word: "Stop" },
  check: { tone: "caution", word: "Check" },
  note: { tone: "info", word: "Note" },
};

const ofLevel = (findings, level) => findings.filter((finding) => finding.level === level);

/** An answer that has only `warnings` gives no level, so a person should look at each. */
export const findingsOf = ({ findings, warnings }) =>
  findings ?? warnings.map((message) => ({ level: "check", message }));

/** The gravest level among them, or undefined if there are none. */
export const levelOf = (findings) =>
  Object.keys(LEVELS).find((level) => ofLevel(findings, level).length > 0);

export const toneOf = (findings) => LEVELS[levelOf(findings)]?.tone ?? "good";

export function findingsList(findings) {
  const entry = ({ level, message }) =>
    h("li", {}, h("strong", {}, `${LEVELS[level].word}: `), message);
  const ordered = Object.keys(LEVELS).flatMap((level) => ofLevel(findings, level));
  return ordered.length > 0 && h("ul", { class: "findings" }, ordered.map(entry));
}

export const findingsNotice = (findings) =>
  findings.length > 0 && notice(toneOf(findings), findingsList(findings));
