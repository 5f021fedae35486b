// The form that gives a run an instrument's export, of its pools or of its retests.

import { call, multipart } from "../core/api.js";
import { SelectField } from "../core/choices.js";
import { TextField } from "../core/fields.js";
import { Form } from "../core/form.js";
import { RUN_OPTIONS } from "../files/options.js";
import { FileReading } from "../files/reading.js";
import { FileField } from "../parts/file-field.js";
import { currentOperator } from "./operator.js";

const KINDS = {
  results: { label: "Export of the pools", verb: "Decode the export", options: [] },
  retests: {
    label: "Export of the retests",
    verb: "Read the retests",
    options: ["target"],
  },
};

/** A file is sent as soon as it is dropped, unless `mayCorrect()`: that is worth a note. */
export function uploadForm(run, kind, { onRun, mayCorrect }) {
  const { label, verb, options } = KINDS[kind];
  const reading = new FileReading([...options, "others", ...RUN_OPTIONS], {
    targets: Object.keys(run.targets),
  });
  const file = new FileField("file", label, null, (taken) =>
    mayCorrect() ? reading.look(taken) : form.submit(),
  );
  reading.belongTo(file);
  const note = new TextField("note", "Note", { placeholder: "Optional: why it was repeated" });
  const numbers = Array.from({ length: run.pools.at(-1).plate }, (_, index) => String(index + 1));
  const plates = [["", "Automatic"], ...numbers.map((number) => [number, `Plate ${number}`])];
  const plate = new SelectField("plate_number", "It is of", plates);
  plate.element.hidden = kind === "retests" || numbers.length === 1;

  async function send() {
    const taken = file.read();
    const fields = { operator: currentOperator(), note: note.value, filename: taken.name };
    const body = multipart(taken, { ...reading.read(), ...fields, plate_number: plate.value });
    const latest = await reading.follow(taken, call(`v1/runs/${run.id}/${kind}`, body));
    if (file.file === taken) {
      file.clear();
      reading.look(null);
    }
    [note.value, plate.value] = ["", ""];
    onRun(latest);
  }

  const children = [plate.element, file.element, note.element, reading.element];
  const form = new Form(verb, send, children, { fallback: () => file });
  form.element.classList.remove("card");
  return { element: form.element, preview: reading.preview };
}
