// Every parameter that says how a file is read, as a field. Most offer what the file itself holds.

import { TextField } from "../core/fields.js";
import { detectedChoice } from "../parts/reading-fields.js";
import { ColumnsField, columnsOf, listOf, numberedColumns, OfferedField } from "./offered.js";

/** Several texts, between semicolons. */
export class TextsField extends TextField {
  get value() {
    const texts = this.control.value.split(";").map((text) => text.trim());
    return texts.filter(Boolean);
  }

  set value(texts) {
    this.control.value = (texts ?? []).join("; ");
  }

  read() {
    return this.value.length ? this.value : null;
  }

  choose(text) {
    this.value = [...this.value, text];
  }

  offerFrom({ rows = [] }) {
    this.suggest([...new Set(rows.flat().filter((cell) => /\p{L}/u.test(cell)))]);
  }
}

const AUTOMATIC = ["", "Automatic"];
const offered =
  (label, list, ...fixed) =>
  (name) =>
    new OfferedField(name, label, listOf(list), [AUTOMATIC, ...fixed]);
const heading = (label) => (name) => new OfferedField(name, label, columnsOf, [AUTOMATIC]);
const headings = (label, name, none) => () => new ColumnsField(name, label, none);
const choice = (label, options) => (name) => detectedChoice(name, label, Object.entries(options));
const texts = (label) => (name) => new TextsField(name, label, { placeholder: "One; another" });

const OPTIONS = {
  target: offered("Target", "targets"),
  run: offered("Run", "runs"),
  internal_control: offered("Internal control", "targets", ["none", "None"]),
  exported_control: () =>
    offered("Internal control in the export", "targets", ["none", "None"])("internal_control"),
  column: heading("Results column"),
  pool_column: heading("Pool column"),
  item_column: heading("Sample column"),
  well_column: heading("Well column"),
  plate_column: heading("Plate column"),
  target_column: heading("Target column"),
  status_column: heading("Status column"),
  priors_column: (name) =>
    new OfferedField(name, "Column of risks", numberedColumns, [["", "None"]]),
  priors_target: (name) =>
    new OfferedField(name, "Risks are of", listOf("targets"), [["", "Every target"]]),
  round: offered("Round", "rounds"),
  ignore_column: headings("Columns to ignore", "ignore_column", "None"),
  // A design may spread its pools, or its samples, over several columns.
  pool_columns: headings("Pool columns", "pool_column", "Automatic"),
  item_columns: headings("Sample columns", "item_column", "Automatic"),
  negative: texts("Means negative"),
  positive: texts("Means positive"),
  no_result: texts("Means no result"),
  valid: texts("Harmless flags"),
  blank: choice("A blank means", { negative: "Negative", no_result: "No result" }),
  match: choice("Match pools by", { name: "Name", well: "Well" }),
  replicates: choice("Repeated pools", { true: "Replicates" }),
  others: choice("Other runs’ wells", { ignore: "Ignore" }),
  no_read: choice("A rack’s no-read is", { empty: "An empty position" }),
  layout: choice("Layout", {
    matrix: "0/1 matrix",
    pairs: "Pairs",
    members: "Labelled lists",
    unnamed: "Unlabelled lists",
    alist: "alist",
  }),
  cells: choice("Cells hold", { labels: "One label each", lists: "Lists and ranges" }),
  rows: choice("Each row is", { pools: "A pool", items: "A sample" }),
  sheet: offered("Sheet", "sheets"),
  delimiter: choice("Separator", {
    comma: "Comma",
    semicolon: "Semicolon",
    tab: "Tab",
    pipe: "Pipe",
    space: "Space",
  }),
  encoding: (name) => new TextField(name, "Encoding", { placeholder: "Automatic" }),
};

/** The options that say what a word means, which hold for typed results too. */
export const WORD_OPTIONS = ["negative", "positive", "no_result"];

/** The parameters that describe an instrument's export, whichever target is wanted of it. */
export const EXPORT_OPTIONS = [
  ...["column", "pool_column", "item_column", "well_column", "plate_column", "target_column"],
  ...["status_column", "ignore_column", "negative", "positive", "no_result", "valid", "blank"],
  ...["match", "replicates"],
];

export const DESIGN_OPTIONS = [
  ...["layout", "rows", "cells"],
  ...["pool_columns", "item_columns", "well_column", "plate_column", "ignore_column"],
];

export const SOURCE_OPTIONS = ["sheet", "delimiter", "encoding"];

export const RUN_OPTIONS = ["exported_control", ...EXPORT_OPTIONS];

export const PROTOCOL_OPTIONS = [...RUN_OPTIONS, "no_read"];

/** Of the options that an entry of a run's history was read with, those that a protocol can keep. */
export function keptByProtocol({ event, upload }) {
  const ofExports = ["internal_control", ...EXPORT_OPTIONS, ...SOURCE_OPTIONS];
  const names = event === "created" ? ["no_read"] : ofExports;
  const options = Object.entries(upload?.parameters ?? {});
  return Object.fromEntries(options.filter(([name]) => names.includes(name)));
}

/** The fields of those names, and those that any file has. */
export const optionFields = (names) =>
  [...names, ...SOURCE_OPTIONS].map((name) => OPTIONS[name](name));
