// What a draft protocol starts from: a plan, an assay, a design, a decode or another protocol.

import { ApiError, call } from "../core/api.js";
import { decodedWith } from "../decode/home.js";
import { keptByProtocol } from "../files/options.js";
import { designBench } from "../state/bench.js";
import { planSource, settingsFrom } from "../state/sources.js";
import { storedDesignId } from "./own-design.js";

/** The parts of an address's query that name a source. */
export function protocolSource(query) {
  const { assay, copy, run, entry, decode } = query;
  return { ...planSource(query), assay, copy, run, entry, decode };
}

/** With `run` and `entry`, it also takes the options that settled that upload. */
async function copied({ copy, run, entry }, design) {
  const protocol = await call(`v1/protocols/${encodeURIComponent(copy)}`);
  const upload = run && (await call(`v1/runs/${encodeURIComponent(run)}`)).history[entry];
  const reading = { ...protocol.reading, ...(upload && keptByProtocol(upload)) };
  return { ...protocol, reading, design: design || (await storedDesignId(protocol)) };
}

function decoded(design) {
  const settings = decodedWith(design);
  if (settings) return { ...settings, design };
  throw new ApiError(404, { detail: "that decode was kept only in the tab in which it was made" });
}

/** As {design, rules, isPlanned}: a stored design's id, if any, and some of a protocol's fields. */
export async function startOf(source, chosen) {
  if (source.copy) {
    const { design, ...rules } = await copied(source, chosen);
    return { design, rules };
  }
  const found = source.decode ? decoded(source.decode) : await settingsFrom(source, chosen);
  const { design: own, assay, prevalence, target, ...rules } = found;
  if (assay) rules.targets = { [target ?? ""]: { assay, prevalence } };
  const design = chosen || own;
  const layout = design ? designBench(design).read() : {};
  return { design, rules, layout, isPlanned: Boolean(source.plan && own) };
}
