// The settings that an address asks a form to start from. Screens pass nothing to each other: a link
// names a source, such as a plan and one of its schemes, and the form fetches what that holds.

import { ApiError, call } from "../core/api.js";
import { NO_CHECKS } from "../parts/calling-fields.js";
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

/** The alternative whose design and rounds a choice uses. */
export const schemeOf = (result, choice) =>
  result.alternatives?.find(({ scheme }) => scheme === choice.scheme) ?? result;

export const fetchPlan = (id) => call(`v1/plans/${encodeURIComponent(id)}`);

/** All that the plan was asked, with the design, the rounds and the confidence of the choice. */
async function plannedSettings(source) {
  const { request, result } = await fetchPlan(source.plan);
  const choice = result && choiceOf(result, source);
  const { design_id: design, scheme, sizing, rounds = 2 } = choice ? schemeOf(result, choice) : {};
  if (!design) throw missing("the plan that this address names has no such design");
  const asked = Object.entries(request).filter(([name, v]) => v !== null && name !== "items");
  const found = { design, scheme, sizing, rounds, confidence: choice.confidence ?? 0.99 };
  const plain = scheme === result.scheme && result.without_checks;
  const checks = plain && [result, plain].map((each) => each.expected_tests);
  return { ...NO_CHECKS, ...Object.fromEntries(asked), ...found, testsWithAndWithout: checks };
}

/**
 * Opens `view` with this assay, and with any `other` settings. A lab's own Cts are results, so the
 * address only names them.
 */
export function addressWithAssay(view, assay, other) {
  const loads = assay.loads?.cts ? { kept: newToken() } : assay.loads;
  if (loads?.kept) keep(`loads.${loads.kept}`, assay.loads);
  const query = { assay: JSON.stringify({ ...assay, loads }), other: JSON.stringify(other) };
  return address(view, "", query);
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    throw missing("the settings in this address are cut short. Open the link again");
  }
}

function assayIn(text) {
  const assay = parsed(text);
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
  if (source.assay) return { ...parsed(source.other ?? "{}"), assay: assayIn(source.assay) };
  if (!source.plan) return {};
  const planned = await plannedSettings(source);
  if (!design || design === planned.design) return planned;
  return { assay: planned.assay, prevalence: planned.prevalence };
}
