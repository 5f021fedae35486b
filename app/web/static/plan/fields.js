// What the planner is asked.

import { SwitchField, TickField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { PercentField, TextField, WholeField } from "../core/fields.js";
import { inRow, settings, when } from "../core/settings.js";
import { assayFields } from "../parts/assay.js";
import { CHECKS_HINT, NO_CHECKS, checkFields } from "../parts/calling-fields.js";
import { ROUNDS_HINT, RoundsField } from "../parts/rounds.js";
import { ASSAYS } from "../tables.js";

// Past this, sending a label for each sample would outweigh counting from 1.
const MOST_NUMBERED = 200_000;

export const numberedItems = (n) =>
  n <= MOST_NUMBERED ? Array.from({ length: n }, (_, index) => String(index + 1)) : null;

function readLabels(field) {
  const lines = field.control.value.trimEnd().split("\n");
  const firstLine = new Map();
  if (!field.value) field.refuse("Paste the labels, one on each line.");
  lines.forEach((line, index) => {
    const [label, place] = [line.trim(), `Line ${index + 1}`];
    // Skipping a gap would move every later sample into the wrong well.
    if (!label) field.refuse(`${place} is empty: remove it, or give that sample a label.`);
    if (label.includes("\t")) field.refuse(`${place} has several columns: paste only the labels.`);
    if (firstLine.has(label)) {
      field.refuse(`${place}: “${label}” is already on line ${firstLine.get(label)}.`);
    }
    firstLine.set(label, index + 1);
  });
  return [...firstLine.keys()];
}

/** A number of samples, a range or their labels: the API's `n_items`, `min_items` and `items`. */
function sampleFields(rounds) {
  const fewest = new WholeField("min_items", "Fewest tubes", { value: 1 });
  const most = new WholeField("most_items", "Most tubes", { value: 96 });
  const about = h("p", { class: "hint" }, "Each run then gets pools made for the tubes that it has.");
  const range = settings([inRow(fewest, most), about], "stack tight");
  const number = new WholeField("n_items", "Number of samples", { value: 96 });
  const labels = new TextField("items", "Sample labels", {
    rows: 6,
    hint: "One on each line, in the order of their wells.",
  });
  const source = new SwitchField("samples", "Samples", [
    ["number", "A number", number.element],
    ["range", "A range", range.element],
    ["labels", "Pasted labels", labels.element],
  ]);
  source.control.classList.add("uneven");
  source.control.addEventListener("input", () => {
    if (source.value === "range") rounds.write(Math.max(2, rounds.read()));
  });
  function readRange() {
    const [min_items, n_items] = [fewest.read(), most.read()];
    if (min_items > n_items) fewest.refuse("The fewest tubes cannot be more than the most.");
    if (rounds.read() === 1) rounds.refuse("A plan for a range of tubes needs two rounds or more.");
    return { min_items, n_items, items: numberedItems(n_items) };
  }
  const group = settings([source, number, range, labels]);
  most.name = "n_items"; // kept under a name of its own, but blamed under the API's
  return Object.assign(group, {
    read() {
      if (source.value === "range") return readRange();
      const items = source.value === "labels" ? readLabels(labels) : numberedItems(number.read());
      return { n_items: items?.length ?? number.read(), items };
    },
    write({ n_items, min_items, items }) {
      if (n_items === undefined) return;
      const labelled = items?.some((label, index) => label !== String(index + 1));
      source.value = min_items ? "range" : labelled ? "labels" : "number";
      if (labelled) labels.value = items.join("\n");
      number.write(n_items);
      range.write({ min_items, most_items: n_items });
    },
  });
}

export function planFields() {
  const [assay, rounds] = [assayFields(), new RoundsField()];
  const least = (name, label, value) => new PercentField(name, label, { value, mayBeAll: true });
  const note = (text) => h("p", { class: "hint" }, text);
  const form = settings([
    sampleFields(rounds),
    new PercentField("prevalence", "Prevalence", {
      value: 2,
      hint: "The share of samples that you expect to be positive.",
    }),
    assay,
    rounds,
    when(
      () => rounds.read() === 1,
      new PercentField("max_failure_rate", "Plates with a wrong call", {
        value: 1,
        hint: "At most, before any retests.",
      }),
    ),
    when(
      () => rounds.read() > 1,
      note(ROUNDS_HINT),
      least("min_sensitivity", "Least sensitivity", 95),
      least("min_specificity", "Least specificity", 99.5),
      ...checkFields(),
      note(`${CHECKS_HINT} The plan shows what they cost.`),
      new TickField("by_hand", "Only arrays and Dorfman’s pools"),
    ),
    h("h2", {}, "Upper limits"),
    inRow(
      new WholeField("max_pool_size", "Samples per pool", { value: 32 }),
      new WholeField("max_pools_per_item", "Pools per sample", { value: 5 }),
    ),
    new TextField("name", "Name of the plan", { placeholder: "Optional" }),
  ]);
  const change = form.write.bind(form);
  /** A whole request. What it leaves out takes the API's default, which may not be the form's. */
  function write(request) {
    form.reset();
    change({ ...(request.rounds > 1 && NO_CHECKS), ...request });
  }
  // One round of tests that can err cannot give a perfect plate cheaply.
  function suitRounds() {
    const isOneEnough = ASSAYS[assay.kind.value].exact && form.typed.samples !== "range";
    change({ rounds: isOneEnough ? 1 : Math.max(2, rounds.read()) });
  }
  assay.kind.control.addEventListener("input", suitRounds);
  return Object.assign(form, { write, change, suitRounds });
}
