// What the bench needs for one round: its picklist, pooling sheet and set-up sheet.

import { ApiError, call, download } from "../core/api.js";
import { SelectField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { actions, row } from "../core/form.js";
import { moment } from "../core/format.js";
import { picklistFields } from "../parts/picklist.js";
import { poolingSheet } from "../plan/sheet.js";
import { currentAddress } from "../state/address.js";
import { runBench } from "../state/bench.js";
import { designOf, testsOf } from "./plates.js";

const INSTRUMENT = "qgt.instrument";
const SETUP_FORMATS = {
  csv: "Any use (plain table)",
  cfx: "Bio-Rad CFX",
  quantstudio: "QuantStudio",
  lightcycler480: "LightCycler 480",
};

const pathOf = (run, round) => `v1/runs/${run.id}${round > 1 ? "/retests" : ""}`;

function setupFields(run, round) {
  const format = new SelectField("format", "Set-up for", Object.entries(SETUP_FORMATS));
  const numbers = [...new Set(testsOf(run, round).map(({ plate }) => String(plate)))];
  const plate = new SelectField(
    "plate_number",
    "Plate",
    numbers.map((n) => [n, `Plate ${n}`]),
  );
  plate.element.hidden = numbers.length === 1;
  if (localStorage.getItem(INSTRUMENT) in SETUP_FORMATS)
    format.value = localStorage.getItem(INSTRUMENT);
  format.control.addEventListener("input", () => localStorage.setItem(INSTRUMENT, format.value));
  const query = () => ({
    format: format.value,
    plate_number: numbers.length > 1 ? plate.value : null,
  });
  const save = () => download(`${pathOf(run, round)}/setup`, { query: query() });
  const element = h("div", { class: "stack tight" }, row(format, plate));
  const advice = "Load it into the instrument, so that the export names this run’s tests.";
  element.append(
    actions([["Instrument set-up", save]], element),
    h("p", { class: "hint" }, advice),
  );
  return element;
}

/** The service has the files of the first round, and of the one that is awaited. */
export function benchFiles(run, round) {
  const picklist = picklistFields(designOf(run, round), runBench(run.id, round), run.layout.volume);
  const element = h("div", { class: "stack tight" }, picklist.element);
  const entries = [
    [
      "Download picklist",
      () => download(`${pathOf(run, round)}/picklist`, { query: picklist.read() }),
    ],
    ["Pooling sheet", () => location.assign(`#/run-sheet/${run.id}/${round}`)],
  ];
  element.append(actions(entries, element));
  return [element, setupFields(run, round)];
}

async function loadSheet(id) {
  const round = Number(currentAddress().part) || 1;
  const run = await call(`v1/runs/${id}`);
  if (testsOf(run, round).length === 0) {
    throw new ApiError(404, { detail: `this run has no tests to make in round ${round}` });
  }
  const wells = new Set(run.controls.map(({ name, well }) => `${name} in ${well}`));
  const controls = wells.size ? `Controls, on each plate: ${[...wells].join(", ")}. ` : "";
  return {
    design: designOf(run, round),
    about: `Run ${run.code}, round ${round}. Started ${moment(run.created_at)}. ${controls}`,
    bench: runBench(id, round),
    picklist: `${pathOf(run, round)}/picklist`,
  };
}

export const runSheetView = () => poolingSheet(loadSheet, "run");
