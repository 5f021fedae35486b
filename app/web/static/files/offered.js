// Fields whose choices come from a file's preview.

import { SelectField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { Field } from "../core/fields.js";

// Wells, numbers and barcodes. A cell above another of its kind is no heading.
const DATA = [/^[A-P]\d\d?$/, /^[\d.,]+$/, /^[a-z]\S*\d{3}/i];

/**
 * As [value, text]. A column goes by its number unless its heading names it alone: a first row of
 * data, if it were sent as a heading, would be left out of the reading.
 */
export function columnsOf({ headings = [], rows: [second = []] = [] }) {
  const isDatum = (cell, at) => DATA.some((kind) => kind.test(cell) && kind.test(second[at]));
  const isHeaded = !headings.some(isDatum);
  const isName = (cell) =>
    isHeaded && cell && headings.indexOf(cell) === headings.lastIndexOf(cell);
  return headings.map((cell, at) =>
    isName(cell) ? [cell, cell] : [String(at + 1), `Column ${at + 1}${cell && `: ${cell}`}`],
  );
}

/** By number only, since a list of barcodes often has no heading, and its first row may be short. */
export function numberedColumns({ headings = [], rows = [] }) {
  const length = Math.max(headings.length, ...rows.map((cells) => cells.length));
  const text = (at) => `Column ${at + 1}${headings[at] ? `: ${headings[at]}` : ""}`;
  return Array.from({ length }, (_, at) => [String(at + 1), text(at)]);
}

export const listOf = (list) => (preview) => (preview[list] ?? []).map((text) => [text, text]);

export class OfferedField extends SelectField {
  #choices = [];

  /** `choicesOf(preview)` gives the options that follow the `fixed` ones. */
  constructor(name, label, choicesOf, fixed) {
    super(name, label, fixed);
    Object.assign(this, { choicesOf, fixed });
  }

  get value() {
    return this.control.value;
  }

  set value(value) {
    this.#offer(value ?? "");
  }

  offerFrom(preview) {
    this.#choices = this.choicesOf(preview);
    this.#offer(this.value);
  }

  /** A choice that this file lacks stays chosen, to be refused by name and not dropped unseen. */
  #offer(chosen) {
    const options = new Map([...this.fixed, ...this.#choices]);
    if (!options.has(chosen)) options.set(chosen, chosen);
    this.offer([...options]);
    this.control.value = chosen;
  }
}

/** Any number of columns. Choosing one brings up a place for the next. */
export class ColumnsField extends Field {
  #places = [];
  #preview = {};

  constructor(name, label, none) {
    super(name, label, h("fieldset", { class: "several" }));
    this.none = none;
    this.control.addEventListener("input", () => this.#places.at(-1).value && this.#add(""));
    this.value = [];
  }

  get value() {
    return [...new Set(this.#places.map((place) => place.value).filter(Boolean))];
  }

  set value(columns) {
    for (const place of this.#places.splice(0)) place.control.remove();
    for (const column of [...(columns ?? []), ""]) this.#add(column);
  }

  choose(column) {
    this.value = [...this.value, column];
  }

  offerFrom(preview) {
    this.#preview = preview;
    for (const place of this.#places) place.offerFrom(preview);
  }

  #add(column) {
    const { length } = this.#places;
    const place = new OfferedField("", "", columnsOf, [["", length ? "No other" : this.none]]);
    place.control.ariaLabel = length ? `${this.label} ${length + 1}` : this.label;
    place.control.removeAttribute("aria-describedby");
    place.value = column;
    place.offerFrom(this.#preview);
    this.#places.push(place);
    this.control.append(place.control);
  }
}
