// Plan: from a number of samples and a prevalence to a design.

import { count, counted, percent } from "../core/format.js";
import { describeAssay } from "../parts/assay.js";
import { placeholder } from "../parts/blocks.js";
import { jobView } from "../parts/job-view.js";
import { settingsFrom } from "../state/sources.js";
import { planFields } from "./fields.js";
import { planResult } from "./result.js";
import { planTabs } from "./tabs.js";

const aims = (request) =>
  request.rounds > 1
    ? `. With ${request.rounds} rounds, a sensitivity of ${percent(request.min_sensitivity, 6)} and a ` +
      `specificity of ${percent(request.min_specificity, 6)}.`
    : `, and ${percent(request.max_failure_rate)} of plates wrong.`;

const describe = (request) =>
  (request.name ? `${request.name}: ` : "") +
  (request.min_items ? `${count(request.min_items)} to ` : "") +
  `${counted(request.n_items, "sample")} at ${percent(request.prevalence)}; ` +
  `${describeAssay(request.assay)}. At most ${counted(request.max_pool_size, "sample")} per ` +
  `pool, ${counted(request.max_pools_per_item, "pool")} per sample${aims(request)}`;

export function planView() {
  const fields = planFields();
  function inRounds(rounds) {
    fields.change({ rounds });
    view.submit();
  }
  const view = jobView({
    title: "Plan",
    route: "plan",
    noun: "plan",
    verb: "Find a design",
    above: planTabs("plan"),
    fields,
    empty: placeholder(
      "How should I pool these samples?",
      "The planner tries designs on simulated plates, and keeps the one with the fewest tests " +
        "that stays within your limits.",
    ),
    describe,
    present: (job, onChoice) => planResult(job, { inRounds, onChoice }),
    async start({ assay, other }) {
      if (!assay) return;
      const values = await settingsFrom({ assay, other });
      if (other) return fields.write(values);
      fields.change(values);
      fields.suitRounds();
    },
  });
  return view;
}
