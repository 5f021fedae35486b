// Results of later rounds, typed by hand: those that are awaited, and corrections of earlier ones.

import { button, fill, h } from "../core/dom.js";
import { Field, InputError, TextField } from "../core/fields.js";
import { attempt, errorLine, Form, folded, row } from "../core/form.js";
import { count, counted } from "../core/format.js";
import { figureOf, outcomeControl, typedOutcome } from "../parts/outcomes.js";
import { keep, recall } from "../state/kept.js";
import { measuredIn, testPlace } from "./tests.js";

// More than a plate of them come from a file.
const MOST_SHOWN = 96;

const isTyped = ({ fields }) => fields.some((field) => field.value);

/** A row belongs to one test of one round, and is never used for another. */
function testRow(run, round, name) {
  const [first] = Object.values(run.targets);
  const fields = measuredIn(run).map((target) => {
    const field = new Field("", target, outcomeControl((run.targets[target] ?? first).assay));
    field.control.setAttribute("aria-label", `${target} of ${name}`);
    return field;
  });
  const about = h("span", { class: "hint" });
  const parts = [h("legend", {}, name, " ", about), row(...fields)];
  return { round, name, fields, about, element: h("fieldset", { class: "retest-row" }, parts) };
}

/** The box of the test and the target that a refusal names. */
function blamedBox({ status, message }, entered) {
  const isNamed = (name) => status === 422 && message.includes(`'${name}'`);
  const { fields } = entered.find(({ name }) => isNamed(name)) ?? {};
  return fields?.find(({ label }) => isNamed(label)) ?? fields?.find(({ value }) => value);
}

function outcomesOf(entered) {
  const outcomes = new Map();
  for (const { name, fields } of entered) {
    for (const { label, value } of fields.filter((field) => field.value)) {
      outcomes.set(label, { ...outcomes.get(label), [name]: typedOutcome(value) });
    }
  }
  return Object.fromEntries(outcomes);
}

/**
 * The round to name in correcting a test's last result, or null where there is no need. A result
 * for a sample that is asked for again would otherwise count as that new test.
 */
export function roundToCorrect(run, name) {
  const last = run.follow_ups.findLast((test) => test.name === name && test.round);
  const isAsked = run.next_tests.some((test) => test.name === name);
  if (isAsked) return run.round > 2 ? run.round - 1 : run.round;
  return last?.samples.length > 1 ? last.round : null;
}

/** What is typed and not yet saved, kept for as long as the tab is open. */
function typedRows(run) {
  const key = `retests.${run.id}`;
  const rows = new Map();
  const idOf = (round, name) => `${round}\n${name}`;
  function rowFor(round, name) {
    if (!rows.has(idOf(round, name))) rows.set(idOf(round, name), testRow(run, round, name));
    return rows.get(idOf(round, name));
  }
  const typed = () => [...rows.values()].filter(isTyped);
  const store = () =>
    keep(
      key,
      typed().map(({ round, name, fields }) => [round, name, fields.map((f) => f.typed)]),
    );
  function drop(saved) {
    for (const { round, name } of saved) rows.delete(idOf(round, name));
    store();
  }
  for (const [round, name, texts] of recall(key) ?? []) {
    for (const [index, field] of rowFor(round, name).fields.entries()) field.typed = texts[index];
  }
  return { rowFor, typed, store, drop };
}

function rowsForm(session, rows, verb, roundOf, above, below) {
  const list = h("div", { class: "retest-rows", oninput: rows.store });
  let shown = [];
  async function save() {
    const entered = shown.filter(isTyped);
    if (!entered.length) throw new InputError(null, "Type the result of at least one test.");
    const fields = { outcomes: outcomesOf(entered), ...roundOf(entered) };
    await session.post("retests", fields).catch((error) => {
      throw Object.assign(error, { source: blamedBox(error, entered) });
    });
    rows.drop(entered);
    session.onRun();
  }
  const { element } = new Form(verb, save, [above, list, below]);
  element.classList.add("retest-form");
  function show(chosen) {
    shown = [...new Set(chosen)];
    fill(
      list,
      shown.map((each) => each.element),
    );
  }
  return { element, show, add: (each) => show([...shown, each]) };
}

function awaitedForm(session, rows) {
  const [title, cut] = [h("h2", { class: "lead-in" }), h("p", { class: "hint" })];
  const isCt = Object.values(session.run.targets).some(({ assay }) => figureOf(assay) === "Ct");
  const hint =
    "Drop the export under its step, or type here. The marked results are needed. " +
    `${isCt ? "0 is no amplification, and a" : "A"} blank is not sent.`;
  const above = h("div", {}, title, h("p", { class: "hint" }, hint));
  const roundOf = () => ({ round: session.run.round });
  const form = rowsForm(session, rows, "Save the retests", roundOf, above, cut);

  function update(run) {
    function rowOf(name, about, needed) {
      const found = rows.rowFor(run.round, name);
      fill(found.about, about);
      for (const { element, label } of found.fields)
        element.classList.toggle("due", needed.includes(label));
      return found;
    }
    const ofTest = (test) => {
      const held = test.samples.length > 1 ? `pool of ${test.samples.length}` : "alone";
      return rowOf(test.name, `${testPlace(run, test)}, ${held}`, [
        ...test.targets,
        run.internal_control,
      ]);
    };
    const ofControl = ({ name, well, expect }) => rowOf(name, `${well}, ${expect} control`, []);
    const tests = run.next_tests.slice(0, MOST_SHOWN).map(ofTest);
    const shown = tests.length > 0 ? [...tests, ...run.controls.map(ofControl)] : [];
    const more = run.next_tests.length - tests.length;
    form.show(shown);
    form.element.hidden = shown.length === 0;
    fill(title, `Results of round ${run.round}: ${counted(run.next_tests.length, "test")}`);
    fill(cut, more > 0 && `${count(more)} more will follow these.`);
    return shown;
  }
  return { element: form.element, update };
}

function correctionForm(session, rows) {
  const which = new TextField("", "Sample or pool", {
    placeholder: "A barcode, or a later round’s pool",
  });
  const note = new TextField("note", "Why it is corrected or retested", {
    placeholder: "Optional",
  });
  const line = errorLine();

  function roundOf(entered) {
    const { run } = session;
    const rounds = entered.map(({ name }) => roundToCorrect(run, name));
    const named = [...new Set(rounds.filter(Boolean))];
    const asked = entered.find(({ name }) => run.next_tests.some((test) => test.name === name));
    if (asked && named.includes(run.round)) {
      asked.fields[0].refuse(
        "A new test of it is awaited: type that above. To take back its last result, open the sample.",
      );
    }
    if (named.length > 1)
      throw new InputError(null, "Save the corrections of one round at a time.");
    return { round: named[0], note: note.read() };
  }

  function addRow() {
    const { samples, follow_ups: tests } = session.run;
    const names = [...samples.map(({ sample }) => sample), ...tests.map(({ name }) => name)];
    const name = names.find((each) => each.trim() === which.value);
    if (!name) which.refuse("No sample, and no pool of a later round, has that name.");
    const added = rows.rowFor(null, name);
    form.add(added);
    which.value = "";
    added.fields[0].focus();
  }

  const add = button("Add", () => attempt(addRow, { line, scope: form.element }));
  which.control.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    add.click();
  });
  const hint = "What you type here replaces that test’s last result. The history keeps both.";
  const below = [h("div", { class: "finder" }, which.element, add), line, note.element];
  const form = rowsForm(
    session,
    rows,
    "Save these results",
    roundOf,
    h("p", { class: "hint" }, hint),
    below,
  );
  const element = folded("Correct a result, or enter a further retest", form.element);

  element.className = "card corrections";
  form.element.classList.remove("card");

  /** `others` were typed, and are not awaited: perhaps a colleague has given them since. */
  function update(run, others) {
    for (const { round, about, fields } of others) {
      fill(about, round && `typed for round ${round}, and not saved`);
      for (const field of fields) field.element.classList.remove("due");
    }
    form.show(others);
    element.open = others.length > 0;
    if (!element.open) note.value = "";
    which.suggest([...new Set(run.follow_ups.map(({ name }) => name))]);
  }
  return { element, update };
}

export function retestForms(session) {
  const rows = typedRows(session.run);
  const [awaited, corrections] = [awaitedForm(session, rows), correctionForm(session, rows)];
  function update() {
    const shown = awaited.update(session.run);
    corrections.update(
      session.run,
      rows.typed().filter((each) => !shown.includes(each)),
    );
  }
  return { element: h("div", { class: "stack" }, awaited.element, corrections.element), update };
}
