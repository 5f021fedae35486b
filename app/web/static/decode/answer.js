// Lays out a decoded plate: the sentence, the maps, the list and the report.

import { h } from "../core/dom.js";
import { actions, folded } from "../core/form.js";
import { counted, percent, sentence } from "../core/format.js";
import { optionsInWords } from "../files/preview.js";
import { describeAssay } from "../parts/assay.js";
import { card, lines, notice } from "../parts/blocks.js";
import { retestRule } from "../parts/calling-fields.js";
import { countingNote, designSize, designTitle } from "../parts/designs.js";
import { pagedTable } from "../parts/table.js";
import { address } from "../state/address.js";
import { maps } from "./maps.js";
import { sampleList } from "./sample-list.js";
import { selectionCard } from "./selection.js";
import { verdict } from "./verdict.js";

/** Where the file puts every pool in a well of its own, the map follows it, not the picklist. */
function withFileWells(wells, { read }) {
  const firsts = read.wells.map(([first]) => first);
  const within = (pattern) => firsts.every((well) => pattern.test(well));
  const usable = within(/^[A-P]([1-9]|1\d|2[0-4])$/) && new Set(firsts).size === firsts.length;
  if (!usable) return wells;
  const plate = within(/^[A-H]([1-9]|1[0-2])$/) ? 96 : 384;
  return { ...wells, plate, pools: firsts.map((well) => ({ plate: 1, well })) };
}

function leftOut(rows) {
  const cells = ({ name, well, value, place }) => [name ?? "–", well ?? "–", value || "–", place];
  const list = pagedTable("Rows left out", ["Name", "Well", "Value", "Place"], cells, 10);
  list.show(rows);
  return folded(`${counted(rows.length, "row")} left out, such as controls`, list.element);
}

function provenance({ design, answer, assay }, { origin, settings }) {
  const chances = answer.posteriors ? ` The probabilities are ${answer.posterior_kind}.` : "";
  const entries = [
    ["Design", `${designTitle(design)}, ${designSize(design)}. ${countingNote(design)}`],
    ["Results", origin ? `${origin}. ${answer.read.description}` : "Typed into the grid."],
    ["Reading options", optionsInWords(settings.reading) || "None."],
    ["Assay", sentence(describeAssay(assay))],
    ["Prevalence", `${percent(answer.prevalence)}, ${settings.prevalence === null ? "estimated" : "as given"}.`],
    ["Retested", retestRule(settings)],
    ["Status", sentence(answer.status) + chances],
  ];
  return card(
    "How this was read",
    lines(entries),
    answer.read.ignored.length > 0 && leftOut(answer.read.ignored),
    h("p", { class: "needs-operator" }, h("a", { href: address("new-protocol", "", { decode: design.id }) }, "Keep these settings in a protocol")),
  );
}

/** The two maps and the card of what is selected in them, which all follow each other. */
export function explorer(plate, wells) {
  const select = {
    sample(index) {
      drawn.markSample(index);
      selection.showSample(index);
    },
    pool(index) {
      drawn.markPool(index);
      selection.showPool(index);
    },
  };
  const drawn = maps(plate, wells, select);
  const selection = selectionCard(plate, wells, select);
  const panels = h("div", { class: "maps" }, drawn.samplesPanel, drawn.poolsPanel);
  return { panels, selection, select };
}

/** `source` is {origin, settings, setAside}: the results' origin, what was asked, unused retests. */
export function answerCards(plate, picklistWells, { source, retests, saveReport }) {
  const wells = withFileWells(picklistWells, plate.answer);
  const { panels, selection, select } = explorer(plate, wells);
  const selectAndShow = (index) => {
    select.sample(index);
    selection.element.scrollIntoView({ block: "nearest" });
  };
  const reports = actions([
    ["Report as Excel", () => saveReport("xlsx"), { class: "needs-fresh" }],
    ["Report as CSV", () => saveReport("csv"), { class: "needs-fresh" }],
  ]);
  const subject = [designTitle(plate.design), source.origin, `confidence ${percent(source.settings.confidence, 6)}`].filter(Boolean).join(" · ");
  const aside = counted(source.setAside, "retest result");
  return [
    verdict(plate),
    source.setAside > 0 && notice("info", `Left out: ${aside} for another target, run or assay.`),
    h("div", { class: "spread" }, h("p", { class: "hint" }, subject), reports),
    retests.roundCards(plate),
    panels,
    selection.element,
    sampleList(plate, wells, { sample: selectAndShow }, retests),
    provenance(plate, source),
  ];
}
