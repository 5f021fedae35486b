// A simulated day, for a first look: three targets, gaps in the rack, and three rounds.
// Its files are invented here, and go through the service like any others.

import { call, multipart } from "../core/api.js";
import { pooledCt } from "../decode/example.js";
import { testsOf } from "./plates.js";

const TARGETS = ["FluA", "FluB", "RSV"];
const GAPS = ["C7", "H11", "H12"];
// By target and position, the Ct that each positive would give alone.
const POSITIVES = { FluA: { B4: 22.6, F9: 28.3 }, FluB: {}, RSV: { D2: 24.9, G6: 33.4 } };
// So weak that the first of its pools misses it. A pool of the second round finds it.
const WEAK = "G6";
const OPERATOR = "Simulated";

const DESIGN = {
  name: "Simulated day",
  generate: { family: "optimized", n_items: 96, pools_per_item: 2, n_pools: 16 },
};
const PROTOCOL = {
  name: "Simulated respiratory panel",
  targets: Object.fromEntries(
    TARGETS.map((target) => [target, { assay: { kind: "qpcr" }, prevalence: 0.02 }]),
  ),
  rounds: 3,
  confirm_positives: true,
  clearing: "negative_test",
  // So that no invented call reaches lab software unless someone sends it.
  release: "manual",
  internal_control: { target: "IC", max_ct: 35 },
  controls: [
    { name: "NEG", well: "H11", expect: "negative" },
    { name: "POS", well: "H12", expect: "positive" },
  ],
};

/** A well's lines of an export. `ctOf(target)` is null for no amplification. */
const wellRows = (name, ctOf) => [...TARGETS.map((t) => [name, t, ctOf(t)]), [name, "IC", 27.5]];

/** With a little scatter, which is the same every time, so that the day always goes the same way. */
const measured = ([name, target, ct], line) => [
  name,
  target,
  ct ? (Number(ct) + 0.1 * Math.sin(line)).toFixed(2) : "Undetermined",
];

function exportOf(run, tests) {
  const positionOf = new Map(run.samples.map(({ sample, position }) => [sample, position]));
  const ofTest = ({ name, samples }) =>
    wellRows(name, (target) => pooledCt(samples.map((s) => POSITIVES[target][positionOf.get(s)])));
  const ofControl = ({ name, expect }) => wellRows(name, () => (expect === "positive" ? 25 : null));
  const wells = [...tests.flatMap(ofTest), ...run.controls.flatMap(ofControl)];
  const rows = [["Sample", "Target", "Ct"], ...wells.map(measured)];
  const lines = rows.map((cells) => `${cells.join(",")}\n`);
  return new File(lines, `simulated-round-${run.round}.csv`);
}

export async function simulateDay() {
  const design = await call("v1/designs", { json: DESIGN });
  const protocol = await call("v1/protocols", { json: { ...PROTOCOL, design: { id: design.id } } });
  const positions = [..."ABCDEFGH"]
    .flatMap((letter) => Array.from({ length: 12 }, (_, column) => letter + (column + 1)))
    .filter((position) => !GAPS.includes(position));
  const tubes = positions.map((position, index) => [position, `SIM${1001 + index}`]);
  const json = {
    protocol: protocol.id,
    name: "Simulated day",
    operator: OPERATOR,
    metadata: { simulated: true },
    samples: Object.fromEntries(tubes),
  };
  const run = await call("v1/runs", { json });
  const [pools, weak] = [testsOf(run, 1), json.samples[WEAK]];
  const missing = pools.find(({ samples }) => samples.includes(weak));
  missing.samples = missing.samples.map((sample) => (sample === weak ? null : sample));
  const file = exportOf(run, pools);
  return call(`v1/runs/${run.id}/results`, multipart(file, { operator: OPERATOR }));
}

/** Invented results must never be offered for a real run, whatever its metadata says. */
export const isSimulated = (run) =>
  run.metadata.simulated === true && run.protocol_name === PROTOCOL.name;

export const simulateRound = (session) =>
  session.post("retests", {}, exportOf(session.run, session.run.next_tests));
