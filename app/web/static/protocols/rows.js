// A protocol's targets, analytes and plate controls, as rows of its form.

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

export const dyeField = (label = "Dye") => {
  const dye = new TextField("dye", label, { placeholder: "Optional" });
  dye.suggest(["FAM", "VIC", "HEX", "ROX", "Cy5"]);
  return dye;
};

const ctField = (name, label) =>
  new NumberField(name, label, { optional: true, placeholder: "Any" });

/** As the API keys such rows: by their names. */
function byName(rows, list, noun) {
  const entries = new Map();
  for (const row of rows) {
    const { name, ...entry } = row.read();
    if (entries.has(name)) row.title.refuse(`Another ${noun} has this name.`);
    placeAt(row, `${list}.${name}.`);
    Object.assign(row.title, { name: `${list}.${name}`, place: null });
    entries.set(name, entry);
  }
  return Object.fromEntries(entries);
}

const asRows = (entries) => Object.entries(entries).map(([name, entry]) => ({ ...entry, name }));

function targetRow() {
  const title = new RequiredField("name", "Name", { placeholder: "As in the export" });
  const row = settings([inRow(title, prevalenceField(), dyeField()), assayFields()], "stack tight");
  row.write({ assay: { kind: "qpcr" } });
  return Object.assign(row, { title });
}

/** One that is added starts as a copy of the first. */
export class TargetsField extends RowsField {
  constructor() {
    super("targets", "target", targetRow, 1);
    this.build = () => {
      const row = targetRow();
      if (this.rows.length) row.typed = { ...this.rows[0].typed, name: "", dye: "" };
      return row;
    };
    this.write({ "": {} });
  }

  read() {
    if (this.rows.length === 1) this.rows[0].title.value ||= UNNAMED;
    return byName(this.rows, "targets", "target");
  }

  write(targets) {
    super.write(asRows(targets));
  }
}

class JoinedTargetsField extends TextsField {
  read() {
    return super.read() ?? this.refuse("Name its targets, with a semicolon between them.");
  }
}

function analyteRow() {
  const title = new RequiredField("name", "Name", { placeholder: "SARS-CoV-2" });
  const row = inRow(
    title,
    new JoinedTargetsField("targets", "Its targets", { placeholder: "N1; N2" }),
    new SelectField("positive_if", "Positive if", [
      ["any", "Any is positive"],
      ["all", "All are positive"],
    ]),
  );
  return Object.assign(row, { title });
}

export class AnalytesField extends RowsField {
  constructor() {
    super("analytes", "analyte", analyteRow);
    this.control.querySelector(":scope > .actions > button").textContent = "Add an analyte";
  }

  read() {
    return byName(this.rows, "analytes", "analyte");
  }

  write(analytes) {
    super.write(asRows(analytes));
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
      inRow(ctField("min_ct", "Earliest Ct"), ctField("max_ct", "Latest Ct")),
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
