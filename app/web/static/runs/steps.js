// The steps of a run's day, with the one that is due unfolded.

import { download } from "../core/api.js";
import { SelectField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { actions } from "../core/form.js";
import { count, counted } from "../core/format.js";
import { picklistFields } from "../parts/picklist.js";
import { runBench } from "../state/bench.js";
import { designOf } from "./plates.js";
import { hasCalls } from "./status.js";
import { uploadForm } from "./upload.js";

const DUE = {
  awaiting_results: ["Pool", "Results"],
  invalid: ["Results"],
  awaiting_retests: ["Retests"],
  complete: ["Report"],
};

const hint = (text) => h("p", { class: "hint" }, text);

function poolingStep(run) {
  const path = `v1/runs/${run.id}`;
  const picklist = picklistFields(designOf(run), runBench(run.id), run.layout.volume);
  const numbers = [...new Set(designPlates(run))];
  const plate = new SelectField(
    "plate",
    "Set-up of",
    numbers.map((n) => [String(n), `Plate ${n}`]),
  );
  plate.element.hidden = numbers.length === 1;
  const element = h("div", { class: "stack" }, picklist.element, plate.element);
  const entries = [
    ["Download picklist", () => download(`${path}/picklist`, { query: picklist.read() })],
    ["Pooling sheet", () => location.assign(`#/run-sheet/${run.id}`)],
    ["Instrument set-up", () => download(`${path}/setup`, { query: { plate: plate.value } })],
  ];
  element.append(actions(entries, element), hint(`The set-up’s names begin with ${run.code}.`));
  return { element, picklist };
}

const designPlates = (run) =>
  run.pools.filter((pool) => pool.samples.length).map((pool) => pool.plate);

function retestDownloads(run, picklist) {
  const path = `v1/runs/${run.id}/retests`;
  const buttons = actions(
    [
      ["Retest picklist", () => download(`${path}/picklist`, { query: picklist.read() })],
      ["Retest set-up", () => download(`${path}/setup`)],
    ],
    picklist.element,
  );
  return h(
    "div",
    { class: "stack tight" },
    buttons,
    hint("Its format and volume are as under Pool."),
  );
}

function reportDownloads(run) {
  const save = (format) => () => download(`v1/runs/${run.id}/report`, { query: { format } });
  return actions([
    ["Report to print", save("html"), { class: "primary" }],
    ["Report as Excel", save("xlsx")],
    ["Report as CSV", save("csv")],
  ]);
}

/** For each step, [state, a few words]. */
function progress(run) {
  const posted = (event) => run.history.some((entry) => entry.event === event);
  const due = new Set(Object.values(run.targets).flatMap(({ retest }) => retest)).size;
  const settled = ["done", posted("retests") ? "All settled" : "None needed"];
  const byStatus = {
    awaiting_results: { Results: ["due", posted("results") ? "Some plates are in" : ""] },
    invalid: { Results: ["failed", "Invalid"] },
    awaiting_retests: { Retests: ["due", `${count(due)} to test alone`], Report: ["", "Interim"] },
    complete: { Retests: settled, Report: ["due", "Ready"] },
  };
  return {
    Rack: ["done", counted(run.n_samples, "tube")],
    Pool: [posted("results") ? "done" : "due", counted(designPlates(run).length, "pool")],
    Results: ["done", "Decoded"],
    Retests: ["", ""],
    Report: ["", ""],
    ...byStatus[run.status],
  };
}

function step(title, ...children) {
  const words = h("span", { class: "hint" });
  const body = h("div", { class: "stack" }, children);
  const details = h("details", {}, h("summary", {}, h("strong", {}, title), " ", words), body);
  return { title, words, details, element: h("li", {}, details) };
}

export function runSteps(first, onRun) {
  let run = first;
  const pooling = poolingStep(run);
  const results = uploadForm(run, "results", {
    onRun,
    mayCorrect: () => run.status !== "awaiting_results",
  });
  const retests = uploadForm(run, "retests", { onRun, mayCorrect: () => false });
  const [downloads, early] = [
    retestDownloads(run, pooling.picklist),
    hint("First give the results."),
  ];
  const steps = [
    step("Rack", hint("A run’s rack is fixed. If it was the wrong one, start another run.")),
    step("Pool", pooling.element),
    step("Results", results.element),
    step("Retests", early, downloads, retests.element),
    step("Report", reportDownloads(run)),
  ];

  function update(latest) {
    run = latest;
    const states = progress(run);
    for (const { title, words, details, element } of steps) {
      const [state, text] = states[title];
      element.className = state && `step-${state}`;
      details.open = DUE[run.status].includes(title) && state !== "done";
      fill(words, text);
    }
    downloads.hidden = run.status !== "awaiting_retests";
    early.hidden = hasCalls(run);
    retests.element.hidden = !hasCalls(run);
  }
  return {
    element: h(
      "ol",
      { class: "card steps", "aria-label": "Steps" },
      steps.map((each) => each.element),
    ),
    previews: [results.preview, retests.preview],
    update,
  };
}
