// The form that starts a run: a protocol, and the rack.

import { call, listAll, multipart } from "../core/api.js";
import { SelectField, SwitchField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { TextField } from "../core/fields.js";
import { Form, folded, row } from "../core/form.js";
import { counted } from "../core/format.js";
import { FileReading } from "../files/reading.js";
import { bullets } from "../parts/blocks.js";
import { FileField } from "../parts/file-field.js";
import { protocolInBrief, protocolTitle } from "../protocols/summary.js";
import { newToken } from "../state/kept.js";
import { OperatorField } from "./operator.js";

const LAST_USED = "qgt.protocol";

class ProtocolPicker extends SelectField {
  #protocols = [];
  #about = h("div", { class: "stack tight about" });

  constructor() {
    super("protocol", "Protocol", []);
    this.element.append(this.#about);
    this.control.addEventListener("input", () => this.#describe());
    this.#describe();
  }

  async refresh(wanted) {
    this.#protocols = await listAll("v1/protocols");
    const prompt = this.#protocols.length ? "Choose a protocol…" : "No protocols yet";
    const option = ({ id, name }) => [
      id,
      name ? `${name} · ${id.slice(0, 8)}` : protocolTitle(name, id),
    ];
    const chosen = wanted || this.value || localStorage.getItem(LAST_USED);
    this.offer([["", prompt], ...this.#protocols.map(option)]);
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
    const warnings = chosen?.warnings ?? [];
    fill(
      this.#about,
      h("p", { class: "hint" }, about, about && " · ", link("#/new-protocol", "Make a protocol")),
      warnings.length > 0 && folded(counted(warnings.length, "warning"), bullets(warnings)),
    );
  }
}

export function startForm() {
  const protocol = new ProtocolPicker();
  const reading = new FileReading(["item_column", "well_column", "plate_column", "no_read"]);
  const hint = "The rack scanner’s file: positions and barcodes.";
  const file = new FileField("file", "Rack file", hint, (taken) => reading.look(taken));
  reading.belongTo(file);
  const pasted = new TextField("pasted", "Positions and barcodes", {
    rows: 6,
    placeholder: "A1,FR001\nA2,FR002",
    hint: "One tube on each line. Leave out an empty position.",
  });
  const way = new SwitchField("way", "Rack", [
    ["file", "File", file.element],
    ["pasted", "Paste", pasted.element],
  ]);
  const name = new TextField("name", "Name of the run", { placeholder: "Optional" });
  const operator = new OperatorField();
  let attempt = {};

  /** The same for as long as the form is, so that pressing again after an outage makes one run. */
  function idempotencyKey() {
    const inputs = form.snapshot() + file.version;
    if (attempt.inputs !== inputs) attempt = { inputs, key: newToken() };
    return attempt.key;
  }

  function readRack() {
    if (way.value === "file") return file.read();
    return new Blob([pasted.value ? pasted.control.value : pasted.refuse("Paste the rack.")]);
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
    const run = await reading.follow(rack, sending);
    localStorage.setItem(LAST_USED, run.protocol);
    // Today's rack must never be left in the form for tomorrow's run.
    file.clear();
    [pasted.value, name.value, attempt] = ["", "", {}];
    reading.write({});
    reading.look(null);
    location.hash = `#/run/${run.id}`;
  }

  const inputs = [protocol, way, file, pasted].map((field) => field.element);
  const children = [
    h("h2", { class: "lead-in" }, "Start a run"),
    inputs,
    reading.element,
    row(name, operator),
  ];
  const fallback = () => (way.value === "file" ? file : pasted);
  const form = new Form("Start the run", start, children, { fallback });
  return {
    element: form.element,
    preview: reading.preview,
    refresh(protocolId) {
      operator.recall();
      form.prepare(() => protocol.refresh(protocolId));
    },
  };
}
