// The choice of an assay, with the numbers that it needs. Both come from the service's table.

import { SelectField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { DECIMAL, NumberField, PercentField, TextField } from "../core/fields.js";
import { percent } from "../core/format.js";
import { foldedFields } from "../core/settings.js";
import { ASSAYS } from "../tables.js";
import { LoadsField, loadsInWords } from "./loads-field.js";

class MatrixField extends TextField {
  read() {
    if (!this.value) this.refuse("Enter the matrix, one line for each count.");
    return this.value.split(/\n+/).map((line, row) =>
      line.trim().split(/[\s;]+|,\s+/).map((cell) => {
        if (!DECIMAL.test(cell)) this.refuse(`Line ${row + 1}: “${cell}” is not a number.`);
        return Number(cell.replace(",", "."));
      }),
    );
  }

  write(matrix) {
    this.value = matrix.map((line) => line.join(" ")).join("\n");
  }
}

// For each style of field: its control, and its value in words.
const STYLES = {
  number: { control: NumberField, words: String },
  percent: { control: PercentField, words: (share) => percent(share, 6), mayBeAll: true, mayBeNone: true },
  loads: { control: LoadsField, words: loadsInWords },
  matrix: {
    control: MatrixField,
    rows: 3,
    placeholder: "0.98 0.02\n0.05 0.95",
    hint: "A line for each true count from 0: the probability of each result, between spaces.",
  },
};

function build({ name, label, style, hint, required, default: value }) {
  const { control: Control, ...options } = STYLES[style];
  const optional = !required && value === null;
  const field = new Control(name, label, { hint, optional, placeholder: optional && "None", ...options });
  if (value !== null) field.write(value);
  field.element.classList.toggle("half", style === "percent");
  return field;
}

const MOST_UNFOLDED = 3;

export function assayFields() {
  const options = Object.entries(ASSAYS).map(([kind, { title }]) => [kind, title]);
  const kind = new SelectField("assay", "Assay", options, { hint: " " });
  // Assays that describe a field alike share its control, so that what was typed carries over.
  const described = Object.values(ASSAYS).flatMap((assay) => assay.fields);
  const controls = new Map(described.map((field) => [JSON.stringify(field), build(field)]));
  const fields = [...controls.values()];
  const used = () => ASSAYS[kind.value].fields.map((field) => controls.get(JSON.stringify(field)));
  const usual = fields.map((field) => field.typed);
  const details = foldedFields("Assay details", h("div", { class: "halves" }, fields.map((f) => f.element)));
  const numbers = details.element;
  function update() {
    kind.element.querySelector(".hint").textContent = ASSAYS[kind.value].advice;
    for (const field of fields) field.element.hidden = !used().includes(field);
    numbers.hidden = !used().length;
    numbers.open = numbers.firstChild.hidden = used().length <= MOST_UNFOLDED;
    details.update();
  }
  /** What `assay` leaves out takes its default, and not what an earlier assay had. */
  function set(assay, setField) {
    fields.forEach((field, index) => (field.typed = usual[index]));
    if (Object.hasOwn(ASSAYS, assay.kind)) kind.value = assay.kind;
    for (const field of used()) if (field.name in assay) setField(field, assay[field.name]);
    update();
  }
  kind.control.addEventListener("input", update);
  update();

  return {
    element: h("div", { class: "stack" }, kind.element, numbers),
    name: "assay",
    kind,
    read: () => ({
      kind: kind.value,
      ...Object.fromEntries(used().map((field) => [field.name, field.read()])),
    }),
    write: (assay) => set(assay, (field, value) => field.write(value)),
    get typed() {
      return { kind: kind.value, ...Object.fromEntries(used().map((f) => [f.name, f.typed])) };
    },
    set typed(assay) {
      set(assay, (field, text) => (field.typed = text));
    },
  };
}

export function describeAssay(assay) {
  const { outcomes, fields } = ASSAYS[assay.kind];
  const numbers = fields
    .filter(({ name, style }) => STYLES[style].words && (assay[name] ?? null) !== null)
    .map(({ name, label, style }) => `${label}: ${STYLES[style].words(assay[name])}`);
  return numbers.length ? `${outcomes} (${numbers.join(", ")})` : outcomes;
}
