// Putting a run right. Each change is a dialog that says what it will do, and asks why.

import { ChecksField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { TextField } from "../core/fields.js";
import { row } from "../core/form.js";
import { counted } from "../core/format.js";
import { formDialog } from "../parts/form-dialog.js";
import { entryTitle } from "./entries.js";
import { currentOperator, OperatorField } from "./operator.js";
import { offered } from "./session.js";
import { testPlace } from "./tests.js";

export const required = (field, prompt) => field.value || field.refuse(prompt);

/** Posts `read()` to `route`. An out-of-date page says so itself, so the dialog then makes way. */
export function postDialog(session, route, { title, verb, read, danger }, ...children) {
  async function work(close) {
    await session.post(route, read()).catch((error) => {
      if (error.status === 412) close();
      throw error;
    });
    close();
    session.onRun();
  }
  const name = !session.caller.name && !currentOperator() && new OperatorField().element;
  formDialog(title, verb, work, [children, name], { danger });
}

export class ReasonField extends TextField {
  constructor(name) {
    super(name, "Reason", { hint: "It goes into the run’s history." });
  }

  read() {
    return required(this, "Say why, for the record.");
  }
}

function changeDialog(session, { effect, read, ...dialog }, ...inputs) {
  const reason = new ReasonField("reason");
  const amends =
    session.run.releases.length > 0 &&
    h("p", { class: "hint" }, "If this alters a released call, lab software is told at once.");
  const withReason = () => ({ ...read(), reason: reason.read() });
  const children = [h("p", {}, effect), inputs, reason.element, amends];
  postDialog(session, "changes", { ...dialog, read: withReason }, children);
}

/** One of the run's barcodes, or several on lines of their own, as a scanner types them. */
export class BarcodesField extends TextField {
  constructor(name, label, run, { value, several = true }) {
    const more = several && { rows: 3, hint: "Scan or type one barcode on each line." };
    super(name, label, { value, ...more });
    this.barcodes = new Map(run.samples.map(({ sample }) => [sample.trim(), sample]));
    if (!several) this.suggest([...this.barcodes.keys()]);
  }

  read() {
    const lines = required(this, "Enter a barcode.").split(/\s*\n\s*/);
    const find = (text) =>
      this.barcodes.get(text) ?? this.refuse(`No sample of this run has the barcode “${text}”.`);
    return [...new Set(lines)].map(find);
  }
}

export function losePools(session, ticked = []) {
  const { run } = session;
  const first = run.pools.filter(({ samples, lost }) => samples.length > 0 && !lost);
  const later = run.next_tests.filter(({ samples }) => samples.length > 1);
  const option = (test) => [
    test.pool ?? test.name,
    `${test.pool ?? test.name} (${testPlace(run, test)})`,
  ];
  const pools = new ChecksField("lost_pools", "Pools", [...later, ...first].map(option));
  pools.value = ticked;
  pools.element.classList.add("many");
  const read = () => ({
    lost_pools: pools.value.length ? pools.value : pools.refuse("Tick the pools that were lost."),
  });
  const effect =
    "A lost pool has no result, and none that it has will count. Its samples are called from " +
    "their other pools, or tested again.";
  const dialog = { title: "Mark pools as lost", verb: "Mark as lost", effect, read };
  changeDialog(session, dialog, pools.element);
}

const MARKS = {
  not_pooled: {
    title: "Tubes that were not pooled",
    verb: "Mark as not pooled",
    effect: "These tubes never went into their pools, as when one was empty. They are not tested.",
  },
  used_up: {
    title: "Tubes that are used up",
    verb: "Mark as used up",
    effect:
      "Nothing is left of these tubes to test. One that is in doubt gets no call, so that the " +
      "run can finish.",
  },
};

function markTubes(session, mark, barcode) {
  const tubes = new BarcodesField(mark, "Barcodes", session.run, { value: barcode });
  changeDialog(session, { ...MARKS[mark], read: () => ({ [mark]: tubes.read() }) }, tubes.element);
}

function relabel(session, value) {
  const old = new BarcodesField("", "Barcode in the run", session.run, { value, several: false });
  const right = new TextField("relabel", "Right barcode");
  const read = () => ({
    relabel: { [old.read()[0]]: required(right, "Enter the right barcode.") },
  });
  const effect = "The tube keeps its position, its results and its calls.";
  const dialog = { title: "Correct a barcode", verb: "Correct it", effect, read };
  changeDialog(session, dialog, row(old, right));
}

function addTube(session) {
  const barcode = new TextField("add", "Barcode");
  const position = new TextField("position", "Position", { placeholder: "H9, or 2:A1 in rack 2" });
  const read = () => ({
    add: { [required(position, "Enter its position.")]: required(barcode, "Enter its barcode.") },
  });
  const effect = "The pools stay as they are. The tube is tested in the next round.";
  const dialog = { title: "Add a late tube", verb: "Add the tube", effect, read };
  changeDialog(session, dialog, row(barcode, position));
}

function voidRun(session) {
  const effect =
    `The run will count for nothing, and its ${counted(session.run.n_samples, "sample")} will ` +
    "have no calls. Its record stays. This cannot be undone.";
  const dialog = { title: "Void this run?", verb: "Void it", danger: true, effect };
  changeDialog(session, { ...dialog, read: () => ({ void: true }) });
}

export function withdraw(session, entry) {
  const effect =
    `Entry ${entry.entry} (${entryTitle(entry)}, ${entry.upload.filename ?? "typed"}) stays in ` +
    "the history, and the calls become what they would be without it.";
  const dialog = { title: "Withdraw this upload?", verb: "Withdraw", effect };
  changeDialog(session, { ...dialog, read: () => ({ withdraw: entry.entry }) });
}

/** For the whole run, or for one `tube`. */
export function changesCard(session, tube) {
  if (!session.may("operator")) return null;
  const barcode = tube?.sample;
  const buttons = offered(
    !tube && ["Pool lost", () => losePools(session)],
    !tube?.not_pooled && ["Tube not pooled", () => markTubes(session, "not_pooled", barcode)],
    !tube?.used_up && ["Tube used up", () => markTubes(session, "used_up", barcode)],
    ["Wrong barcode", () => relabel(session, barcode)],
    !tube && ["Late tube", () => addTube(session)],
    !tube && session.may("reviewer") && ["Void the run", () => voidRun(session)],
  );
  const title = "If something went wrong";
  return h(
    "section",
    { class: "card stack tight changes", "aria-label": title },
    h("h2", {}, title),
    buttons,
    !tube && h("p", { class: "hint" }, "To take back a wrong file, withdraw it under History."),
  );
}
