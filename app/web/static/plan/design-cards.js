// A stored design: what it is, and the files that take it to the bench.

import { call, download } from "../core/api.js";
import { button, fill, h } from "../core/dom.js";
import { actions, attempt, errorLine, folded } from "../core/form.js";
import { count, listing } from "../core/format.js";
import { bullets, card, facts, notice } from "../parts/blocks.js";
import { countingNote, designTitle, poolName, poolsBySample, sampleName } from "../parts/designs.js";
import { layoutFields } from "../parts/layout.js";
import { picklistFields } from "../parts/picklist.js";
import { pagedTable } from "../parts/table.js";
import { address } from "../state/address.js";
import { benchEditor, designBench } from "../state/bench.js";

const FRESH = { class: "needs-fresh" };

function sizeRange(lists) {
  const sizes = lists.map((list) => list.length).sort((a, b) => a - b);
  return sizes[0] === sizes.at(-1) ? count(sizes[0]) : `${sizes[0]} to ${sizes.at(-1)}`;
}

function members(design, open) {
  const cells = (pool) => {
    const names = design.pools[pool].map((sample) => sampleName(design, sample));
    return [h("span", { class: "unbroken" }, poolName(design, pool)), listing(names, 64)];
  };
  const list = pagedTable("Pools and their samples", ["Pool", "Samples"], cells, 6);
  list.show([...design.pools.keys()]);
  return Object.assign(folded("Pools and their samples", list.element), { open });
}

const goTo = (hash) => () => location.assign(hash);

function summaryCard(design, showMembers, source) {
  const save = (format) => () => download(`v1/designs/${design.id}/export`, { query: { format } });
  // A plan's figures already allow for its design's weaknesses, and a lab cannot mend them.
  const warnings = source.plan ? [] : design.warnings;
  return card(
    designTitle(design),
    facts([
      ["Samples", count(design.n_items)],
      ["Pools", count(design.n_pools)],
      ["Samples per pool", sizeRange(design.pools)],
      ["Pools per sample", sizeRange(poolsBySample(design))],
      design.name && ["Design", design.id.slice(0, 8)],
    ].filter(Boolean)),
    warnings.length > 0 && notice("caution", bullets(warnings)),
    countingNote(design) && notice("info", countingNote(design)),
    members(design, showMembers),
    actions([
      ["Make a protocol", goTo(address("new-protocol", "", { ...source, design: design.id })), { class: "primary needs-fresh needs-operator" }],
      ["Decode its results", goTo(address("decode", design.id, source)), FRESH],
      ["Design as CSV", save("csv"), FRESH],
      ["Design as Excel", save("xlsx"), FRESH],
      ["Design as alist", save("alist"), FRESH],
    ]),
  );
}

function benchCard(design, source) {
  const [bench, layout] = [designBench(design.id), layoutFields()];
  benchEditor(layout)(bench);
  const picklist = picklistFields(design, bench);
  const save = () => {
    const query = { ...picklist.read(), ...layout.read() };
    return download(`v1/designs/${design.id}/picklist`, { query });
  };
  const element = card("Make the pools", layout.element, picklist.element);
  const buttons = actions([["Download picklist", save, FRESH]], element);
  const openSheet = goTo(address("sheet", design.id, source));
  buttons.firstChild.append(button("Pooling sheet", openSheet, FRESH));
  element.append(buttons);
  return element;
}

/** `source` names the plan that chose the design, for every link from here to carry. */
export const designCards = (design, { showMembers = false, source = {} } = {}) => [
  summaryCard(design, showMembers, source),
  benchCard(design, source),
];

/** For a plan for a range of tubes, whose designs belong to its runs. */
export const rangeCard = (source) =>
  card(
    "From this plan to the bench",
    h("p", {}, "Make a protocol. Each of its runs then gets its own pools, picklist and pooling sheet."),
    actions([["Make a protocol", goTo(address("new-protocol", "", source)), { class: "primary needs-fresh needs-operator" }]]),
  );

/** The cards of a plan's design, which appear once it has loaded. */
export function plannedCards(designId, source) {
  const line = errorLine();
  const element = h("div", { class: "stack" }, line);
  async function load() {
    fill(element, designCards(await call(`v1/designs/${designId}`), { source }));
    // The form may have changed while the planner ran.
    const stale = Boolean(element.closest(".stale"));
    for (const each of element.querySelectorAll(".needs-fresh")) each.disabled = stale;
  }
  attempt(load, { line });
  return element;
}
