// A simulated qPCR run, for a first look. It is decoded like any other file.

import { call } from "../core/api.js";
import { designBench } from "../state/bench.js";

const RECIPE = { family: "regular", n_items: 384, pools_per_item: 4, n_pools: 96, seed: 0 };
// The samples made positive, by index, each with the Ct that it would have alone.
const POSITIVES = new Map([
  [57, 22.4],
  [166, 26.1],
  [300, 28.7],
]);
const CONTAMINATED_CT = 35.2;

const labels = (prefix, length) =>
  Array.from({ length }, (_, i) => prefix + String(i + 1).padStart(String(length).length, "0"));

/**
 * From the Ct of each positive member, and undefined for the others. A pool has the mean of its
 * samples' loads, and each cycle doubles a load.
 */
export function pooledCt(cts) {
  const load = cts.reduce((sum, ct) => sum + 2 ** -(ct ?? Infinity), 0);
  return load ? (-Math.log2(load / cts.length)).toFixed(2) : null;
}

export async function simulateExample() {
  const design = await call("v1/designs", {
    json: {
      name: "Simulated example",
      generate: RECIPE,
      items: labels("S", RECIPE.n_items),
      pool_labels: labels("P", RECIPE.n_pools),
    },
  });
  designBench(design.id).update({ source_plate: "384", plate: "96", well_order: "rows" });
  const cts = design.pools.map((members) => pooledCt(members.map((each) => POSITIVES.get(each))));
  // One clean pool is contaminated, to show how a suspect pool is reported.
  cts[cts.indexOf(null, 30)] = CONTAMINATED_CT;
  const lines = cts.map((ct, pool) => `${design.pool_labels[pool]},${ct ?? "Undetermined"}\n`);
  const results = new File(["Pool,Ct\n", ...lines], "simulated-results.csv");
  return { design, results, assay: { kind: "qpcr" } };
}
