// An answer joined to its design: the state of every sample and pool, as the page shows it.

import { chance } from "../core/format.js";
import { poolName, poolsBySample, sampleName } from "../parts/designs.js";
import { readOutcome } from "../parts/outcomes.js";

// Each sample has exactly one call, so one that is in doubt is never also counted as negative.
export const CALLS = {
  positive: { text: "Positive", sign: "+" },
  retest: { text: "Retest", sign: "?" },
  untested: { text: "Not tested", sign: "×" },
  uncalled: { text: "No call", sign: "?" },
  awaited: { text: "Awaiting results", sign: "" },
  negative: { text: "Negative", sign: "" },
};

// The service's words for the calls that are not their own keys.
const KEYS = { "not tested": "untested", "no call": "uncalled" };

function basisOf({ call, probability, certain, retested }, status) {
  if (probability == null || call === "untested") return "Unknown";
  if (retested && call !== "retest") return "By retest";
  if (certain && call !== "retest") return "Proved";
  return `${chance(probability)} probability of being positive${status === "unresolved" ? " (a guess)" : ""}`;
}

/** From one sample's call as a run gives it. */
export function readCall({ call: word, probability, certain, estimated_ct }, retested, status) {
  const call = KEYS[word] ?? word;
  const load = estimated_ct ? `, Ct about ${estimated_ct.toFixed(1)}` : "";
  const basis = basisOf({ call, probability, certain, retested }, status) + (retested ? "" : load);
  return { call, basis, retested, chance: probability };
}

export function byCall(samples) {
  const withCall = (call) => samples.filter((sample) => sample.call === call);
  return Object.fromEntries(Object.keys(CALLS).map((call) => [call, withCall(call)]));
}

/** `retests` has the indexes of the samples whose retests were sent. */
export function readPlate(design, answer, assay, retests) {
  const suspects = new Set(answer.suspect_pools.map(String));
  const pools = design.pools.map((members, index) => {
    const name = poolName(design, index);
    const result = readOutcome(answer.read.outcomes[index], assay);
    return { index, name, members, suspect: suspects.has(name), ...result };
  });
  const samples = poolsBySample(design).map((held, index) => {
    const found = {
      call: answer.calls[index],
      probability: answer.posteriors?.[index],
      certain: answer.certain?.[index],
      estimated_ct: answer.estimated_cts?.[index],
    };
    const call = readCall(found, retests.has(index), answer.status);
    return { index, name: sampleName(design, index), pools: held, ...call };
  });
  const { target, failed_controls: faults } = answer.read;
  return { design, answer, assay, target, faults, samples, pools, called: byCall(samples) };
}
