// The results of retests, as they were typed: outcomes of the assay for samples tested alone.

import { Field, InputError } from "../core/fields.js";
import { sentence } from "../core/format.js";
import { sampleName } from "../parts/designs.js";
import { outcomeControl, typedOutcome } from "../parts/outcomes.js";
import { NO_RESULT, Rounds } from "./rounds.js";

export class Retests {
  #boxes = new Map();
  #controls = new Map();
  #locked = false;

  /** `entries` are [a sample's index, its text]. `rounds` are the tests that have boxes of their own. */
  constructor(onChange, entries = [], rounds = []) {
    this.onChange = onChange;
    this.results = new Map(entries);
    this.rounds = new Rounds(rounds);
  }

  get size() {
    return this.results.size + this.rounds.given().length;
  }

  clear() {
    this.results.clear();
    this.rounds = new Rounds();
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
    return JSON.stringify([[...this.given()].sort(([a], [b]) => a - b), this.rounds.begun]);
  }

  parameter(design) {
    const entry = ([sample, text]) => [sampleName(design, sample), typedOutcome(text)];
    const entries = [...this.given()].map(entry);
    return entries.length ? JSON.stringify(Object.fromEntries(entries)) : null;
  }

  /** The samples that have a result of their own, in either place. */
  testedAlone() {
    const alone = this.rounds.given().filter(({ samples }) => samples.length === 1);
    return new Set([...this.given().keys(), ...alone.map(({ samples }) => samples[0])]);
  }

  /**
   * Takes the tests that the answer asks for. A first retest has its box in the list of samples,
   * so unless samples may be pooled again, only second retests make a round.
   */
  offer({ next_tests, items }, mayPool) {
    const indexes = new Map(items?.map((label, index) => [label, index]));
    const tests = next_tests.map((test) => test.items.map((name) => indexes.get(name) ?? name));
    const retested = this.testedAlone();
    if (mayPool) this.rounds.offer(tests, 2);
    else this.rounds.offer(tests.filter(([sample]) => retested.has(sample)), 3);
  }

  #box(label, assay, text, onInput) {
    const control = outcomeControl(assay, text);
    const field = new Field("", label, control);
    field.element.querySelector("label").remove();
    Object.assign(control, { ariaLabel: label, disabled: this.#locked });
    control.addEventListener("input", () => onInput(field.value));
    this.#controls.set(label, control);
    return field;
  }

  /** The box in which one sample's retest is typed. One test never has two, or it would count twice. */
  boxFor({ index, name }, assay) {
    const inRound = !this.results.has(index) && this.rounds.testOf(index);
    if (inRound) return `See ${inRound.name} above`;
    const onInput = (text) => this.enter(index, text);
    this.#boxes.set(index, this.#box(`Retest result of ${name}`, assay, this.results.get(index), onInput));
    return this.#boxes.get(index).element;
  }

  roundCards({ design, target, assay }) {
    return this.rounds.cards(design, target, (label, text, onInput) => {
      const field = this.#box(label, assay, text, (typed) => {
        onInput(typed);
        this.onChange();
      });
      // A list cannot be typed in, and a round must be able to end without one of its results.
      if (field.control.options) field.control.append(new Option("No result", "NA", false, text === "NA"));
      return field;
    });
  }

  /** While the form asks for another target or plate than the boxes are for, they take nothing. */
  lock(locked) {
    this.#locked = locked;
    for (const control of this.#controls.values()) control.disabled = locked;
  }

  /** The sample whose retest the service refused. */
  blamedBy({ message }, design) {
    const entries = [...this.given()];
    const quoting = (textOf) => entries.find((entry) => message.includes(`'${textOf(entry)}'`));
    return (quoting(([sample]) => sampleName(design, sample)) ?? quoting(([, text]) => text) ?? entries[0])[0];
  }

  refusal(sample, { message }) {
    const reason = message.replace(/^retests: /, "");
    return new InputError(this.#boxes.get(sample), sentence(reason));
  }
}
