// Releasing calls to lab software, and which of them are provisional, released or amended.

import { h } from "../core/dom.js";
import { count, counted, listing, moment } from "../core/format.js";
import { findingsNotice } from "../parts/findings.js";
import { BarcodesField, postDialog } from "./changes.js";
import { offered } from "./session.js";
import { hasCalls } from "./status.js";

const callsOf = (tube) => Object.values(tube.calls);

export const awaitsRelease = (tube) =>
  callsOf(tube).some(({ call, released }) => !released && call !== "retest");

/** Gives a function of a tube and a target, which says in a few words how that call stands. */
export function releaseStates(run) {
  const amended = run.releases.flatMap((release) => release.amended);
  const earlier = new Map(amended.map(({ sample, target, was }) => [`${target}\n${sample}`, was]));
  return ({ sample, calls }, target) => {
    const { call, released } = calls[target];
    const was = earlier.get(`${target}\n${sample}`);
    const state = released ? "Released" : "Provisional";
    if (!was) return h("span", { class: `release ${state.toLowerCase()}` }, state);
    const before = was === call ? "withdrawn once" : `was ${was}`;
    return h("span", { class: "release amended" }, `${state}; amended (${before})`);
  };
}

/** `chosen()` gives the barcodes, or null for all. */
function releaseDialog(session, title, what, chosen, field) {
  const doubts = session.run.findings.filter(({ level }) => level !== "note");
  const dialog = { title, verb: "Release", read: () => ({ samples: chosen() }) };
  const effect = `${what} to lab software. A call that waits for a test stays provisional.`;
  postDialog(session, "release", dialog, h("p", {}, effect), field, findingsNotice(doubts));
}

export function releaseSamples(session, barcodes, title = "Release these calls?") {
  const what = `The final calls of ${listing(barcodes, 5)} will go`;
  releaseDialog(session, title, what, () => barcodes);
}

function releaseButtons(session) {
  const { run } = session;
  const waiting = run.samples.filter(awaitsRelease);
  const clear = waiting.filter((tube) => callsOf(tube).every(({ call }) => call === "negative"));
  const all = () =>
    releaseDialog(
      session,
      "Release every final call?",
      `${counted(run.n_unreleased, "call")} will go`,
      () => null,
    );
  const negatives = () =>
    releaseSamples(
      session,
      clear.map(({ sample }) => sample),
      `Release ${counted(clear.length, "negative sample")}?`,
    );
  function some() {
    const tubes = new BarcodesField("samples", "Barcodes", run, {});
    releaseDialog(
      session,
      "Release some samples",
      "Their final calls will go",
      () => tubes.read(),
      tubes.element,
    );
  }
  return offered(
    ["Release every final call", all, { class: "primary needs-fresh" }],
    clear.length > 0 && clear.length < waiting.length && ["Only the negatives", negatives],
    ["Choose samples", some],
  );
}

function releaseLine({ at, by, automatic, n_released: released, amended }) {
  const change = ({ sample, target, call, was }) =>
    `${sample} for ${target} (was ${was}, now ${call})`;
  const how = automatic ? "automatically" : by && `by ${by}`;
  return h(
    "li",
    {},
    released > 0 &&
      h("p", {}, [`${counted(released, "call")} released`, how].filter(Boolean).join(" ")),
    amended.length > 0 && h("p", {}, h("strong", {}, "Amended: "), listing(amended.map(change), 3)),
    h("p", { class: "hint" }, moment(at)),
  );
}

export const releaseList = (releases) =>
  releases.length > 0 &&
  h("ul", { class: "runs releases", "aria-label": "Releases" }, releases.map(releaseLine));

function releaseAdvice(session) {
  const { run } = session;
  if (run.status === "void") return "A void run has no calls to release.";
  if (run.release === "automatic") return "Each call goes to lab software as soon as it is final.";
  if (!session.may("reviewer")) return "Calls are provisional until a reviewer releases them.";
  return "Calls are provisional until you release them. Negatives need not wait for the rest.";
}

/** The state of the step, a few words, and what it holds. */
export function releaseStep(session) {
  const { run } = session;
  const isDue = run.n_unreleased > 0;
  const body = [
    h("p", { class: "hint" }, releaseAdvice(session)),
    isDue && session.may("reviewer") && releaseButtons(session),
    releaseList(run.releases),
  ];
  if (isDue) return ["due", `${count(run.n_unreleased)} to release`, body];
  if (run.status === "complete") return ["done", "All released", body];
  return ["", hasCalls(run) && run.releases.length > 0 ? "Final calls released" : "", body];
}
