// The map of the samples, by probability, and the map of the pools, by result.

import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { figureOf } from "../parts/outcomes.js";
import { plateMap } from "./plate-map.js";
import { CALLS } from "./plate-reading.js";

// The upper end of each shade.
const SHADES = [0.01, 0.1, 0.5, 0.99, 1];

const key = (classes, sign, text) =>
  h("li", {}, h("span", { class: `well ${classes}`, "aria-hidden": "true" }, sign), text);

function sampleLook({ name, call, basis, chance }) {
  const known = !["untested", "uncalled", "awaited"].includes(call);
  return {
    classes: known ? `${call} shade-${SHADES.findIndex((most) => chance <= most)}` : call,
    sign: CALLS[call].sign,
    label: `sample ${name}: ${CALLS[call].text}, ${basis}`,
  };
}

const poolLook = ({ name, state, sign, words, suspect, control }) => ({
  classes: `pool-${state}${suspect ? " suspect" : ""}${control ? ` control-${control}` : ""}`,
  sign,
  label: `${control ? "control" : "pool"} ${name}: ${words}${suspect ? ", suspect" : ""}`,
});

/** From [text, number]. What there is none of is left out. */
const summary = (entries, otherwise) =>
  entries
    .filter(([, number]) => number)
    .map(([text, number]) => `${count(number)} ${text}`)
    .join(", ") || otherwise;

function samplesMap({ samples, called }, wells, onSelect) {
  const summarise = (indexes) => {
    const having = (call) => indexes.filter((index) => samples[index].call === call).length;
    const calls = Object.entries(CALLS).filter(([call]) => call !== "negative");
    return summary(calls.map(([call, { text }]) => [text.toLowerCase(), having(call)]), "all negative");
  };
  const size = wells.source_plate;
  const lookOf = (index) => sampleLook(samples[index]);
  const shape = { noun: "Sample", size, spots: wells.items, platesAtOnce: 384 / size };
  const legend = called.awaited.length ? key("awaited", "", "A tube") : [
    key("positive shade-4", "+", "Positive"),
    key("retest shade-2", "?", "Retest"),
    key("negative shade-0", "", "Negative"),
    called.untested.length > 0 && key("untested", "×", "Not tested"),
    called.uncalled.length > 0 && key("uncalled", "?", "No call"),
    h(
      "li",
      { class: "scale" },
      "Probability of being positive",
      SHADES.map((most, shade) => h("span", { class: "unbroken" }, h("span", { class: `shade-${shade}` }), ` ${100 * most}%`)),
    ),
  ];
  return { legend, ...plateMap({ ...shape, lookOf, summarise, onSelect }) };
}

function poolsMap({ pools, assay }, wells, onSelect) {
  const summarise = (indexes) => {
    const having = (test) => indexes.filter((index) => test(pools[index])).length;
    const entries = [
      ["positive", having(({ state }) => state === "positive" || state === "mixed")],
      ["suspect", having(({ suspect }) => suspect)],
      ["awaited", having(({ state }) => state === "awaited")],
      ["with no result", having(({ state }) => state === "missing")],
    ];
    return summary(entries, "all negative");
  };
  const lookOf = (index) => poolLook(pools[index]);
  const shape = { noun: "Pool", size: wells.plate, spots: wells.pools, platesAtOnce: 1 };
  const figure = figureOf(assay);
  const any = (state) => pools.some((pool) => pool.state === state);
  const controls = (...statuses) => pools.some((pool) => statuses.includes(pool.control));
  const legend = [
    pools.some((pool) => !["awaited", "empty", "control"].includes(pool.state)) && [
      key("pool-positive", figure ? "n" : "+", figure ? `Positive, with its ${figure}` : "Positive"),
      key("pool-negative", "", "Negative"),
      key("pool-negative suspect", "", "Suspect"),
    ],
    any("awaited") && key("pool-awaited", "", "Awaiting results"),
    any("empty") && key("pool-empty", "", "Empty"),
    controls("awaited") && key("pool-control", "±", "Control"),
    controls("passed") && key("pool-control control-passed", "±", "Control passed"),
    controls("failed", "missing") && key("pool-control control-failed", "±", "Control failed"),
    any("missing") && key("pool-missing", "×", "No result"),
    any("mixed") && key("pool-mixed", "±", "Replicates differ"),
  ];
  return { legend, ...plateMap({ ...shape, lookOf, summarise, onSelect }) };
}

export function maps(plate, wells, select) {
  const samples = samplesMap(plate, wells, select.sample);
  const pools = poolsMap(plate, wells, select.pool);
  const panel = (title, map, kind) =>
    h(
      "section",
      { class: `card stack tight map ${kind}`, "aria-label": `Map of the ${title.toLowerCase()}` },
      h("h2", {}, title, plate.target && plate.samples[0].call !== "awaited" && `, for ${plate.target}`),
      map.element,
      h("ul", { class: "legend" }, map.legend),
    );
  return {
    samplesPanel: panel("Samples", samples, "of-samples"),
    poolsPanel: panel("Pools", pools, "of-pools"),
    markSample(index) {
      samples.mark(index, []);
      pools.mark(null, plate.samples[index].pools);
    },
    markPool(index) {
      pools.mark(index, []);
      samples.mark(null, plate.pools[index].members);
    },
  };
}
