// The steps of a run's day, a round to a step, with the one that is due unfolded.

import { download } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { actions, folded } from "../core/form.js";
import { counted, moment } from "../core/format.js";
import { benchFiles } from "./bench.js";
import { whoDid } from "./entries.js";
import { controlsOf } from "./history.js";
import { testsOf } from "./plates.js";
import { releaseStep } from "./release.js";
import { hasCalls } from "./status.js";
import { uploadForm } from "./upload.js";

const hint = (text) => h("p", { class: "hint" }, text);

function tubesStep({ run }) {
  const having = (test, words) => {
    const { length } = run.samples.filter(test);
    return length > 0 && hint(`${counted(length, "tube")} ${words}.`);
  };
  return [
    "done",
    counted(run.n_samples, "tube"),
    [
      hint(`Source: ${run.history[0].upload.filename ?? "a list of barcodes"}.`),
      having((tube) => Object.keys(tube.priors).length > 0, "with a risk of its own"),
      having((tube) => tube.not_pooled, "not pooled"),
      having((tube) => tube.used_up, "used up"),
    ],
  ];
}

function testsInWords(tests) {
  const { length: pools } = tests.filter(({ samples }) => samples.length > 1);
  const alone = tests.length - pools;
  return [pools > 0 && counted(pools, "pool"), alone > 0 && `${alone} alone`]
    .filter(Boolean)
    .join(", ");
}

/** The state of a round, and a few words. */
function progress(run, round) {
  const tests = testsOf(run, round);
  if (round === 1) {
    if (run.status === "invalid") return ["failed", "Invalid"];
    return [{ awaiting_results: "due", void: "" }[run.status] ?? "done", testsInWords(tests)];
  }
  if (tests.length > 0) return ["due", testsInWords(tests)];
  const made = run.follow_ups.filter((test) => test.round === round);
  if (round <= run.round)
    return ["done", testsInWords([...new Map(made.map((t) => [t.name, t])).values()])];
  return ["", { complete: "Not needed", void: "" }[run.status] ?? "If needed"];
}

function recordOf(run, round) {
  const line = (entry) => {
    const about = [entry.upload.filename ?? "typed", moment(entry.at), whoDid(entry)];
    return h(
      "li",
      {},
      `Entry ${entry.entry}: ${about.filter(Boolean).join(", ")}.`,
      controlsOf(entry),
    );
  };
  const entries = run.history.filter((e) => e.round === round && !e.withdrawn && !e.replaced);
  return entries.length > 0 && h("ul", { class: "round-record hint" }, entries.map(line));
}

function controlsToAdd({ controls }) {
  const wells = [...new Set(controls.map(({ name, well }) => `${name} in ${well}`))];
  return wells.length > 0 && hint(`Controls, on each plate: ${wells.join(", ")}.`);
}

function roundStep(session, round, upload) {
  const { run } = session;
  const [state, words] = progress(run, round);
  const bench = testsOf(run, round).length > 0 && [benchFiles(run, round), controlsToAdd(run)];
  const isReached = round === 1 || (hasCalls(run) && round <= Math.max(run.round, 2));
  const form = session.may("operator") && isReached && upload.element;
  const record = recordOf(run, round);
  if (state === "due") return [state, words, [record, bench, form]];
  const body = [
    record,
    !state && round > 1 && hint("A later round tests again the samples that are still in doubt."),
    state === "done" ? form && folded("Replace the results", form) : form,
    bench && folded("Picklist and sheets", bench),
  ];
  return [state, words, body];
}

function reportStep({ run, path }) {
  const save = (format) => () => download(`${path}/report`, { query: { format } });
  const body = [
    actions([
      ["Report to print", save("html"), { class: "primary" }],
      ["Report as Excel", save("xlsx")],
      ["Report as CSV", save("csv")],
      ["CSV for a LIMS", save("slim")],
    ]),
    hint("The CSV for a LIMS has only the columns that lab software imports."),
  ];
  if (run.status === "complete") return ["due", run.n_unreleased ? "Provisional" : "Ready", body];
  return ["", hasCalls(run) ? "Interim" : "", body];
}

function step(title, [state, words, body]) {
  const summary = h(
    "summary",
    {},
    h("strong", {}, title),
    " ",
    h("span", { class: "hint" }, words),
  );
  const open = state === "due" || state === "failed";
  return h(
    "li",
    { class: state && `step-${state}`, "aria-label": title },
    h("details", { open }, summary, h("div", { class: "stack" }, body)),
  );
}

export function runSteps(session) {
  const element = h("ol", { class: "card steps", "aria-label": "Steps" });
  const previews = h("div", { class: "previews" });
  // They outlast a change to the run, so that a file that was chosen stays chosen.
  const uploads = [];

  function update() {
    while (uploads.length < Math.max(session.run.rounds, session.run.round, 2)) {
      uploads.push(uploadForm(session, uploads.length + 1));
      previews.append(uploads.at(-1).preview);
    }
    fill(
      element,
      step("Tubes", tubesStep(session)),
      uploads.map((upload, at) => step(`Round ${at + 1}`, roundStep(session, at + 1, upload))),
      step("Release", releaseStep(session)),
      step("Report", reportStep(session)),
    );
  }
  return { element, previews, update };
}
