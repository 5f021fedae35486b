// Makes a protocol. Its draft has one home: the source that the address names, with the user's own
// edits laid over it. So following a link and coming back, by any way, loses nothing.

import { call } from "../core/api.js";
import { ask } from "../core/dialog.js";
import { button, h } from "../core/dom.js";
import { Form } from "../core/form.js";
import { DesignPicker } from "../decode/design-picker.js";
import { planNote } from "../parts/plan-note.js";
import { address, isEmpty, isSame, replaceAddress } from "../state/address.js";
import { forget, keep, recall } from "../state/kept.js";
import { protocolFields } from "./fields.js";
import { protocolSource, startOf } from "./start.js";

const KEY = "protocol-draft";
// The settings on which a plan's figures do not rest.
const UNPLANNED = ["name", "internal_control", "controls", "layout", "reading"];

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

export function newProtocolView() {
  const picker = new DesignPicker();
  const fields = protocolFields(picker);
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
  let shown = null; // {source, design, isPlanned, typed}: the form before any edit
  let latest = 0;

  function onChange() {
    if (!shown) return;
    const { source, design, isPlanned, typed } = shown;
    const isEdit = ([name, text]) => JSON.stringify(text) !== JSON.stringify(typed[name]);
    const edits = only(fields.typed, isEdit);
    keep(KEY, { source, design, edits });
    // A target's name is no departure from the plan.
    const unnamed = (targets) => new Set(targets.map((t) => JSON.stringify({ ...t, name: "" })));
    const departs = (name) =>
      name === "targets"
        ? String([...unnamed(edits.targets)]) !== String([...unnamed(typed.targets)])
        : !UNPLANNED.includes(name);
    note.show(isPlanned ? source : null, Object.keys(edits).some(departs));
  }

  async function load({ source, design: chosen }, draft) {
    const turn = ++latest;
    shown = null;
    await picker.load("");
    const [start] = await Promise.all([startOf(source, chosen), picker.refresh()]);
    const { design, rules, layout = {}, isPlanned } = start;
    const isOther = draft && !isSame(source, draft.source);
    const edits = isOther ? await survivingEdits(draft.edits, rules) : draft?.edits;
    if (turn !== latest) return;
    fields.reset();
    fields.typed = { layout };
    fields.write(rules);
    shown = { source, design, isPlanned, typed: fields.typed };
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
    const json = { ...fields.read(), design: { id: picker.read().id } };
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
