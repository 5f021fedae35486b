// Overview: how the runs have gone, by day or by week. The address holds all that was chosen.

import { call, download, listAll } from "../core/api.js";
import { SelectField, SwitchField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { Field } from "../core/fields.js";
import { attempt, errorLine } from "../core/form.js";
import { inRow } from "../core/settings.js";
import { loading } from "../parts/blocks.js";
import { protocolTitle } from "../protocols/summary.js";
import { address, isEmpty, replaceAddress } from "../state/address.js";
import { daysAgo } from "./dates.js";
import { summaryCards } from "./result.js";

// Long enough for a control's first Cts to stand apart from its newest.
const USUAL_DAYS = 90;
const BACKWARDS = "This date is before the first one.";

const dateField = (name, label) => new Field(name, label, h("input", { type: "date" }));

const protocolOption = ({ id, name }) => [
  id,
  name ? `${name} · ${id.slice(0, 8)}` : protocolTitle(name, id),
];

export function overviewView() {
  const protocol = new SelectField("protocol", "Protocol", []);
  const [from, to] = [dateField("from", "From"), dateField("to", "To")];
  const by = new SwitchField("by", "By", [
    ["day", "Day"],
    ["week", "Week"],
  ]);
  const fields = inRow(protocol, from, to, by);
  const line = errorLine();
  const filters = h("div", { class: "card stack summary-filters" }, fields.element, line);
  const content = h("div", { class: "stack" });
  let [protocols, chosen, latest] = [[], { from: daysAgo(USUAL_DAYS) }, 0];

  function offerProtocols() {
    // A deleted protocol's runs are still there.
    const isGone = chosen.protocol && !protocols.some(({ id }) => id === chosen.protocol);
    const listed = isGone ? [{ id: chosen.protocol }, ...protocols] : protocols;
    protocol.offer([["", "All protocols"], ...listed.map(protocolOption)]);
    protocol.value = chosen.protocol;
  }

  async function draw() {
    const turn = ++latest;
    const query = { ...chosen, timezone: Intl.DateTimeFormat().resolvedOptions().timeZone };
    replaceAddress(address("overview", "", chosen));
    fill(content, loading("Adding up the runs…"));
    try {
      if (to.value && from.value > to.value) return fill(content, to.showError(BACKWARDS));
      const [summary, all] = await Promise.all([
        call("v1/summary", { query }),
        listAll("v1/protocols"),
      ]);
      if (turn !== latest) return;
      protocols = all;
      offerProtocols();
      const saveCsv = () => download("v1/summary", { query: { ...query, format: "csv" } });
      const own = protocols.find(({ id }) => id === query.protocol);
      fill(content, summaryCards(summary, own, saveCsv));
    } catch (error) {
      if (turn !== latest) return;
      fill(content);
      throw error;
    }
  }

  fields.element.addEventListener("change", () => {
    chosen = fields.read();
    attempt(draw, { line, scope: filters });
  });

  return {
    element: h(
      "div",
      { class: "stack" },
      h("h1", { tabindex: "-1" }, "Overview"),
      filters,
      content,
    ),
    show(_id, _part, query) {
      // `by` is in every address that this view writes, so there a blank date means no limit.
      if (!isEmpty(query)) chosen = { from: query.by ? "" : daysAgo(USUAL_DAYS), ...query };
      offerProtocols();
      fields.reset();
      fields.write(chosen);
      chosen = fields.read();
      attempt(draw, { line, scope: filters });
    },
  };
}
