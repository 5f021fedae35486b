// The number of rounds of tests.

import { SwitchField } from "../core/choices.js";

const NAMES = ["One", "Two, with retests", "Three", "Four"];

export const ROUNDS_HINT =
  "The last round tests samples alone. With three or four, samples in doubt are first pooled " +
  "again, which saves tests but takes longer.";

export class RoundsField extends SwitchField {
  /** `least` is 2 where doubt is always followed up. */
  constructor(least = 1) {
    const options = NAMES.map((name, index) => [String(index + 1), name]);
    super("rounds", "Rounds", options.slice(least - 1));
    this.least = least;
    this.control.classList.add("rounds");
  }

  read() {
    return Number(this.value);
  }

  write(rounds) {
    this.value = String(Math.max(rounds ?? 1, this.least));
  }

  inWords() {
    return `${this.label}: ${this.value}`;
  }
}
