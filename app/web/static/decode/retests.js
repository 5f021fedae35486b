// The results of retests, as they were typed: outcomes of the assay for samples tested alone.

import { Field, InputError } from "../core/fields.js";
import { sentence } from "../core/format.js";
import { sampleName } from "../parts/designs.js";
import { outcomeControl, typedOutcome } from "../parts/outcomes.js";

const NO_RESULT = /^n\/?a$/i;

export class Retests {
  #boxes = new Map();
  #locked = false;

  /** `entries` are [a sample's index, its text]. */
  constructor(onChange, entries = []) {
    this.onChange = onChange;
    this.results = new Map(entries);
  }

  enter(sample, text) {
    if (text) this.results.set(sample, text);
    else this.results.delete(sample);
    this.onChange();
  }

  /** Those that have a result. */
  given() {
    return new Map([...this.results].filter(([, text]) => !NO_RESULT.test(text)));
  }

  snapshot() {
    return JSON.stringify([...this.given()].sort(([a], [b]) => a - b));
  }

  parameter(design) {
    const entry = ([sample, text]) => [sampleName(design, sample), typedOutcome(text)];
    const entries = [...this.given()].map(entry);
    return entries.length ? JSON.stringify(Object.fromEntries(entries)) : null;
  }

  /** The box in which one sample's retest is typed. */
  boxFor({ index, name }, assay) {
    const control = outcomeControl(assay, this.results.get(index));
    const field = new Field("", `Retest result of ${name}`, control);
    field.element.querySelector("label").remove();
    Object.assign(control, { ariaLabel: field.label, disabled: this.#locked });
    control.addEventListener("input", () => this.enter(index, field.value));
    this.#boxes.set(index, field);
    return field.element;
  }

  /** While the form asks for another target or plate than the boxes are for, they take nothing. */
  lock(locked) {
    this.#locked = locked;
    for (const { control } of this.#boxes.values()) control.disabled = locked;
  }

  /** The sample whose retest the service refused. */
  blamedBy({ message }, design) {
    const entries = [...this.given()];
    const quoting = (textOf) => entries.find((entry) => message.includes(`'${textOf(entry)}'`));
    return (quoting(([sample]) => sampleName(design, sample)) ?? quoting(([, text]) => text) ?? entries[0])[0];
  }

  refusal(sample, { message }) {
    const reason = message.replace(/^retests: /, "").replace(/\bitem(?= ['"\d])/, "sample");
    return new InputError(this.#boxes.get(sample), sentence(reason));
  }
}
