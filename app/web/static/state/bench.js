// How the pools are made: the plate layout, the volume of a transfer and the kind of picklist.
// The picklist, the pooling sheet, the protocol and the reading of results must all agree on these,
// so they have one home for each design, and one for each round of a run.

import { keep, recall } from "./kept.js";

function bench(load, store) {
  const read = () => load() ?? {};
  return { read, update: (typed) => store({ ...read(), ...typed }) };
}

/** A design is used again and again, so this outlasts the tab. It holds no results. */
export function designBench(id) {
  const key = `qgt.layout.${id}`;
  return bench(
    () => JSON.parse(localStorage.getItem(key)),
    (typed) => localStorage.setItem(key, JSON.stringify(typed)),
  );
}

/** A round starts with the settings of the round before it. */
export function runBench(id, round) {
  const key = `bench.${id}.${round}`;
  if (round > 1 && !recall(key)) keep(key, runBench(id, round - 1).read());
  return bench(
    () => recall(key),
    (typed) => keep(key, typed),
  );
}

/** Gives a function that shows a bench in `fields`, which from then on keep it up to date. */
export function benchEditor(fields) {
  let shown = null;
  fields.element.addEventListener("input", () => shown?.update(fields.typed));
  return (chosen) => {
    shown = chosen;
    fields.reset();
    fields.typed = chosen?.read() ?? {};
  };
}
