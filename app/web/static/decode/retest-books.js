// A retest speaks of one target on one plate, so each of these has a book of retests of its own.

import { ask } from "../core/dialog.js";
import { h } from "../core/dom.js";
import { counted } from "../core/format.js";
import { cellOf } from "../parts/outcomes.js";
import { Retests } from "./retests.js";

/** Only the service can say which target a file was read for, so this takes its `read`. */
const subjectOf = (read, run, assay) =>
  JSON.stringify([read.target ?? read.column, read.sheet, run, cellOf(assay)]);

const total = (books) => books.reduce((sum, book) => sum + book.size, 0);

export class RetestBooks {
  #books = new Map();

  constructor(onChange, typed = []) {
    this.onChange = onChange;
    for (const [subject, ...kept] of typed) {
      this.#books.set(subject, new Retests(onChange, ...kept));
    }
  }

  get typed() {
    return [...this.#books].map(([subject, book]) => [
      subject,
      [...book.results],
      book.rounds.begun,
    ]);
  }

  bookFor(read, run, assay) {
    const subject = subjectOf(read, run, assay);
    if (!this.#books.has(subject)) this.#books.set(subject, new Retests(this.onChange));
    return this.#books.get(subject);
  }

  /** How many retests are in the other books. */
  besides(book) {
    return total([...this.#books.values()].filter((other) => other !== book));
  }

  clear() {
    for (const book of this.#books.values()) book.clear();
  }

  /** Nothing in a second file need show that it is another plate. Gives false if left unanswered. */
  async confirmForNewResults() {
    const held = total([...this.#books.values()]);
    if (!held) return true;
    const choice = await ask(
      "Are these the same samples and target?",
      h("p", {}, `The results have changed since you entered ${counted(held, "retest result")}.`),
      [
        h("button", { class: "primary", value: "discard" }, "No: discard retests"),
        h("button", { value: "keep" }, "Yes: keep them"),
      ],
    );
    if (choice === "discard") this.clear();
    return Boolean(choice);
  }
}
