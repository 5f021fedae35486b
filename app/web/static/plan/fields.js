// What the planner is asked.

import { SwitchField, TickField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { PercentField, TextField, WholeField } from "../core/fields.js";
import { inRow, settings, when } from "../core/settings.js";
import { assayFields } from "../parts/assay.js";
import { confirmField } from "../parts/calling-fields.js";
import { RoundsField } from "../parts/rounds.js";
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

/** A number of samples or their labels, which the API takes as `n_items` and `items`. */
function sampleFields() {
  const number = new WholeField("n_items", "Number of samples", { value: 96 });
  const labels = new TextField("items", "Sample labels", {
    rows: 6,
    hint: "One on each line, in the order of their wells.",
  });
  const source = new SwitchField("samples", "Samples", [
    ["number", "A number", number.element],
    ["labels", "Pasted labels", labels.element],
  ]);
  return Object.assign(settings([source, number, labels]), {
    read() {
      const items = source.value === "labels" ? readLabels(labels) : numberedItems(number.read());
      return { n_items: items?.length ?? number.read(), items };
    },
    write({ n_items, items }) {
      if (n_items === undefined) return;
      const labelled = items?.some((label, index) => label !== String(index + 1));
      source.value = labelled ? "labels" : "number";
      if (labelled) labels.value = items.join("\n");
      number.write(n_items);
    },
  });
}

export function planFields() {
  const [assay, rounds] = [assayFields(), new RoundsField()];
  const least = (name, label, value) => new PercentField(name, label, { value, mayBeAll: true });
  const form = settings([
    sampleFields(),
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
      least("min_sensitivity", "Least sensitivity", 95),
      least("min_specificity", "Least specificity", 99.5),
      confirmField(),
      new TickField("by_hand", "Only arrays and Dorfman’s pools"),
    ),
    h("h2", {}, "Upper limits"),
    inRow(
      new WholeField("max_pool_size", "Samples per pool", { value: 32 }),
      new WholeField("max_pools_per_item", "Pools per sample", { value: 5 }),
    ),
    new TextField("name", "Name of the plan", { placeholder: "Optional" }),
  ]);
  // One round of tests that can err cannot give a perfect plate cheaply.
  function suitRounds() {
    form.write({ rounds: ASSAYS[assay.kind.value].exact ? 1 : Math.max(2, rounds.read()) });
  }
  assay.kind.control.addEventListener("input", suitRounds);
  return Object.assign(form, { suitRounds });
}
