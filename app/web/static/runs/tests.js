// A run's tests as tables, with a column for all that was measured.

import { h } from "../core/dom.js";
import { folded } from "../core/form.js";
import { counted, listing } from "../core/format.js";
import { card } from "../parts/blocks.js";
import { pagedTable } from "../parts/table.js";
import { readWells } from "./plates.js";
import { sampleLink } from "./status.js";

/** The plate is named only where the run has several. */
export function testPlace(run, { plate, well }) {
  const isSeveral = (run.next_tests.at(-1)?.plate ?? 1) > 1 || run.pools.at(-1).plate > 1;
  return isSeveral ? `plate ${plate}, ${well}` : well;
}

export const measuredIn = (run) =>
  [...Object.keys(run.targets), run.internal_control].filter(Boolean);

/** One cell for each of `measuredIn(run)`. */
export function readingCells(run, wells, instead) {
  const cells = Object.entries(run.targets).map(([target, { assay }]) => {
    const { state, words } = readWells(wells, target, assay);
    return h(state === "positive" ? "strong" : "span", {}, words);
  });
  const values = wells.map(({ internal_control: ct }) => (ct ?? "no result") || "none").join("; ");
  const all = run.internal_control ? [...cells, values || "no result"] : cells;
  return instead ? all.map(() => instead) : all;
}

/** The names of the pooled tests of later rounds that were marked as lost. */
export const lostTests = (run) => run.history.flatMap(({ change }) => change?.lost_pools ?? []);

function pages(label, headings, rows, cellsOf) {
  const list = pagedTable(label, headings, cellsOf, 15);
  list.show(rows);
  return list.element;
}

function testsTables(run) {
  const tubes = new Map(run.samples.map((tube) => [tube.sample, tube]));
  const held = ({ samples }) => samples.map((name) => [sampleLink(run, tubes.get(name)), " "]);
  const named = ({ name }) => h("span", { class: "unbroken" }, name);
  const lost = lostTests(run);
  const awaited = (test) => [
    named(test),
    testPlace(run, test),
    held(test),
    listing(test.targets, 8),
  ];
  const done = (test) => [
    named(test),
    test.round ?? "–",
    held(test),
    ...readingCells(run, test.readings, lost.includes(test.name) && "lost"),
  ];
  const headings = ["Test", "Round", "Samples", ...measuredIn(run)];
  return [
    run.next_tests.length > 0 &&
      folded(
        `${counted(run.next_tests.length, "test")} to make in round ${run.round}`,
        pages("Tests to make", ["Test", "Well", "Samples", "Needed for"], run.next_tests, awaited),
      ),
    run.follow_ups.length > 0 &&
      folded(
        `${counted(run.follow_ups.length, "result")} so far`,
        pages("Results of later rounds", headings, run.follow_ups, done),
      ),
  ];
}

export const followUpsCard = (run) =>
  run.next_tests.length + run.follow_ups.length > 0 && card("Later rounds", testsTables(run));
