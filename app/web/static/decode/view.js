// Decode: from a design and its pools' results to a call for every sample.

import { call, download, multipart } from "../core/api.js";
import { bringUp, button, fill, h } from "../core/dom.js";
import { Form } from "../core/form.js";
import { loading, placeholder, workspace } from "../parts/blocks.js";
import { fetchWells } from "../parts/layout.js";
import { planNote } from "../parts/plan-note.js";
import { staleGuard } from "../parts/staleness.js";
import { address, replaceAddress } from "../state/address.js";
import { benchEditor, designBench } from "../state/bench.js";
import { answerCards } from "./answer.js";
import { DesignPicker } from "./design-picker.js";
import { simulateExample } from "./example.js";
import { decodeFields } from "./fields.js";
import { DecodeHome, forgetDecode, lastDesignId } from "./home.js";
import { readPlate } from "./plate-reading.js";
import { isStopped } from "./verdict.js";

export function decodeView() {
  const element = h("div", { class: "workspace" });
  const picker = new DesignPicker();
  const fields = decodeFields((file) => (home.id ? form.submit() : fields.reading.look(file)));
  const showBench = benchEditor(fields.layout);
  const note = planNote();
  const children = [picker.element, note.element, fields.element];
  const form = new Form("Decode", decode, children, { scope: element, fallback: fields.current });
  const empty = placeholder(
    "Which samples are positive?",
    "Choose the design that the pools were made with, and give their results.",
    h("a", { class: "button needs-operator", href: "#/example" }, "Decode a simulated example"),
  );
  const content = h("div", { class: "stack answer" }, empty);
  const guard = staleGuard(content, "Decode again", form.submit);
  const gridButton = button("Decode the grid", form.submit, { class: "primary" });
  fields.gridCard.append(h("div", { class: "actions" }, gridButton));
  fill(element, workspace("Decode", form.element, [fields.gridCard, guard.element, fields.reading.preview]));
  let home = null;
  let shown = null; // the state of the inputs that the answer on the screen came from

  const state = () => ({ form: form.snapshot(), results: fields.resultsVersion() });

  function onChange() {
    const now = state();
    const edited = shown && (shown.form !== now.form || shown.results !== now.results);
    const retested = shown && shown.retests !== shown.book.snapshot();
    shown?.book.lock(edited);
    guard.mark(
      (edited && "The inputs have changed since this answer. Decode again before you enter retests.") ||
        (retested && "This answer does not take in the retest results as now entered."),
    );
    note.show(home.plan, home.differsFromPlan);
    home.save();
  }

  async function decode() {
    const [design, own] = [picker.read(), home];
    const { results, origin, settings, options } = fields.read();
    const isOtherPlate = own.answered && own.answered !== fields.resultsVersion();
    if (isOtherPlate && !(await own.books.confirmForNewResults())) return;
    const asked = state();
    const path = `v1/designs/${design.id}/decode`;
    if (!shown) fill(content, loading("Decoding…"));
    // First without retests, since the answer says which target's retests belong to it.
    const [first, wells] = await Promise.all([
      fields.reading.follow(origin ? results : null, call(path, multipart(results, options))),
      fetchWells(design, fields.layout.read()),
    ]).finally(() => shown || fill(content, empty));
    const book = own.books.bookFor(first.read, options.run, settings.assay);
    let [answer, applied, retests, refusal] = [first, book.testedAlone(), book.snapshot(), null];
    const sent = {
      ...options,
      retests: book.parameter(design),
      follow_ups: book.rounds.parameter(),
      rounds_left: Math.max(1, options.rounds_left - book.rounds.completed),
    };
    try {
      if (applied.size || book.rounds.begun.length) answer = await call(path, multipart(results, sent));
    } catch (error) {
      if (!["invalid_retests", "invalid_follow_ups"].includes(error.code)) throw error;
      // The answer without them is shown, out of date, so that the wrong one can be corrected.
      [applied, retests, refusal] = [new Set(), null, error];
    }
    if (home !== own) return;
    const plate = readPlate(design, answer, settings.assay, applied);
    const blamed = refusal?.code === "invalid_retests" ? book.blamedBy(refusal, design) : null;
    if (blamed !== null) plate.samples[blamed].blamed = true;
    // No round is made from an answer that is out of date, or that must not be reported.
    book.offer(retests !== book.snapshot() || isStopped(answer) ? { next_tests: [] } : answer, settings.rounds > 2);
    plate.pooledAgain = refusal ? 0 : book.rounds.given().filter(({ samples }) => samples.length > 1).length;
    // Where a column had to be chosen, it is all that says which target this is.
    if (options.column) plate.target ??= answer.read.column;
    const cards = answerCards(plate, wells, {
      source: { origin, settings, setAside: own.books.besides(book) },
      retests: book,
      saveReport: (format) => download(path, multipart(results, { ...sent, format })),
    });
    shown = { ...asked, book, retests };
    Object.assign(own, { answered: asked.results, settings: { ...settings, target: plate.target } });
    fields.grid.markSuspects(origin ? [] : plate.pools.filter((pool) => pool.suspect));
    fill(content, cards);
    onChange();
    if (refusal) throw blamed === null ? book.rounds.refusal(refusal) : book.refusal(blamed, refusal);
    bringUp(cards[0]);
  }

  async function layOutGrid() {
    const { design } = picker;
    const layout = JSON.stringify(fields.layout.read());
    const wells = await fetchWells(design, fields.layout.read());
    if (design !== picker.design || layout !== JSON.stringify(fields.layout.read())) return;
    fields.grid.layOut(design, wells);
  }

  /** The form is restored at once, so that nothing typed while the design loads is overwritten. */
  function open(id, query, isPicked) {
    const isOther = id !== home?.id;
    if (isOther) {
      home = new DecodeHome(id, fields, onChange, { before: home, isPicked });
      shown = null;
      fill(content, empty);
      fields.reading.look(null);
    }
    const own = home;
    showBench(id ? designBench(id) : null);
    const fetching = own.fetchFrom(query);
    return form.prepare(async () => {
      const locked = fetching && form.lockedFor(fetching);
      const [fetched] = await Promise.all([locked, picker.refresh(), picker.load(id)]);
      if (home !== own) return;
      if (fetched) own.take(fetched);
      picker.describe(own.plan);
      onChange();
      if (!element.hidden) replaceAddress(address("decode", id, own.source));
      if (id) await layOutGrid();
      if (isOther && home === own && own.answered === fields.resultsVersion()) form.submit();
    });
  }

  element.addEventListener("input", onChange);
  picker.control.addEventListener("input", () => {
    if (!picker.value) return;
    history.pushState(null, "", address("decode", picker.value));
    open(picker.value, {}, true);
  });
  fields.layout.element.addEventListener("input", () => picker.design && form.prepare(layOutGrid));

  function showExample() {
    home ??= new DecodeHome(lastDesignId(), fields, onChange, {});
    shown = null;
    fill(content, loading("Simulating a plate…"));
    form.prepare(async () => {
      const { design, results, assay } = await simulateExample().finally(() => fill(content, empty));
      forgetDecode(design.id);
      home = null;
      await open(design.id, {});
      if (home.id !== design.id) return;
      fields.rules.write({ assay });
      fields.file.hold(results);
      form.submit();
    });
  }

  return { element, show: (id, _, query) => open(id || lastDesignId(), query), showExample };
}
