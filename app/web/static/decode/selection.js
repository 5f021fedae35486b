// The sample or pool that is selected, and what it is pooled with.

import { fill, h } from "../core/dom.js";
import { listing } from "../core/format.js";
import { wellName } from "../parts/layout.js";
import { pagedTable } from "../parts/table.js";
import { callTag, nameLink, poolResult } from "./cells.js";

const byChance = (a, b) => (b.chance ?? 0) - (a.chance ?? 0);

export function selectionCard({ samples, pools }, wells, select) {
  const title = h("h2", { "aria-live": "polite" }, "Nothing selected");
  const hint = "Select a sample to see its pools and their results, or a pool to see its samples.";
  const body = h("div", {}, h("p", { class: "hint" }, hint));
  const element = h("section", { class: "card stack tight", "aria-label": "Selection" }, title, body);

  function show(heading, label, headings, entries, cellsOf) {
    const list = pagedTable(label, headings, cellsOf, 10);
    const hadFocus = body.contains(document.activeElement);
    list.show(entries);
    fill(title, heading);
    fill(body, entries.length ? list.element : label === "Its pools" && h("p", {}, "It is in no pool."));
    if (hadFocus) body.querySelector("button")?.focus();
  }

  const aside = (text) => h("span", { class: "hint" }, text);

  function showSample(index) {
    const sample = samples[index];
    const others = (pool) => {
      const members = pool.members.map((member) => samples[member]);
      const positives = members.filter((other) => other !== sample && other.call === "positive");
      return listing(positives.map((other) => other.name), 4) || "–";
    };
    const about = aside(`${sample.basis} · ${wellName(wells.items, index)}`);
    show(
      [`Sample ${sample.name} `, callTag(sample), " ", about],
      "Its pools",
      ["Pool", "Well", "Result", "Other positives in it"],
      sample.pools.map((pool) => pools[pool]),
      (pool) => [
        nameLink(pool, select.pool),
        wellName(wells.pools, pool.index),
        poolResult(pool),
        others(pool),
      ],
    );
  }

  function showPool(index) {
    const pool = pools[index];
    show(
      [`${pool.control ? "Control" : "Pool"} ${pool.name}: `, poolResult(pool), " ", aside(wellName(wells.pools, index))],
      "Its samples",
      ["Sample", "Well", "Call", "Evidence"],
      pool.members.map((member) => samples[member]).sort(byChance),
      (sample) => [
        nameLink(sample, select.sample),
        wellName(wells.items, sample.index),
        callTag(sample),
        sample.basis,
      ],
    );
  }

  return { element, showSample, showPool };
}
