// A run's name and status, wherever they are shown.

import { h } from "../core/dom.js";
import { protocolTitle } from "../protocols/summary.js";

export const STATUSES = {
  awaiting_results: { text: "Awaiting results", tone: "info" },
  awaiting_retests: { text: "Awaiting retests", tone: "caution" },
  invalid: { text: "Invalid", tone: "failed" },
  complete: { text: "Complete", tone: "good" },
  void: { text: "Void", tone: "failed" },
};

export const statusTag = (status) =>
  h("span", { class: `tag status ${STATUSES[status].tone}` }, STATUSES[status].text);

export const runTitle = (run) => run.name ?? `Run ${run.code}`;

export const runLink = (run) => h("a", { href: `#/run/${run.id}` }, runTitle(run));

/** By position, so that no barcode is ever in the browser's history. */
export const sampleLink = (run, { sample, position }) =>
  h("a", { href: `#/sample/${run.id}/${position}`, class: "barcode" }, sample);

/** For a select. The id tells apart protocols of one name. */
export const protocolOption = ({ id, name }) => [
  id,
  name ? `${name} · ${id.slice(0, 8)}` : protocolTitle(name, id),
];

export const hasCalls = (run) => run.status === "awaiting_retests" || run.status === "complete";
