// The three files of a fit, and the options that settle how they are read.

import { given } from "../core/api.js";
import { button, h } from "../core/dom.js";
import { folded, row } from "../core/form.js";
import { OfferedField } from "../files/offered.js";
import { optionFields } from "../files/options.js";
import { FileField } from "../parts/file-field.js";

const FILES = [
  ["standards", "Standards", "An instrument’s export, or a table of copies and Cts."],
  ["pairs", "Pairs", "Positives tested alone and pooled: sample, pool size, single Ct, pool Ct."],
  ["positives", "Past positives", "A column of Cts. Give 30 or more, weak ones included."],
];

// Each appears once the service asks for it, with the service's choices.
const ASKED = {
  target: "Target",
  sheet: "Sheet",
  column: "Standards’ Ct column",
  copies_column: "Copies column",
  pool_size_column: "Pool size column",
  single_ct_column: "Single Ct column",
  pool_ct_column: "Pool Ct column",
  positives_column: "Positives’ Ct column",
};

const asChoices = (values) => values.map((value) => [value, value]);

/** `onChange` is called when a file is taken or removed, or an option is set. */
export function fitFiles(onChange) {
  const asked = Object.entries(ASKED).map(
    ([name, label]) => new OfferedField(name, label, asChoices, [["", "Automatic"]]),
  );
  const options = optionFields(["negative", "no_result", "valid", "blank"]).filter(
    ({ name }) => !(name in ASKED),
  );
  const files = FILES.map(([name, label, hint]) => new FileField(name, label, hint, changed));
  const removers = files.map((field) =>
    button(`Remove the ${field.label.toLowerCase()}`, () => {
      field.clear();
      field.focus();
      changed();
    }),
  );

  function changed() {
    for (const [at, { file }] of files.entries()) removers[at].hidden = !file;
    for (const field of asked) field.element.hidden = !field.value;
    onChange();
  }

  for (const field of [...asked, ...options]) field.control.addEventListener("change", onChange);
  for (const element of [...removers, ...asked.map((field) => field.element)])
    element.hidden = true;

  return {
    element: h(
      "div",
      { class: "stack" },
      files.map((field, at) => [field.element, removers[at]]),
      asked.map((field) => field.element),
      folded("Reading options", row(...options)),
    ),
    held: () => files.filter((field) => field.file),
    body() {
      const body = new FormData();
      for (const { name, file } of this.held()) body.append(name, file, file.name);
      if (this.held().length === 0) files[0].refuse("Choose at least one of the three files.");
      const values = Object.fromEntries([...asked, ...options].map((f) => [f.name, f.value]));
      for (const [name, value] of given(values)) body.append(name, value);
      return body;
    },
    offer({ parameter, values }) {
      const field = asked.find(({ name }) => name === parameter);
      field?.offerFrom(values);
      if (field) field.element.hidden = false;
    },
  };
}
