// The Cts of single positive samples: a normal law, or the lab's own from a file.

import { call, multipart } from "../core/api.js";
import { SwitchField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { Field, NumberField } from "../core/fields.js";
import { attempt, errorLine, row } from "../core/form.js";
import { counted } from "../core/format.js";
import { FileReading } from "../files/reading.js";
import { bullets, notice } from "./blocks.js";
import { FileField } from "./file-field.js";

export const loadsInWords = ({ cts, mean, sd }) =>
  cts ? `the lab’s own ${counted(cts.length, "Ct")}` : `${mean} ± ${sd}`;

export class LoadsField extends Field {
  #law = [new NumberField("mean", "Mean Ct"), new NumberField("sd", "Its SD")];
  #file = new FileField("file", "File of Cts", "A column of them.", () => this.#import());
  #reading = new FileReading(["column", "target"]);
  // In a control, so that a form can tell when they change.
  #cts = h("input", { type: "hidden" });
  #about = h("div", { class: "stack tight hint", role: "status" });
  #line = errorLine();

  constructor(name, label) {
    super(name, label, h("fieldset", { class: "stack tight" }));
    const law = row(...this.#law);
    const parts = [this.#file.element, this.#about, this.#line, this.#reading.element];
    const own = h("div", { class: "stack tight" }, parts);
    this.source = new SwitchField("source", `${label}, from`, [
      ["law", "Typical", law],
      ["own", "Our records", own],
    ]);
    this.source.control.querySelector("legend").classList.add("unseen");
    this.#reading.element.addEventListener("change", () => this.#file.file && this.#import());
    this.#reading.belongTo(this.#file);
    this.control.append(this.source.element, law, own, this.#cts);
  }

  read() {
    if (this.source.value === "law") {
      return Object.fromEntries(this.#law.map((field) => [field.name, field.read()]));
    }
    if (!this.#cts.value) this.#file.refuse("Choose a file of your positive samples’ Cts.");
    return { cts: JSON.parse(this.#cts.value) };
  }

  write(loads) {
    this.source.value = loads.cts ? "own" : "law";
    if (loads.cts) this.#hold(loads);
    else for (const field of this.#law) field.write(loads[field.name]);
  }

  get typed() {
    const law = this.#law.map((field) => field.typed);
    return { source: this.source.value, law, cts: this.#cts.value };
  }

  set typed({ source, law, cts }) {
    this.source.value = source;
    for (const [index, field] of this.#law.entries()) field.typed = law[index];
    this.#hold({ cts: cts && JSON.parse(cts) });
  }

  inWords() {
    const { source, law, cts } = this.typed;
    const loads =
      source === "law" ? { mean: law[0], sd: law[1] } : { cts: JSON.parse(cts || "[]") };
    return `${this.label}: ${loadsInWords(loads)}`;
  }

  #hold({ cts, warnings = [] }) {
    this.#cts.value = cts ? JSON.stringify(cts) : "";
    const cautions = warnings.length > 0 && notice("caution", bullets(warnings));
    fill(this.#about, cts && h("p", {}, `${counted(cts.length, "Ct")} taken in.`), cautions);
  }

  #take(loads) {
    this.#hold(loads);
    this.#cts.dispatchEvent(new Event("input", { bubbles: true }));
  }

  #import() {
    const { file } = this.#file;
    const work = async () => {
      this.#take({});
      const sending = call("v1/loads/import", multipart(file, this.#reading.read()));
      const loads = await this.#reading.follow(file, sending);
      if (file === this.#file.file) this.#take(loads);
    };
    return attempt(work, { line: this.#line, scope: this.element, fallback: () => this.#file });
  }
}
