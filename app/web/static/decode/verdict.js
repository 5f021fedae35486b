// The answer as a sentence. It looks clean only when nothing at all is in doubt.

import { h } from "../core/dom.js";
import { count, counted, listing } from "../core/format.js";
import { banner } from "../parts/blocks.js";
import { findingsList, findingsOf, levelOf } from "../parts/findings.js";

const MEANINGS = {
  unique: "Proved: only one set of positives fits the results.",
  ambiguous: "Several sets of positives fit the results.",
  consistent: "These calls fit every result, but it is not proved that no others do.",
  probable: "These are the most probable calls for this assay; they are not proved.",
  unresolved: "These results do not settle the plate. Only proved samples are called.",
  inconsistent: "No set of positives fits these results, so at least one of them is wrong.",
};

function tally({ answer: { status, counts } }) {
  if (status === "inconsistent") return ["No sample can be called"];
  const having = (call, words = call) => `${count(counts[call] ?? 0)} ${words}`;
  const called = [having("positive"), having("negative")];
  const notTested = counts["not tested"] && having("not tested");
  const toRetest = counts.retest && having("retest", "to retest");
  if (status === "unresolved" || counts["no call"]) {
    return [having("no call", "without a call"), ...called, toRetest, notTested];
  }
  return [...called, toRetest || (!notTested && "none to retest"), notTested];
}

function headline(plate, missing) {
  const suspects = plate.answer.suspect_pools;
  const clauses = [
    tally(plate).filter(Boolean).join(", "),
    suspects.length > 0 && `check pool${suspects.length > 1 ? "s" : ""} ${listing(suspects, 3)}`,
    missing > 0 && `${counted(missing, "pool")} with no result`,
  ];
  return clauses.filter(Boolean).join("; ");
}

const STOPPED = { inconsistent: "Inconsistent", unresolved: "Unresolved" };

export const isStopped = (answer) => levelOf(findingsOf(answer)) === "stop" || answer.status in STOPPED;

function standing({ answer, faults, doubted }, missing) {
  const [level, { counts }] = [levelOf(findingsOf(answer)), answer];
  if (isStopped(answer)) {
    const cause = faults?.length ? "A control failed" : (STOPPED[answer.status] ?? "Stop");
    return ["failed", `${cause}: do not report this plate`];
  }
  if (counts["not tested"]) return ["caution", "Incomplete: some samples were not tested"];
  if (answer.status === "ambiguous") return ["caution", "Ambiguous"];
  if (counts.retest) return ["caution", "Retests needed"];
  if (level === "check" || counts["no call"] || missing || answer.suspect_pools.length || doubted) {
    return ["caution", "Decoded, with something to check"];
  }
  if (answer.status === "consistent") return ["info", "Decoded, without proof"];
  return ["good", answer.status === "unique" ? "Decoded and proved" : "Decoded"];
}

function namesLine(title, samples) {
  const names = listing(samples.map((sample) => sample.name), 12);
  return samples.length > 0 && h("p", {}, h("strong", {}, `${title}: `), names);
}

export function verdict(plate) {
  const { answer, called, pools, samples } = plate;
  const missing = pools.filter((pool) => pool.state === "missing").length;
  const retested = samples.filter((sample) => sample.retested).length;
  const later = [
    retested > 0 && counted(retested, "retest result"),
    plate.pooledAgain > 0 && counted(plate.pooledAgain, "follow-up pool"),
  ].filter(Boolean);
  const [tone, state] = standing(plate, missing);
  return banner(
    tone,
    [plate.target && [h("span", { class: "target-name" }, plate.target), " "], state],
    headline(plate, missing),
    namesLine("Positive", called.positive),
    namesLine("Retest, more likely positive", called.retest.filter(({ chance }) => chance > 0.5)),
    namesLine("Retest", called.retest.filter(({ chance }) => chance <= 0.5)),
    namesLine("Not tested", called.untested),
    h(
      "p",
      { class: "meaning" },
      !plate.faults?.length && MEANINGS[answer.status],
      later.length > 0 && ` This takes in ${later.join(" and ")}.`,
    ),
    findingsList(findingsOf(answer)),
  );
}
