// The number of rounds of tests.

import { SwitchField } from "../core/choices.js";

export class RoundsField extends SwitchField {
  constructor() {
    super("rounds", "Rounds", [
      ["1", "One"],
      ["2", "Two, with retests"],
    ]);
  }

  read() {
    return Number(this.value);
  }

  write(rounds) {
    this.value = String(rounds ?? 1);
  }
}
