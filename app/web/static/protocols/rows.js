// A protocol's targets and plate controls, as rows of its form.

import { SelectField } from "../core/choices.js";
import { fieldOf, NumberField, TextField } from "../core/fields.js";
import { inRow, settings, when } from "../core/settings.js";
import { TextsField } from "../files/options.js";
import { assayFields } from "../parts/assay.js";
import { prevalenceField } from "../parts/calling-fields.js";
import { RowsField } from "../parts/rows.js";

// As a protocol's only target, it stands for an export's only one.
const UNNAMED = "Target";

class RequiredField extends TextField {
  read() {
    return this.value || this.refuse(`Enter its ${this.label.toLowerCase()}.`);
  }
}

/** So that each row is blamed only for the errors at its own place in the request. */
function placeAt(row, place) {
  for (const each of row.element.querySelectorAll(".field")) fieldOf.get(each).place = place;
}

function targetRow() {
  const title = new RequiredField("name", "Name", { placeholder: "As in the export" });
  const row = settings([inRow(title, prevalenceField()), assayFields()], "stack tight");
  row.write({ assay: { kind: "qpcr" } });
  return Object.assign(row, { title });
}

/** The API keys the targets by name. One that is added starts as a copy of the first. */
export class TargetsField extends RowsField {
  constructor() {
    super("targets", "target", targetRow, 1);
    this.build = () => {
      const row = targetRow();
      if (this.rows.length) row.typed = { ...this.rows[0].typed, name: "" };
      return row;
    };
    this.write({ "": {} });
  }

  read() {
    const targets = new Map();
    for (const row of this.rows) {
      if (this.rows.length === 1) row.title.value ||= UNNAMED;
      const { name, ...target } = row.read();
      if (targets.has(name)) row.title.refuse("Another target has this name.");
      placeAt(row, `targets.${name}.`);
      Object.assign(row.title, { name: `targets.${name}`, place: null });
      targets.set(name, target);
    }
    return Object.fromEntries(targets);
  }

  write(targets) {
    super.write(Object.entries(targets).map(([name, target]) => ({ ...target, name })));
  }
}

const USUAL_CONTROLS = [
  { name: "NEG", well: "H11", expect: "negative" },
  { name: "POS", well: "H12", expect: "positive" },
];

function controlRow(index) {
  const expect = new SelectField("expect", "Must be", [
    ["negative", "Negative"],
    ["positive", "Positive"],
  ]);
  const row = inRow(
    new RequiredField("name", "Name"),
    new RequiredField("well", "Well"),
    expect,
    new TextsField("targets", "For targets", { placeholder: "All" }),
    when(
      () => expect.value === "positive",
      new NumberField("max_ct", "Latest Ct", { optional: true, placeholder: "Any" }),
    ),
  );
  row.write(USUAL_CONTROLS[index] ?? { expect: "positive" });
  return row;
}

export class ControlsField extends RowsField {
  constructor() {
    super("controls", "control", controlRow);
  }

  read() {
    for (const [index, row] of this.rows.entries()) placeAt(row, `controls[${index}]`);
    return super.read();
  }
}
