// The settings that an address asks a form to start from. Screens pass nothing to each other: a link
// names a source, such as a plan and one of its schemes, and the form fetches what that holds.

import { ApiError, call } from "../core/api.js";
import { address } from "./address.js";
import { keep, newToken, recall } from "./kept.js";

const missing = (detail) => new ApiError(404, { detail });

/** The part of an address's query that names a choice of a plan. */
export const planSource = ({ plan, scheme, step }) => ({ plan, scheme, step });

export const planAddress = ({ plan, scheme, step }) => address("plan", plan, { scheme, step });

/** One of a result's `alternatives` or `more_sensitivity`, or else the plan's own choice. */
export function choiceOf(result, { scheme, step }) {
  if (step) return result.more_sensitivity?.[step - 1];
  if (!result.alternatives) return result;
  return result.alternatives.find((each) => each.scheme === (scheme ?? result.scheme));
}

export const designIdOf = (result, choice) =>
  (result.alternatives?.find(({ scheme }) => scheme === choice.scheme) ?? result).design_id;

/** All that the plan was asked, with the design and the confidence of the choice. */
async function plannedSettings(source) {
  const { request, result } = await call(`v1/plans/${encodeURIComponent(source.plan)}`);
  const choice = result && choiceOf(result, source);
  const design = choice && designIdOf(result, choice);
  if (!design) throw missing("the plan that this address names has no such design");
  const asked = Object.entries(request).filter(([name, v]) => v !== null && name !== "items");
  return { ...Object.fromEntries(asked), confidence: choice.confidence ?? 0.99, design };
}

/** Opens `view` with this assay. A lab's own Cts are results, so the address only names them. */
export function addressWithAssay(view, assay) {
  const loads = assay.loads?.cts ? { kept: newToken() } : assay.loads;
  if (loads?.kept) keep(`loads.${loads.kept}`, assay.loads);
  return address(view, "", { assay: JSON.stringify({ ...assay, loads }) });
}

function assayIn(text) {
  let assay;
  try {
    assay = JSON.parse(text);
  } catch {
    throw missing("the assay in this address is cut short. Open the link again");
  }
  if (!assay.loads?.kept) return assay;
  const loads = recall(`loads.${assay.loads.kept}`);
  if (loads) return { ...assay, loads };
  throw missing("this assay’s own Cts were kept only in the tab that it came from. Open it there");
}

/**
 * By the API's names, so that a form takes those that it has. A plan's confidence was chosen for its
 * own design, so any other `design` gets only the plan's assay and prevalence.
 */
export async function settingsFrom(source, design) {
  if (source.assay) return { assay: assayIn(source.assay) };
  if (!source.plan) return {};
  const planned = await plannedSettings(source);
  if (!design || design === planned.design) return planned;
  return { assay: planned.assay, prevalence: planned.prevalence };
}
