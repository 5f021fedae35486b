// What a protocol says.

import { SelectField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { NumberField, TextField } from "../core/fields.js";
import { inFold, inRow, named, settings } from "../core/settings.js";
import { PROTOCOL_OPTIONS } from "../files/options.js";
import { FileReading } from "../files/reading.js";
import { CONFIDENCE_HINT, ConfidenceField, checkFields } from "../parts/calling-fields.js";
import { FileField } from "../parts/file-field.js";
import { layoutFields } from "../parts/layout.js";
import { volumeField } from "../parts/picklist.js";
import { ROUNDS_HINT, RoundsField } from "../parts/rounds.js";
import { AnalytesField, ControlsField, dyeField, TargetsField } from "./rows.js";

const note = (text) => h("p", { class: "hint" }, text);

function internalControl() {
  const target = new TextField("internal_control", "Internal control", { placeholder: "None" });
  const latest = new NumberField("max_ct", "Its latest Ct", { optional: true, placeholder: "Any" });
  const dye = dyeField("Its dye");
  return Object.assign(inRow(target, latest, dye), {
    name: "internal_control",
    read() {
      if (!target.value && latest.value) target.refuse("Name the target that this Ct is for.");
      if (!target.value && dye.value) target.refuse("Name the target that this dye is for.");
      return target.value ? { target: target.value, max_ct: latest.read(), dye: dye.read() } : null;
    },
    write(control) {
      target.write(control?.target);
      latest.write(control?.max_ct);
      dye.write(control?.dye);
    },
  });
}

const releaseField = () =>
  new SelectField("release", "Results are released", [
    ["automatic", "As soon as each is called"],
    ["manual", "When a reviewer releases them"],
  ]);

/** `design` and `checksCost` are elements, which the view keeps up to date. */
export function protocolFields(design, checksCost) {
  const reading = new FileReading(PROTOCOL_OPTIONS);
  const hint = "It gives the options below their choices, and is not kept.";
  const example = new FileField("", "An export of yours", hint, (file) => reading.look(file));
  return settings([
    inRow(new TextField("name", "Name of the protocol"), design),
    h("h2", {}, "Targets"),
    new TargetsField(),
    new AnalytesField(),
    note(
      "An analyte gives one call for several targets, such as two genes of one " +
        "virus. If it needs all of them, a sample with only some is retested, and may end as " +
        "inconclusive.",
    ),
    h("h2", {}, "Controls"),
    internalControl(),
    note("A well’s negatives count only if its internal control amplified."),
    new ControlsField(),
    note("A plate control has its well on every plate. If it fails, the run gets no calls."),
    h("h2", {}, "Retests"),
    new RoundsField(2),
    note(ROUNDS_HINT),
    new ConfidenceField(),
    note(CONFIDENCE_HINT),
    inRow(...checkFields()),
    checksCost,
    h("h2", {}, "Release"),
    releaseField(),
    note("Your lab software gets only released results. A report marks the others as provisional."),
    inFold("Plate layout and volume", [
      named("layout", layoutFields(), volumeField("5, or 0.5 for Echo")),
    ]),
    inFold("How exports and racks are read", [example.element, reading, reading.preview]),
  ]);
}
