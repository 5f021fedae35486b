// Finds runs again: by barcode, status, protocol and date. Every filter that is set applies.

import { call, listAll } from "../core/api.js";
import { SelectField } from "../core/choices.js";
import { button, fill, h } from "../core/dom.js";
import { Field, TextField } from "../core/fields.js";
import { attempt, errorLine, row } from "../core/form.js";
import { counted, moment } from "../core/format.js";
import { card } from "../parts/blocks.js";
import { protocolTitle } from "../protocols/summary.js";
import { runCallTag } from "./calls.js";
import { protocolOption, runLink, STATUSES, sampleLink, statusTag } from "./status.js";

const AT_ONCE = 10;

/** The start or the end of a day where the user is, as the service takes it. */
const instant = (day, time) => day && new Date(`${day}T${time}`).toISOString();

function sampleLine(run, found) {
  const calls = Object.entries(found.calls).map(([target, each]) =>
    h("span", { class: "unbroken" }, `${target} `, runCallTag(each)),
  );
  return h("p", { class: "found" }, sampleLink(run, found), calls);
}

async function entry(run, barcode) {
  const fetchSample = (label) => call(`v1/runs/${run.id}/samples/${encodeURIComponent(label)}`);
  const about = [
    moment(run.created_at),
    protocolTitle(run.protocol_name, run.protocol),
    counted(run.n_samples, "sample"),
    run.operator,
  ];
  return h(
    "li",
    {},
    h("div", { class: "spread" }, h("strong", {}, runLink(run)), statusTag(run.status)),
    h("p", { class: "hint" }, about.filter(Boolean).join(" · ")),
    barcode &&
      (await Promise.all(run.matches.map(fetchSample))).map((tube) => sampleLine(run, tube)),
  );
}

/** `onCount` is told whether there are any runs at all. */
export function runFinder(onCount) {
  const barcode = new TextField("sample", "Find a sample", {
    placeholder: "Scan or type a barcode",
  });
  const statuses = Object.entries(STATUSES).map(([status, { text }]) => [status, text]);
  const status = new SelectField("status", "Status", [["", "Any"], ...statuses]);
  const protocol = new SelectField("protocol", "Under protocol", [["", "Any"]]);
  const day = (name, label) =>
    new Field(name, label, h("input", { type: "date", max: "9999-12-31" }));
  const [from, to] = [day("created_from", "Started from"), day("created_to", "Up to")];
  const filters = [status, protocol, from, to];
  const list = h("ul", { class: "runs", "aria-label": "Runs found" });
  const nothing = h("p", { class: "hint", role: "status" });
  const line = errorLine();
  const more = button("Older runs", () => load(next), { hidden: true });
  let [query, next, latest] = [{}, null, 0];

  function load(offset) {
    const turn = ++latest;
    async function work() {
      const { sample } = query;
      const page = await call("v1/runs", { query: { ...query, limit: AT_ONCE, offset } });
      const entries = await Promise.all(page.results.map((run) => entry(run, sample)));
      if (turn !== latest) return;
      list.append(...entries);
      next = page.next_offset;
      more.hidden = next === null;
      const isFiltered = filters.some((field) => field.value);
      const runs = isFiltered ? "No run that passes these filters" : "No run";
      const none = `${runs} ${sample ? `holds the barcode “${sample}”` : "is stored"}.`;
      nothing.textContent = list.hasChildNodes() ? "" : none;
      if (!sample && !isFiltered) onCount(list.hasChildNodes());
    }
    return attempt(work, { line });
  }

  function search(event) {
    event?.preventDefault();
    query = {
      sample: barcode.value,
      ignore_case: barcode.value && true,
      status: status.value,
      protocol: protocol.value,
      created_from: instant(from.value, "00:00"),
      created_to: instant(to.value, "23:59:59.999"),
    };
    // One barcode's calls must never stand under another's name.
    fill(list);
    fill(nothing);
    // A scanner types the next barcode over this one.
    if (event?.type === "submit") barcode.control.select();
    return load(0);
  }

  async function refresh() {
    search();
    // The search reports whatever keeps the service from answering.
    const stored = await listAll("v1/protocols").catch(() => []);
    const chosen = protocol.value;
    protocol.offer([["", "Any"], ...stored.map(protocolOption)]);
    if (protocol.value !== chosen) search();
  }

  for (const { control } of filters) control.addEventListener("input", search);
  const scan = h("div", { class: "finder" }, barcode.element, h("button", {}, "Find"));
  const form = h(
    "form",
    { class: "stack tight", onsubmit: search, role: "search" },
    scan,
    row(...filters),
  );
  const rest = [line, list, nothing, h("div", { class: "actions" }, more)];
  return { element: card("Runs", form, rest), refresh };
}
