// What a draft protocol starts from: a plan, an assay, a design, a decode or another protocol.

import { ApiError, call } from "../core/api.js";
import { decodedWith } from "../decode/home.js";
import { keptByProtocol } from "../files/options.js";
import { designBench } from "../state/bench.js";
import { fetchPlan, planSource, settingsFrom } from "../state/sources.js";
import { storedDesignId } from "./own-design.js";

/** The parts of an address's query that name a source. */
export function protocolSource(query) {
  const { assay, copy, run, entry, decode } = query;
  return { ...planSource(query), assay, copy, run, entry, decode };
}

const poolsOf = ({ sizing, design_id }) =>
  sizing ? JSON.stringify(sizing.ladder.map((rung) => ({ ...rung, confidence: 0 }))) : design_id;

/** The plan and the scheme that a protocol was made from, while the service still has that plan. */
async function planOf(protocol) {
  if (!protocol.plan) return null;
  try {
    const { result } = await fetchPlan(protocol.plan.id);
    const choices = result?.alternatives ?? [result];
    const same = choices.find((choice) => choice && poolsOf(choice) === poolsOf(protocol));
    return same && { plan: protocol.plan.id, scheme: same.scheme };
  } catch (error) {
    if (error.status !== 404) throw error;
    return null;
  }
}

/** With `run` and `entry`, it also takes the options that settled that upload. */
async function copied({ copy, run, entry }, design) {
  const protocol = await call(`v1/protocols/${encodeURIComponent(copy)}`);
  const upload = run && (await call(`v1/runs/${encodeURIComponent(run)}`)).history[entry];
  const reading = { ...protocol.reading, ...(upload && keptByProtocol(upload)) };
  const rules = { ...protocol, reading };
  if (design && design !== protocol.design_id) return { design, rules };
  const { sizing } = protocol;
  const own = sizing ? undefined : await storedDesignId(protocol);
  return { design: own, sizing, plan: await planOf(protocol), rules };
}

function decoded(design) {
  const settings = decodedWith(design);
  if (settings) return { ...settings, design };
  throw new ApiError(404, { detail: "that decode was kept only in the tab in which it was made" });
}

/**
 * Gives `rules`, which are some of a protocol's fields, and where its pools come from: a stored
 * `design`, or a `sizing` for a range of tubes. `plan` is {plan, scheme} if a plan chose them.
 */
export async function startOf(source, chosen) {
  if (source.copy) return copied(source, chosen);
  const found = source.decode ? decoded(source.decode) : await settingsFrom(source, chosen);
  const { design: own, assay, prevalence, target, scheme, sizing, ...rules } = found;
  if (assay) rules.targets = { [target ?? ""]: { assay, prevalence } };
  const design = chosen || own;
  const layout = design ? designBench(design).read() : {};
  const plan = source.plan && own ? { plan: source.plan, scheme } : null;
  return { design, sizing, plan, rules, layout, isPlanned: Boolean(plan) };
}

/** The part of the request for a protocol that says where its pools come from. */
export function poolsRequest({ plan, sizing, rules }, form, designId) {
  // A plan would put its own prevalence where the form says that it is estimated.
  if (plan && Object.values(form.targets).every(({ prevalence }) => prevalence)) return plan;
  if (!sizing) return { design: { id: designId } };
  const { confidence } = form;
  if (confidence === rules.confidence) return { sizing };
  // Each size has a confidence of its own, which would overrule the one that was entered.
  return { sizing: { ...sizing, ladder: sizing.ladder.map((rung) => ({ ...rung, confidence })) } };
}
