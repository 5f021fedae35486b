// A form as one tree, which both places its fields and names them as the API does. So a setting is
// one entry, and it is then read, written, kept and restored with the rest.

import { fill, h } from "./dom.js";
import { clearErrors } from "./errors.js";
import { fieldOf } from "./fields.js";

const elementOf = (part) => part.element ?? part;

/**
 * A part is a field, other settings, or a plain node. One with a `name` is an entry under that name.
 * One with none has entries of its own, which stand beside the others.
 */
export class Settings {
  #parts;
  #initial;

  /** `element` holds the parts already. `onUpdate` is called after any change. */
  constructor(parts, element, onUpdate) {
    // The name is noted now, since a field may be renamed later to catch its own errors.
    this.#parts = parts.filter((part) => part.read).map((part) => [part.name, part]);
    Object.assign(this, { element, onUpdate });
    this.#initial = this.typed;
    element.addEventListener("input", () => this.update());
    this.update();
  }

  /** As the API takes them. A field that cannot be read refuses. */
  read() {
    return this.#gather((part) => part.read());
  }

  /** From the API's values. A field whose name is not among them stays as it is. */
  write(values) {
    this.#scatter(values, (part, value) => part.write(value));
  }

  /** Just as it stands in the controls, whether or not it can be read. */
  get typed() {
    return this.#gather((part) => part.typed);
  }

  set typed(texts) {
    this.#scatter(texts, (part, text) => {
      part.typed = text;
    });
  }

  reset() {
    clearErrors(this.element);
    this.typed = this.#initial;
  }

  update() {
    for (const [, part] of this.#parts) part.update?.();
    this.onUpdate?.();
  }

  #gather(get) {
    const entries = this.#parts.map(([name, part]) => (name ? { [name]: get(part) } : get(part)));
    return Object.assign({}, ...entries);
  }

  #scatter(values, set) {
    for (const [name, part] of this.#parts) {
      if (!name) set(part, values);
      else if (values[name] !== undefined) set(part, values[name]);
    }
    this.update();
  }
}

const within = (className, parts) => h("div", { class: className }, parts.map(elementOf));

export const settings = (parts, className = "settings") =>
  new Settings(parts, within(className, parts));

export const inRow = (...parts) => settings(parts, "row");

/** Settings that the API takes as one object. */
export const named = (name, ...parts) => Object.assign(settings(parts), { name });

/** Shown and sent only while `holds()`. */
export function when(holds, ...parts) {
  const element = within("halves", parts);
  const group = new Settings(parts, element, () => {
    element.hidden = !holds();
  });
  const read = group.read.bind(group);
  return Object.assign(group, { read: () => (holds() ? read() : {}) });
}

/**
 * Folds `children` away, but not what is set in them: the summary says that, so that no setting is
 * in force unseen. With `all`, it gives the usual values too. Call `update` after a change by code.
 */
export function foldedFields(title, children, { all = false } = {}) {
  const values = h("span", { class: "in-force" });
  const body = h("div", { class: "stack" }, children);
  const element = h("details", {}, h("summary", {}, title, " ", values), body);
  const fields = [...body.querySelectorAll(".field:not(.field .field)")].map((each) =>
    fieldOf.get(each),
  );
  const usual = new Map(fields.map((field) => [field, all ? null : field.inWords()]));
  const isInForce = (field) =>
    !body.contains(field.element.closest("[hidden]")) && field.inWords() !== usual.get(field);
  function update() {
    const words = fields.filter(isInForce).map((field) => field.inWords());
    fill(values, words.filter(Boolean).join("\n"));
  }
  element.addEventListener("input", update);
  return { element, update };
}

export function inFold(title, parts, options) {
  const { element, update } = foldedFields(title, parts.map(elementOf), options);
  return new Settings(parts, element, update);
}
