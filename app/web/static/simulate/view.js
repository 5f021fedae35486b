// Simulate: error rates against prevalence.

import { button, h } from "../core/dom.js";
import { counted } from "../core/format.js";
import { describeAssay } from "../parts/assay.js";
import { card, placeholder } from "../parts/blocks.js";
import { jobView } from "../parts/job-view.js";
import { sweepFields } from "./fields.js";
import { FIGURES } from "./figures.js";
import { sweepResult } from "./result.js";

function describe(request) {
  const { designs, decoders, prevalences, assay, max_trials, target_failures, seed } = request;
  const early = target_failures ? `, or until ${counted(target_failures, "failure")}` : "";
  return (
    `${counted(designs.length, "design")}, ${counted(decoders.length, "decoder")} and ` +
    `${counted(prevalences.length, "prevalence")}; ${describeAssay(assay)}. ` +
    (request.rounds > 1 ? "The rates are those after the retests. " : "") +
    `${counted(max_trials, "trial")} per point${early}; seed ${seed}. ` +
    "You can leave, and come back to this page’s address."
  );
}

export function simulateView() {
  const fields = sweepFields();
  const preset = ({ summary, request }, index) =>
    button([h("strong", {}, `Figure ${index + 1}`), " ", h("span", {}, summary)], () => {
      fields.write(request);
      view.submit();
    });
  const view = jobView({
    title: "Simulate",
    route: "simulate",
    noun: "sweep",
    verb: "Run the sweep",
    above: card("Run a figure of the paper", h("div", { class: "presets" }, FIGURES.map(preset))),
    fields,
    empty: placeholder(
      "How often is a decoder wrong?",
      "Pick one of the figures of Xhemrishi, Östman and Graell i Amat, or set up your own sweep. " +
        "The curves fill in as the simulated plates are decoded.",
    ),
    describe,
    present: sweepResult,
  });
  return {
    element: view.element,
    show(id, part, query) {
      fields.offerStored();
      view.show(id, part, query);
    },
  };
}
