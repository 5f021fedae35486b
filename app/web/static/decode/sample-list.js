// The samples as a list to search, in which the results of retests are entered.

import { SelectField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { TextField } from "../core/fields.js";
import { row } from "../core/form.js";
import { count } from "../core/format.js";
import { card } from "../parts/blocks.js";
import { wellName } from "../parts/layout.js";
import { pagedTable } from "../parts/table.js";
import { callTag, nameLink } from "./cells.js";

const HEADINGS = ["Sample", "Well", "Call", "Evidence", "Retest result"];
export const URGENCY = { retest: 1, untested: 1, uncalled: 1, awaited: 1, positive: 2, negative: 3 };

// Retested samples lead, so that a result entered by mistake is always in reach.
const urgency = (sample) => (sample.blamed ? -1 : sample.retested ? 0 : URGENCY[sample.call]);

export function sampleList({ samples, assay, target }, wells, select, retests) {
  const cells = (sample) => [
    nameLink(sample, select.sample),
    wellName(wells.items, sample.index),
    callTag(sample),
    sample.basis,
    retests.boxFor(sample, assay),
  ];
  return searchableCard(`Calls and retests${target ? `, for ${target}` : ""}`, samples, HEADINGS, cells);
}

/** At first it lists only the samples that are not plainly negative. */
export function searchableCard(title, samples, headings, cells) {
  const notable = samples
    .filter((sample) => urgency(sample) < URGENCY.negative)
    .sort((a, b) => urgency(a) - urgency(b) || (b.chance ?? 0) - (a.chance ?? 0));
  const which = new SelectField("which", "Show", [
    ["notable", `Positive, in doubt or retested (${count(notable.length)})`],
    ["all", `All samples (${count(samples.length)})`],
  ]);
  if (samples.every(({ call }) => call === "awaited" || call === "uncalled")) which.offer([["all", `All samples (${count(samples.length)})`]]);
  const search = new TextField("search", "Find a sample", { placeholder: "Its label" });
  const list = pagedTable("Samples", headings, cells, 15);
  const nothing = h("p", { class: "hint", role: "status" });

  function update() {
    const wanted = search.value.toLowerCase();
    const matching = () =>
      samples
        .filter(({ name }) => name.toLowerCase().includes(wanted))
        .sort((a, b) => a.name.length - b.name.length);
    const shown = wanted ? matching() : which.value === "all" ? samples : notable;
    list.show(shown);
    which.control.disabled = Boolean(wanted);
    nothing.hidden = shown.length > 0;
    nothing.textContent = wanted ? "No label has that in it." : "No sample is positive or in doubt.";
  }
  const filters = row(which, search);
  filters.classList.add("filters");
  filters.addEventListener("input", update);
  update();
  return card(title, filters, list.element, nothing);
}
