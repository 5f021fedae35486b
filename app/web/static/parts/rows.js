// A list of like groups of settings, to which the user adds and from which they remove.

import { button, fill, h } from "../core/dom.js";
import { Field } from "../core/fields.js";
import { sentence } from "../core/format.js";

export class RowsField extends Field {
  #rows = [];
  #list = h("div", { class: "stack" });
  #add;

  /** `build(index)` gives the settings of a new row. `least` rows cannot be removed. */
  constructor(name, noun, build, least = 0) {
    super(name, `${sentence(noun).slice(0, -1)}s`, h("fieldset", { class: "stack" }));
    Object.assign(this, { noun, build, least });
    this.#add = button(`Add a ${noun}`, () => {
      this.#edit([...this.#rows, this.#newRow(this.#rows.length)]);
      this.#list.lastChild.querySelector("input, select").focus();
    });
    this.control.querySelector("legend").classList.add("unseen");
    this.control.append(this.#list, h("div", { class: "actions" }, this.#add));
  }

  /** The settings of each row. */
  get rows() {
    return this.#rows.map((row) => row.settings);
  }

  read() {
    return this.rows.map((row) => row.read());
  }

  write(entries) {
    this.#replace(entries, (row, values) => row.write(values));
  }

  get typed() {
    return this.rows.map((row) => row.typed);
  }

  set typed(entries) {
    this.#replace(entries, (row, texts) => {
      row.typed = texts;
    });
  }

  #replace(entries, set) {
    this.#rows = [];
    this.#show(entries.map((_, index) => this.#newRow(index)));
    for (const [index, row] of this.rows.entries()) set(row, entries[index]);
  }

  #newRow(index) {
    const settings = this.build(index);
    const onRemove = () => {
      this.#edit(this.#rows.filter((each) => each !== made));
      this.#add.focus();
    };
    const [legend, remove] = [h("legend"), button("Remove", onRemove, { class: "quiet" })];
    const parts = [legend, remove, settings.element];
    const element = h("fieldset", { class: "field-row stack tight" }, parts);
    const made = { element, legend, remove, settings };
    return made;
  }

  #edit(rows) {
    this.#show(rows);
    this.control.dispatchEvent(new Event("input", { bubbles: true }));
  }

  #show(rows) {
    this.#rows = rows;
    rows.forEach(({ legend, remove }, index) => {
      legend.textContent = `${sentence(this.noun).slice(0, -1)} ${index + 1}`;
      remove.hidden = rows.length <= this.least;
    });
    fill(
      this.#list,
      rows.map((row) => row.element),
    );
  }
}
