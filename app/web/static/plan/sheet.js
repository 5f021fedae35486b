// A sheet to print and tick off, for pipetting by hand.

import { call } from "../core/api.js";
import { SelectField } from "../core/choices.js";
import { button, fill, h } from "../core/dom.js";
import { attempt, errorLine } from "../core/form.js";
import { count, counted } from "../core/format.js";
import { inRow } from "../core/settings.js";
import { loading } from "../parts/blocks.js";
import * as designs from "../parts/designs.js";
import { layoutFields, wellName } from "../parts/layout.js";
import { volumeField, volumesInWords } from "../parts/picklist.js";
import { table } from "../parts/table.js";
import { benchEditor, designBench } from "../state/bench.js";
import { planAddress } from "../state/sources.js";
import { fetchMoves, movesTable } from "./moves.js";

// Some forty printed pages. A larger design is printed in parts.
const TRANSFERS_PER_PART = 5000;

/** The lines' side, the other side, and for each line the indexes on the other side. */
function sides(design, wells, order) {
  const samples = { noun: "Sample", spots: wells.items, name: designs.sampleName };
  const pools = { noun: "Pool", spots: wells.pools, name: designs.poolName };
  return order === "sample"
    ? [samples, pools, designs.poolsBySample(design)]
    : [pools, samples, design.pools];
}

/** [first, stop) of each part. */
function split(lists) {
  const parts = [[0, 0]];
  let transfers = 0;
  lists.forEach((list, index) => {
    if (transfers >= TRANSFERS_PER_PART) {
      parts.push([index, index]);
      transfers = 0;
    }
    parts.at(-1)[1] += 1;
    transfers += list.length;
  });
  return parts;
}

function transfersTable(design, wells, [own, other, lists], [first, stop]) {
  const transfer = (index) =>
    h(
      "span",
      { class: "transfer" },
      h("strong", {}, wellName(other.spots, index)),
      ` ${other.noun.toLowerCase()} ${other.name(design, index)}`,
    );
  const columns = other.spots.at(-1).plate > 1 ? "transfers with-plates" : "transfers";
  const rows = lists.slice(first, stop).map((list, offset) => [
    h("span", { class: "unbroken" }, own.name(design, first + offset)),
    h("strong", { class: "unbroken" }, wellName(own.spots, first + offset)),
    list.length ? h("div", { class: columns }, list.map(transfer)) : "None",
  ]);
  const action = own.noun === "Sample" ? "Add it to these wells" : "Take from these wells";
  return [
    table("Transfers", [own.noun, "Well", action], rows),
    h("p", { class: "hint" }, `End of the sheet: ${counted(rows.length, own.noun.toLowerCase())}.`),
  ];
}

function sheetHead({ design, about }, wells, part) {
  const layout =
    `Samples on ${wells.source_plate}-well plates and pools on ${wells.plate}-well plates, ` +
    `filled by ${wells.well_order}. ${designs.countingNote(design)}`;
  const blanks = ["Pooled by", "Date", "Checked by"];
  return [
    h("h2", {}, `${designs.designTitle(design)}: ${designs.designSize(design)}`, part),
    h("p", {}, about, layout),
    h("p", {}, volumesInWords(design, wells.volume)),
    h("p", { class: "blanks" }, blanks.map((blank) => h("span", {}, blank))),
  ];
}

/**
 * `load(id)` gives {design, about, bench, picklist}: the last is its path. `back` is the route that the
 * sheet was opened from, unless its address names a plan. `layout` has the fields for it, where it may be chosen.
 */
export function poolingSheet(load, back, layout) {
  const order = new SelectField("order", "One line for each", [
    ["sample", "Sample"],
    ["pool", "Pool"],
    ["12", "Multichannel move, 12 tips"],
    ["8", "Multichannel move, 8 tips"],
  ]);
  const volume = volumeField();
  const part = new SelectField("part", "Part", []);
  const line = errorLine();
  const sheet = h("section", { class: "card stack sheet", "aria-label": "Sheet" });
  const buttons = h(
    "div",
    { class: "actions" },
    button("Print", () => print(), { class: "primary" }),
    button("Back", () => location.assign(backAddress)),
  );
  const choices = inRow(...(layout ? [layout] : []), inRow(order.element, volume, part.element));
  const showBench = benchEditor(choices);
  const controls = h("div", { class: "card stack inputs" }, choices.element, buttons, line);
  const heading = h("h1", { tabindex: "-1" }, "Pooling sheet");
  let [backAddress, source, latest] = ["", null, 0];

  /** The lines as lists of transfers, and what draws a range of them. */
  async function lines(wells, query) {
    if (Number(order.value)) {
      const moves = await fetchMoves(source.picklist, { ...query, channels: order.value });
      return [moves, ([first, stop]) => movesTable(moves.slice(first, stop), first, wells)];
    }
    const both = sides(source.design, wells, order.value);
    return [both[2], (range) => transfersTable(source.design, wells, both, range)];
  }

  async function draw(id) {
    const turn = ++latest;
    fill(sheet, loading("Laying out the sheet…"));
    try {
      if (id) {
        source = null;
        const loaded = await load(id);
        if (turn !== latest) return;
        source = loaded;
        showBench(source.bench);
      }
      const query = { ...layout?.read(), volume: volume.read() };
      const wells = await call(source.picklist, { query: { ...query, format: "json" } });
      const [lists, drawRange] = await lines(wells, query);
      if (turn !== latest) return;
      const parts = split(lists);
      const named = ([first, stop], index) => [String(index), `${count(first + 1)}–${count(stop)}`];
      part.offer(parts.map(named));
      part.element.hidden = parts.length === 1;
      volume.control.placeholder = wells.volume;
      const which = parts.length > 1 && `, part ${Number(part.value) + 1} of ${parts.length}`;
      fill(sheet, sheetHead(source, wells, which), drawRange(parts[part.value]));
    } catch (error) {
      fill(sheet);
      throw error;
    }
  }
  controls.addEventListener("change", () => source && attempt(draw, { line, scope: controls }));

  return {
    element: h("div", { class: "stack narrow" }, heading, controls, sheet),
    show(id, _, query) {
      backAddress = query.plan ? planAddress(query) : `#/${back}/${id}`;
      if (!id) return location.replace(`#/${back}`);
      attempt(() => draw(id), { line, scope: controls });
    },
  };
}

async function loadDesign(id) {
  const design = await call(`v1/designs/${id}`);
  const about = design.name && `Design ${design.id.slice(0, 8)}. `;
  return { design, about, bench: designBench(design.id), picklist: `v1/designs/${id}/picklist` };
}

export const sheetView = () => poolingSheet(loadDesign, "design", layoutFields());
