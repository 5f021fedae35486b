// What a protocol says.

import { h } from "../core/dom.js";
import { NumberField, TextField } from "../core/fields.js";
import { inFold, inRow, named, settings } from "../core/settings.js";
import { PROTOCOL_OPTIONS } from "../files/options.js";
import { FileReading } from "../files/reading.js";
import { CONFIDENCE_HINT, ConfidenceField, confirmField } from "../parts/calling-fields.js";
import { FileField } from "../parts/file-field.js";
import { layoutFields } from "../parts/layout.js";
import { volumeField } from "../parts/picklist.js";
import { ControlsField, TargetsField } from "./rows.js";

const note = (text) => h("p", { class: "hint" }, text);

function internalControl() {
  const target = new TextField("internal_control", "Internal control", { placeholder: "None" });
  const latest = new NumberField("max_ct", "Its latest Ct", { optional: true, placeholder: "Any" });
  return Object.assign(inRow(target, latest), {
    name: "internal_control",
    read() {
      if (!target.value && latest.value) target.refuse("Name the target that this Ct is for.");
      return target.value ? { target: target.value, max_ct: latest.read() } : null;
    },
    write(control) {
      target.write(control?.target);
      latest.write(control?.max_ct);
    },
  });
}

export function protocolFields(picker) {
  const reading = new FileReading(PROTOCOL_OPTIONS);
  const hint = "It gives the options below their choices, and is not kept.";
  const example = new FileField("", "An export of yours", hint, (file) => reading.look(file));
  return settings([
    inRow(new TextField("name", "Name of the protocol"), picker.element),
    h("h2", {}, "Targets"),
    new TargetsField(),
    h("h2", {}, "Controls"),
    internalControl(),
    note("A well’s negatives count only if its internal control amplified."),
    new ControlsField(),
    note("A plate control has its well on every plate. If it fails, the run gets no calls."),
    h("h2", {}, "Retests"),
    inRow(new ConfidenceField(), confirmField()),
    note(CONFIDENCE_HINT),
    inFold("Plate layout and volume", [
      named("layout", layoutFields(), volumeField("5, or 0.5 for Echo")),
    ]),
    inFold("How exports are read", [example.element, reading, reading.preview]),
  ]);
}
