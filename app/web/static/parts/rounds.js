// The number of rounds of tests.

import { SwitchField } from "../core/choices.js";

const NAMES = ["One", "Two, with retests", "Three", "Four"];

export class RoundsField extends SwitchField {
  constructor(most = 2) {
    const options = NAMES.slice(0, most).map((name, index) => [String(index + 1), name]);
    super("rounds", "Rounds", options);
  }

  read() {
    return Number(this.value);
  }

  write(rounds) {
    this.value = String(rounds ?? 1);
  }
}
