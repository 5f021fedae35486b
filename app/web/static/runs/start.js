// The form that starts a run: a protocol, and the tubes.

import { call, listAll, multipart } from "../core/api.js";
import { SelectField, SwitchField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { TextField } from "../core/fields.js";
import { Form, folded, row } from "../core/form.js";
import { counted } from "../core/format.js";
import { foldedFields } from "../core/settings.js";
import { FileReading } from "../files/reading.js";
import { bullets } from "../parts/blocks.js";
import { FileField } from "../parts/file-field.js";
import { protocolInBrief } from "../protocols/summary.js";
import { forget, keep, newToken, recall } from "../state/kept.js";
import { OperatorField } from "./operator.js";
import { protocolOption } from "./status.js";

const LAST_USED = "qgt.protocol";
const PASTED = "start.pasted";
const TYPING_MS = 400;

class ProtocolPicker extends SelectField {
  #protocols = [];
  #about = h("div", { class: "stack tight about" });

  constructor(onChoice) {
    super("protocol", "Protocol", []);
    this.onChoice = onChoice;
    this.element.append(this.#about);
    this.control.addEventListener("input", () => this.#describe());
    this.#describe();
  }

  async refresh(wanted) {
    this.#protocols = await listAll("v1/protocols");
    const prompt = this.#protocols.length ? "Choose a protocol…" : "No protocols yet";
    const chosen = wanted || this.value || localStorage.getItem(LAST_USED);
    this.offer([["", prompt], ...this.#protocols.map(protocolOption)]);
    if (this.#protocols.some(({ id }) => id === chosen)) this.value = chosen;
    this.#describe();
  }

  #describe() {
    const chosen = this.#protocols.find(({ id }) => id === this.value);
    const link = (href, text) => h("a", { href }, text);
    const about = chosen && [
      protocolInBrief(chosen),
      " ",
      link(`#/protocol/${chosen.id}`, "See it"),
    ];
    this.onChoice(chosen);
    const warnings = chosen?.warnings ?? [];
    fill(
      this.#about,
      h("p", { class: "hint" }, about, about && " · ", link("#/new-protocol", "Make a protocol")),
      warnings.length > 0 && folded(counted(warnings.length, "warning"), bullets(warnings)),
    );
  }
}

export function startForm() {
  const options = ["item_column", "well_column", "plate_column", "no_read"];
  const reading = new FileReading(options, {}, ["priors_column", "priors_target"]);
  const protocol = new ProtocolPicker((chosen) =>
    reading.know({ targets: Object.keys(chosen?.targets ?? {}) }),
  );
  const hint = "The rack scanner’s file, or one column of barcodes.";
  const file = new FileField("file", "Rack file", hint, (taken) => reading.look(taken));
  reading.belongTo(file);
  const pasted = new TextField("pasted", "Barcodes", {
    value: recall(PASTED),
    rows: 6,
    placeholder: "FR001\nFR002\nFR003",
    hint: "One tube on each line, in the order of the rack. Or give each its position: A1,FR001.",
  });
  const way = new SwitchField("way", "Tubes", [
    ["file", "File", file.element],
    ["pasted", "Paste", pasted.element],
  ]);
  const aboutRisks =
    "If a column gives some tubes their own probability of being positive, such as 30%, choose " +
    "it here. A blank is the usual risk.";
  const risks = foldedFields("Tubes at higher risk", [
    h("p", { class: "hint" }, aboutRisks),
    row(...reading.apart),
  ]);
  let [list, typing] = [null, 0];

  /** The pasted text as a file, which is the same one for as long as the text is. */
  function pastedList() {
    const text = pasted.typed;
    if (list?.text !== text)
      list = { text, file: pasted.value ? new File([text], "Pasted list") : null };
    return list.file;
  }

  const look = () => reading.look(way.value === "file" ? file.file : pastedList());
  pasted.control.addEventListener("input", () => {
    keep(PASTED, pasted.typed);
    clearTimeout(typing);
    typing = setTimeout(look, TYPING_MS);
  });
  way.control.addEventListener("input", () => {
    reading.write({});
    look();
  });
  if (pasted.value) way.value = "pasted";
  const name = new TextField("name", "Name of the run", { placeholder: "Optional" });
  const operator = new OperatorField();
  let attempt = {};

  /** The same for as long as the form is, so that pressing again after an outage makes one run. */
  function idempotencyKey() {
    const inputs = form.snapshot() + file.version;
    if (attempt.inputs !== inputs) attempt = { inputs, key: newToken() };
    return attempt.key;
  }

  const readRack = () =>
    way.value === "file" ? file.read() : (pastedList() ?? pasted.refuse("Paste the barcodes."));

  /** A list's second column is most likely its risks, which the service cannot know. */
  function offerRisks(error) {
    const isList = error.choices?.parameter === "item_column" && !reading.read().priors_column;
    if (!isList) throw error;
    risks.element.open = true;
    error.message += ". If a column holds risks, choose it as `priors_column`";
    throw error;
  }

  async function start() {
    if (!protocol.value) protocol.refuse("Choose a protocol, or make one.");
    const rack = readRack();
    const fields = { name: name.value, operator: operator.value, filename: rack.name };
    const sending = call("v1/runs/import", {
      ...multipart(rack, { ...reading.read(), ...fields }),
      query: { protocol: protocol.value },
      once: idempotencyKey(),
    });
    const run = await reading.follow(rack, sending).catch(offerRisks);
    localStorage.setItem(LAST_USED, run.protocol);
    // Today's rack must never be left in the form for tomorrow's run.
    file.clear();
    forget(PASTED);
    [pasted.value, name.value, attempt] = ["", "", {}];
    reading.write({});
    risks.update();
    reading.look(null);
    location.hash = `#/run/${run.id}`;
  }

  const inputs = [protocol, way, file, pasted].map((field) => field.element);
  const children = [
    h("h2", { class: "lead-in" }, "Start a run"),
    inputs,
    risks.element,
    reading.element,
    row(name, operator),
  ];
  const fallback = () => (way.value === "file" ? file : pasted);
  const form = new Form("Start the run", start, children, { fallback });
  form.element.addEventListener("input", risks.update);
  return {
    element: form.element,
    preview: reading.preview,
    refresh(protocolId) {
      operator.recall();
      look();
      form.prepare(() => protocol.refresh(protocolId));
    },
  };
}
