// Fit: the qPCR assay from a lab's own standards, pairs and past positives.

import { call } from "../core/api.js";
import { bringUp, fill, h } from "../core/dom.js";
import { Form } from "../core/form.js";
import { placeholder, workspace } from "../parts/blocks.js";
import { fitFiles } from "./files.js";
import { fitResult } from "./result.js";

const empty = () =>
  placeholder(
    "How does your qPCR behave?",
    "Give any of the three files. The fit finds where your wells stop amplifying and what pooling " +
      "costs, and then opens a plan with those figures. Nothing is stored.",
  );

export function fitView() {
  const answer = h("div", { class: "stack" }, empty());
  let changes = 0;
  // An answer goes as soon as its files change, so that no plan starts from the wrong fit.
  const files = fitFiles(() => {
    changes += 1;
    fill(answer, empty());
  });

  async function fit() {
    const [body, before] = [files.body(), changes];
    try {
      const fitted = await call("v1/assays/fit/import", { body });
      if (changes !== before) return;
      fill(answer, fitResult(fitted, body));
      bringUp(answer.firstChild);
    } catch (error) {
      if (error.choices) files.offer(error.choices);
      throw error;
    }
  }

  const form = new Form("Fit the assay", fit, files.element, { fallback: () => files.held()[0] });
  return {
    element: h("div", { class: "workspace" }, workspace("Fit", form.element, answer)),
    show: () => undefined, // the address names nothing more
  };
}
