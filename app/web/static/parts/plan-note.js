// Says that a form's settings came from a plan, and which of them are no longer the plan's.

import { fill, h } from "../core/dom.js";
import { planAddress } from "../state/sources.js";
import { notice } from "./blocks.js";

export function planNote() {
  const element = h("div", { class: "stack plan-note", role: "status" });
  /** `source` is null for a form that no plan stands behind. */
  function show(source, isChanged) {
    const link = source && h("a", { href: planAddress(source) }, "the plan");
    const words = isChanged
      ? ["These settings now differ from those of ", link, ", so its figures may not hold."]
      : ["The assay, the prevalence and the confidence are those of ", link, "."];
    fill(element, source && notice(isChanged ? "caution" : "info", words));
  }
  return { element, show };
}
