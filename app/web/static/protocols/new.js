// Makes a protocol. Its draft has one home: the source that the address names, with the user's own
// edits laid over it. So following a link and coming back, by any way, loses nothing.

import { call } from "../core/api.js";
import { ask } from "../core/dialog.js";
import { button, fill, h } from "../core/dom.js";
import { Form } from "../core/form.js";
import { DesignPicker } from "../decode/design-picker.js";
import { CHECKS_HINT } from "../parts/calling-fields.js";
import { planNote } from "../parts/plan-note.js";
import { tests } from "../plan/figures.js";
import { address, isEmpty, isSame, replaceAddress } from "../state/address.js";
import { forget, keep, recall } from "../state/kept.js";
import { protocolFields } from "./fields.js";
import { poolsRequest, protocolSource, startOf } from "./start.js";
import { sizingInWords } from "./summary.js";

const KEY = "protocol-draft";
// The settings on which a plan's figures do not rest.
const UNPLANNED = [
  "name",
  "internal_control",
  "controls",
  "analytes",
  "release",
  "layout",
  "reading",
];

const only = (values, test) => Object.fromEntries(Object.entries(values).filter(test));

/** The edits to keep, now that another source gives `rules`. */
async function survivingEdits(edits, rules) {
  const untouched = only(edits, ([name]) => !(name in rules));
  if (Object.keys(untouched).length === Object.keys(edits).length) return edits;
  const choice = await ask(
    "Replace what you have entered?",
    h("p", {}, "You have a protocol that is not saved yet. This link has other settings for it."),
    [
      h("button", { class: "primary", value: "replace" }, "Use the link’s settings"),
      h("button", { value: "keep" }, "Keep mine"),
    ],
  );
  return choice === "replace" ? untouched : edits;
}

/** A link that names no source, or only a design, goes on with the draft that was begun. */
function wantedBy(query, draft) {
  const source = protocolSource(query);
  if (!draft || !isEmpty(source)) return { source, design: query.design };
  const isBegun = draft.source.copy || Object.keys(draft.edits).length > 0;
  const goesOn = isBegun || [undefined, draft.design].includes(query.design);
  return { source: goesOn ? draft.source : source, design: query.design ?? draft.design };
}

function checksCost({ n_items, testsWithAndWithout: both }) {
  if (!both) return "They cost about one more test for each positive sample.";
  const [checked, plain] = both.map(tests);
  return `The plan takes ${checked} tests for ${n_items} samples, and ${plain} with neither.`;
}

export function newProtocolView() {
  const picker = new DesignPicker();
  const [sized, cost] = [h("div", { class: "field-like" }), h("p", { class: "hint" })];
  const fields = protocolFields(h("div", {}, picker.element, sized), cost);
  const note = planNote();
  const form = new Form("Save the protocol", save, [note.element, fields.element]);
  const about = "How you run one test, day after day. Once saved, a protocol never changes.";
  const discard = button("Start again", startAgain, { class: "quiet" });
  const element = h(
    "div",
    { class: "stack slim" },
    h("h1", { tabindex: "-1" }, "A new protocol"),
    h("div", { class: "spread" }, h("p", { class: "hint" }, about), discard),
    form.element,
  );
  let shown = null; // the source, what it gave, and `typed`: the form before any edit
  let latest = 0;

  function onChange() {
    if (!shown) return;
    const { source, design, isPlanned, typed } = shown;
    const isEdit = ([name, text]) => JSON.stringify(text) !== JSON.stringify(typed[name]);
    const edits = only(fields.typed, isEdit);
    keep(KEY, { source, design, edits });
    // A target's name or dye is no departure from the plan.
    const unnamed = (targets) =>
      new Set(targets.map((target) => JSON.stringify({ ...target, name: "", dye: "" })));
    const departs = (name) =>
      name === "targets"
        ? String([...unnamed(edits.targets)]) !== String([...unnamed(typed.targets)])
        : !UNPLANNED.includes(name);
    note.show(isPlanned ? source : null, Object.keys(edits).some(departs));
  }

  async function load({ source, design: chosen }, draft) {
    const turn = ++latest;
    shown = null;
    picker.element.hidden = false;
    fill(sized);
    await picker.load("");
    const [start] = await Promise.all([startOf(source, chosen), picker.refresh()]);
    const { design, sizing, rules, layout = {}, isPlanned } = start;
    const isOther = draft && !isSame(source, draft.source);
    const edits = isOther ? await survivingEdits(draft.edits, rules) : draft?.edits;
    if (turn !== latest) return;
    fields.reset();
    fields.typed = { layout };
    fields.write(rules);
    shown = { ...start, source, typed: fields.typed };
    picker.element.hidden = Boolean(sizing);
    fill(sized, sizing && [h("strong", {}, "Design"), h("p", {}, `${sizingInWords(sizing)}.`)]);
    fill(cost, `${CHECKS_HINT} ${checksCost(rules)}`);
    fields.typed = edits ?? {};
    onChange();
    if (!element.hidden) replaceAddress(address("new-protocol", "", { ...source, design }));
    await picker.load(design ?? "");
    picker.describe(isPlanned ? source : null);
  }

  const open = (wanted, draft) => form.prepare(() => form.lockedFor(load(wanted, draft)));

  async function startAgain() {
    const confirm = h("button", { class: "danger", value: "discard" }, "Empty the form");
    const loss = h("p", {}, "All that is in the form will be lost.");
    if (await ask("Start this protocol again?", loss, confirm)) open({ source: {} }, null);
  }

  async function save() {
    const rules = fields.read();
    const design = shown?.sizing ? null : picker.read();
    const json = { ...rules, ...poolsRequest(shown ?? {}, rules, design?.id) };
    const { id } = await call("v1/protocols", { json });
    shown = null;
    forget(KEY);
    location.hash = address("start", id);
  }

  form.element.addEventListener("input", onChange);
  picker.control.addEventListener("input", () => {
    const draft = recall(KEY);
    if (picker.value) open({ source: shown?.source ?? {}, design: picker.value }, draft);
  });
  return { element, show: (_id, _part, query) => open(wantedBy(query, recall(KEY)), recall(KEY)) };
}
