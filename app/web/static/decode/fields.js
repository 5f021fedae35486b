// What a decode is asked: the results, in one of three ways, and how to read them.

import { SwitchField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { TextField } from "../core/fields.js";
import { Settings, inFold, inRow } from "../core/settings.js";
import { EXPORT_OPTIONS, WORD_OPTIONS } from "../files/options.js";
import { FileReading } from "../files/reading.js";
import { assayFields } from "../parts/assay.js";
import * as calling from "../parts/calling-fields.js";
import { layoutFields } from "../parts/layout.js";
import { ROUNDS_HINT, RoundsField } from "../parts/rounds.js";
import { GridField } from "./grid.js";
import { KeptFileField } from "./kept-file.js";

/** A parameter that is not a number is sent as JSON. */
const flat = (value) => (value === null ? null : JSON.stringify(value));

export function decodeFields(onFile) {
  const note = (text) => h("p", { class: "hint" }, text);
  const assay = assayFields();
  const policy = inFold(
    "Prevalence and confidence",
    [
      inRow(calling.prevalenceField(), new calling.ConfidenceField()),
      note(calling.CONFIDENCE_HINT),
      calling.clearingField(),
      calling.confirmField(),
      new RoundsField(2),
      note(ROUNDS_HINT),
    ],
    { all: true },
  );
  const hint = "An instrument’s export, or a table in CSV, text or Excel.";
  const file = new KeptFileField("file", "Results file", hint, onFile);
  const pasted = new TextField("pasted", "Pasted results", {
    rows: 7,
    hint: "One line for each pool, in order, or pools beside their results. NA is no result.",
  });
  const grid = new GridField();
  const gridCard = h("section", { class: "card stack grid-card" }, grid.element);
  const way = new SwitchField("way", "Results", [
    ["file", "File", file.element],
    ["pasted", "Paste", pasted.element],
    ["grid", "Type", gridCard],
  ]);
  const layout = inFold("Plate layout", [layoutFields(), note("This must be as it was in the picklist.")]);
  const reading = new FileReading(["target", "run", "internal_control", ...EXPORT_OPTIONS]);
  reading.belongTo(file);
  const current = () => ({ file, pasted, grid })[way.value];

  // The layout belongs to the design's bench, and the grid stands beside the form.
  const shown = [assay, way, file, pasted, layout, reading, policy].map((part) => part.element);
  const element = h("div", { class: "settings" }, shown);
  const rules = new Settings([assay, policy], element);
  const all = new Settings([rules, way, file, pasted, grid, reading], element, () =>
    reading.limitTo(way.value === "grid" ? WORD_OPTIONS : null),
  );

  function readResults() {
    if (way.value === "grid") return { results: grid.read(), origin: "" };
    if (way.value === "file") return { results: file.read(), origin: file.file.name };
    if (!pasted.value) pasted.refuse("Paste the pools’ results.");
    // Untrimmed: an empty first line may be a pool with no result.
    return { results: new File([pasted.control.value], "Pasted text"), origin: "Pasted text" };
  }

  function read() {
    const { rounds, ...chosen } = rules.read();
    const { kind, ...own } = chosen.assay;
    const { plate, well_order } = layout.read();
    const options = {
      ...reading.read(),
      ...(way.value === "grid" ? { match: "name" } : { plate, well_order }),
      ...Object.fromEntries(Object.entries(own).map(([name, value]) => [name, flat(value)])),
      ...chosen,
      assay: kind,
      rounds_left: rounds - 1,
    };
    return { ...readResults(), settings: { ...chosen, rounds, reading: reading.read() }, options };
  }

  return {
    element,
    all,
    /** Those that a plan gives. */
    rules,
    file,
    gridCard,
    grid,
    layout,
    reading,
    current,
    read,
    /** Equal for as long as the results themselves are the same. */
    resultsVersion: () => JSON.stringify([way.value, current().version ?? current().value]),
  };
}
