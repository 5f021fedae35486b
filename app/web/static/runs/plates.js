// A run in the shapes that a design and a decoded plate have, so that it is drawn as they are.

import { byCall, readCall } from "../decode/plate-reading.js";
import { readOutcome } from "../parts/outcomes.js";
import { runTitle } from "./status.js";

const AWAITED = { state: "awaited", sign: "", words: "awaiting results" };
const LOST = { state: "missing", sign: "×", words: "marked as lost" };
const EMPTY = { state: "empty", sign: "", words: "empty, so it needs no result" };

/** The first round's pools that hold any tube, or a later round's tests that are still to be made. */
export function testsOf(run, round) {
  if (round === 1) return run.pools.filter(({ samples }) => samples.length > 0);
  return round === run.round ? run.next_tests : [];
}

/** Those tests and their tubes, in the order of the round's picklist. */
export function designOf(run, round) {
  const tests = testsOf(run, round);
  const held = new Set(tests.flatMap(({ samples }) => samples));
  const items = run.samples.map(({ sample }) => sample).filter((s) => round === 1 || held.has(s));
  const indexOf = new Map(items.map((label, index) => [label, index]));
  return {
    name: runTitle(run),
    n_items: items.length,
    n_pools: tests.length,
    items,
    pool_labels: tests.map(({ name }) => name),
    pools: tests.map(({ samples }) => samples.map((label) => indexOf.get(label))),
  };
}

/** The controls follow the pools. */
export function wellsOf({ layout, samples, pools, controls }) {
  function spot({ position }) {
    const [well, rack = 1] = position.split(":").reverse();
    return { plate: Number(rack), well };
  }
  return { ...layout, items: samples.map(spot), pools: [...pools, ...controls] };
}

/** One target's {state, sign, words} from a pool's, a control's or a retest's wells. */
export function readWells(wells, target, assay) {
  const isVoid = (well) => well.void.includes(target);
  const outcomeOf = (well) => (isVoid(well) ? null : (well.outcomes[target] ?? null));
  const read = readOutcome(wells.length ? wells.map(outcomeOf) : null, assay);
  return wells.some(isVoid) ? { ...read, words: `${read.words} (a control failed)` } : read;
}

function controlAsPool({ name, expect, status, readings }, target, assay) {
  const read = status === "awaited" ? AWAITED : readWells(readings, target, assay);
  const verdict = status === "awaited" ? "" : `; it ${status === "passed" ? status : "failed"}`;
  return {
    name,
    members: [],
    control: status,
    state: "control",
    sign: expect === "positive" ? "+" : "−",
    words: `${read.words}; must be ${expect}${verdict}`,
  };
}

/** The messages that every target of several has, which are said once. A stop stays with each. */
function sharedFindings({ targets }) {
  const [first, ...others] = Object.values(targets).map(({ findings }) => findings);
  const isShared = ({ level, message }) =>
    level !== "stop" && others.every((own) => own.some((each) => each.message === message));
  return others.length ? first.filter(isShared).map((each) => ({ ...each, target: null })) : [];
}

/** The run's own findings, without those that its targets' banners give. */
export function generalFindings(run) {
  const own = Object.entries(run.targets).flatMap(([name, { findings }]) =>
    findings.map(({ message }) => `${name}: ${message}`),
  );
  return [...run.findings.filter(({ message }) => !own.includes(message)), ...sharedFindings(run)];
}

/** Whether a finding outside the banners asks for a look at any of these targets or analytes. */
export const isDoubted = (run, ...names) =>
  generalFindings(run).some(
    ({ level, target }) => level !== "note" && (!target || names.includes(target)),
  );

export function plateOf(run, target) {
  const answer = run.targets[target];
  const { assay } = answer;
  const samples = run.samples.map(({ sample, calls }, index) => {
    const own = calls[target];
    // A Ct would only mislead beside a sample that is probably negative.
    const estimated_ct = own.probability > 0.5 ? own.estimated_ct : null;
    const found = readCall({ ...own, estimated_ct }, own.retest.length > 0, answer.status);
    const waiting = run.status === "awaiting_results" && { call: "awaited" };
    return { index, name: sample, pools: [], ...found, ...waiting };
  });
  const named = new Map(samples.map((sample) => [sample.name, sample]));
  const pools = run.pools.map(({ pool, samples: labels, readings, entry, lost }, index) => {
    const members = labels.map((label) => named.get(label).index);
    for (const member of members) samples[member].pools.push(index);
    const read = lost ? LOST : entry === null ? AWAITED : readWells(readings, target, assay);
    const suspect = answer.suspect_pools.includes(pool);
    return { name: pool, members, suspect, ...(members.length ? read : EMPTY) };
  });
  const controls = run.controls.map((control) => controlAsPool(control, target, assay));
  const shared = sharedFindings(run).map(({ message }) => message);
  return {
    answer: { ...answer, findings: answer.findings.filter((f) => !shared.includes(f.message)) },
    assay,
    target,
    samples,
    pools: [...pools, ...controls].map((pool, index) => ({ ...pool, index })),
    called: byCall(samples),
    doubted: isDoubted(run, target),
  };
}
