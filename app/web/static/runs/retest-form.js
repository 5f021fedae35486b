// Retests typed by hand: for each sample, an outcome for any of the run's targets.

import { call } from "../core/api.js";
import { button, fill, h } from "../core/dom.js";
import { Field, InputError, TextField } from "../core/fields.js";
import { attempt, errorLine, Form, row } from "../core/form.js";
import { count } from "../core/format.js";
import { figureOf, outcomeControl, typedOutcome } from "../parts/outcomes.js";
import { keep, recall } from "../state/kept.js";
import { currentOperator } from "./operator.js";

// More than a plate of them come from a file.
const MOST_SHOWN = 96;

function sampleRow({ sample, position }, assays) {
  const fields = assays.map(([target, assay]) => {
    const field = new Field("", target, outcomeControl(assay));
    field.control.setAttribute("aria-label", `${target} of ${sample}`);
    return field;
  });
  const legend = h("legend", {}, sample, " ", h("span", { class: "hint" }, position));
  return {
    sample,
    fields,
    element: h("fieldset", { class: "retest-row" }, legend, row(...fields)),
  };
}

const isTyped = ({ fields }) => fields.some((field) => field.value);

/** The box of the sample and the target that a refusal names. */
function blamedBox({ status, message }, entered) {
  const isNamed = (name) => status === 422 && message.includes(`'${name}'`);
  const { fields } = entered.find(({ sample }) => isNamed(sample)) ?? {};
  return fields?.find(({ label }) => isNamed(label)) ?? fields?.find(({ value }) => value);
}

/** A field belongs to one sample and one target of one run, and is never used for another. */
export function retestForm({ id, targets, internal_control: internal }, onRun) {
  const assays = Object.entries(targets).map(([name, { assay }]) => [name, assay]);
  if (internal) assays.push([internal, assays[0][1]]);
  const list = h("div", { class: "retest-rows" });
  const cut = h("p", { class: "hint" });
  const other = new TextField("", "Another sample", { placeholder: "Its barcode" });
  const rows = new Map();
  let tubes = new Map();

  function rowFor(sample) {
    if (!rows.has(sample)) rows.set(sample, sampleRow(tubes.get(sample), assays));
    return rows.get(sample);
  }

  function keepTyped() {
    const typed = ({ sample, fields }) => [sample, fields.map((field) => field.typed)];
    keep(`retests.${id}`, [...rows.values()].filter(isTyped).map(typed));
  }

  function restoreTyped() {
    for (const [sample, texts] of recall(`retests.${id}`) ?? []) {
      if (!tubes.has(sample)) continue;
      for (const [index, field] of rowFor(sample).fields.entries()) field.typed = texts[index];
    }
  }

  function addOther() {
    if (!tubes.has(other.value)) other.refuse("No sample of this run has that barcode.");
    const { element, fields } = rowFor(other.value);
    list.append(element);
    other.value = "";
    fields[0].focus();
  }

  async function save() {
    const entered = [...rows.values()].filter(isTyped);
    if (!entered.length) throw new InputError(null, "Type the result of at least one retest.");
    const outcomesAt = (index) =>
      entered
        .filter(({ fields }) => fields[index].value)
        .map(({ sample, fields }) => [sample, typedOutcome(fields[index].value)]);
    const outcomes = assays
      .map(([target], index) => [target, Object.fromEntries(outcomesAt(index))])
      .filter(([, given]) => Object.keys(given).length);
    const json = { outcomes: Object.fromEntries(outcomes), operator: currentOperator() };
    const run = await call(`v1/runs/${id}/retests`, { json }).catch((error) => {
      throw Object.assign(error, { source: blamedBox(error, entered) });
    });
    for (const { sample } of entered) rows.delete(sample);
    keepTyped();
    onRun(run);
  }

  const line = errorLine();
  const add = button("Add", () => attempt(addOther, { line, scope: form.element }));
  other.control.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    add.click();
  });
  const isCt = assays.some(([, assay]) => figureOf(assay) === "Ct");
  const hint = `The marked results are needed. ${isCt ? "0 is no amplification, and a" : "A"} blank is not sent.`;
  const form = new Form("Save the retests", save, [
    h("h2", { class: "lead-in" }, "Enter retests"),
    h("p", { class: "hint" }, hint),
    list,
    cut,
    h("div", { class: "finder" }, other.element, add),
    line,
  ]);
  form.element.classList.add("retest-form");
  list.addEventListener("input", keepTyped);

  /** What was typed and not yet saved stays. */
  function update(run) {
    tubes = new Map(run.samples.map((tube) => [tube.sample, tube]));
    restoreTyped();
    const wanted = Object.entries(run.targets).map(([name, { retest }]) => [name, new Set(retest)]);
    const needs = (sample) => wanted.filter(([, set]) => set.has(sample)).map(([name]) => name);
    const due = [...tubes.keys()].filter((sample) => needs(sample).length);
    for (const [sample, each] of rows) if (!isTyped(each)) rows.delete(sample);
    for (const sample of due.slice(0, MOST_SHOWN)) rowFor(sample);
    for (const { sample, fields } of rows.values()) {
      const needed = [...needs(sample), internal];
      for (const field of fields)
        field.element.classList.toggle("due", needed.includes(field.label));
    }
    fill(
      list,
      [...rows.values()].map(({ element }) => element),
    );
    fill(
      cut,
      due.length > MOST_SHOWN && `${count(due.length - MOST_SHOWN)} more will follow these.`,
    );
  }
  return { element: form.element, update };
}
