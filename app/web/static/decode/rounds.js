// The follow-up rounds of one plate: the tests that each asked for, and their results as typed.

import { h } from "../core/dom.js";
import { InputError } from "../core/fields.js";
import { counted, sentence } from "../core/format.js";
import { card } from "../parts/blocks.js";
import { sampleName } from "../parts/designs.js";
import { typedOutcome } from "../parts/outcomes.js";
import { table } from "../parts/table.js";

export const NO_RESULT = /^n\/?a$/i;

const isBegun = (round) => round.some(({ text }) => text);
const isComplete = (round) => round.every(({ text }) => text);

/**
 * A round is a list of {round, name, samples, text}. Once one of its results is typed, its pools
 * exist at the bench, so it stays as it is whatever a later answer would ask for.
 */
export class Rounds {
  #boxes = new Map();

  constructor(rounds = []) {
    this.rounds = rounds;
  }

  /** Without the rounds at the end that have no result yet. */
  get begun() {
    return this.rounds.slice(0, this.rounds.findLastIndex(isBegun) + 1);
  }

  get completed() {
    return this.begun.filter(isComplete).length;
  }

  /** The tests that have a result. */
  given() {
    return this.rounds.flat().filter(({ text }) => text && !NO_RESULT.test(text));
  }

  parameter() {
    const entry = ({ name, samples, text }) => ({
      name,
      items: samples,
      outcome: typedOutcome(text),
    });
    return this.given().length ? JSON.stringify(this.given().map(entry)) : null;
  }

  /** The latest test of this sample alone, if a round has one. */
  testOf(sample) {
    return this.rounds
      .flat()
      .findLast(({ samples }) => samples.length === 1 && samples[0] === sample);
  }

  /** `tests` are lists of samples. They become the next round, unless one still awaits results. */
  offer(tests, firstNumber) {
    this.rounds = this.begun;
    if (tests.length === 0 || !this.rounds.every(isComplete)) return;
    const round = this.rounds.length ? this.rounds.at(-1)[0].round + 1 : firstNumber;
    const test = (samples, index) => ({ round, name: `R${round}-${index + 1}`, samples, text: "" });
    this.rounds.push(tests.map(test));
  }

  /** The service names the test whose result it refuses. */
  refusal({ message }) {
    const name = message.match(/R\d+-\d+/)?.[0] ?? this.given()[0].name;
    return new InputError(this.#boxes.get(name), sentence(message.replace(/^follow_ups: /, "")));
  }

  /** `boxFor(label, text, onInput)` gives the field for one result. */
  cards(design, target, boxFor) {
    const cells = (test) => {
      const names = test.samples.map((sample) => sampleName(design, sample));
      const label = `Result of ${names.length > 1 ? test.name : `${names[0]} in ${test.name}`}`;
      const box = boxFor(label, test.text, (text) => {
        test.text = text;
      });
      this.#boxes.set(test.name, box);
      const held = names.length > 1 ? `Pool of ${names.join(", ")}` : `${names[0]}, alone`;
      return [h("span", { class: "unbroken" }, test.name), held, box.element];
    };
    return this.rounds.map((round) => {
      const title = `Round ${round[0].round}${target ? `, for ${target}` : ""}`;
      const about = isComplete(round)
        ? "You can correct these results, and then decode again."
        : `Make ${counted(round.length, "test")}, enter the results, and decode again. The next ` +
          "round is chosen once every box is filled. NA means that a test gave no result.";
      const list = table(title, ["Test", "Samples", "Result"], round.map(cells));
      return card(title, h("p", { class: "hint" }, about), list);
    });
  }
}
