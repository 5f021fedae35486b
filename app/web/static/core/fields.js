// Labelled controls, each with a place for its own error.

import { h, newId } from "./dom.js";
import { percentText } from "./format.js";

export class InputError extends Error {
  constructor(field, message) {
    super(message);
    this.source = field;
  }
}

/** The field that each `.field` element belongs to. */
export const fieldOf = new WeakMap();

export class Field {
  /** `name` is what the API calls it, which is how the API's errors find their way here. */
  constructor(name, label, control, { hint, unit, shell = control } = {}) {
    const id = (control.id = newId());
    Object.assign(this, { name, label, control, unit });
    this.message = h("p", { class: "error", id: `${id}-error`, role: "alert", hidden: true });
    control.setAttribute("aria-describedby", `${id}-error${hint ? ` ${id}-hint` : ""}`);
    const isGroup = control.tagName === "FIELDSET";
    if (isGroup) control.prepend(h("legend", {}, label));
    this.element = h(
      "div",
      { class: "field", oninput: () => this.showError("") },
      !isGroup && h("label", { for: id }, label, unit && h("span", { class: "unit" }, ` (${unit})`)),
      shell,
      this.message,
      hint && h("p", { class: "hint", id: `${id}-hint` }, hint),
    );
    fieldOf.set(this.element, this);
  }

  get value() {
    return this.control.value.trim();
  }

  set value(value) {
    this.control.value = value ?? "";
  }

  /** As the API takes it. */
  read() {
    return this.value;
  }

  write(value) {
    this.value = value;
  }

  /** Just as it stands in the control, whether or not it can be read. */
  get typed() {
    return this.value;
  }

  set typed(text) {
    this.value = text;
  }

  /** Takes a value that the service offered. */
  choose(value) {
    this.value = value;
  }

  /** Its label and what it holds, or else what a blank stands for. */
  inWords() {
    const { selectedOptions, placeholder } = this.control;
    const typed = [this.value].flat().join(", ");
    const shown = selectedOptions?.[0]?.text ?? typed;
    const unit = typed && this.unit ? this.unit.replace(/^(?!%)/, " ") : "";
    return (shown || placeholder || "") && `${this.label}: ${shown || placeholder}${unit}`;
  }

  /** `remedies` is an element to show under the message, for as long as that is shown. */
  showError(text, remedies) {
    this.remedies?.remove();
    this.remedies = remedies;
    if (remedies) this.message.after(remedies);
    this.message.textContent = text;
    this.message.hidden = !text;
    this.control.ariaInvalid = text ? "true" : null;
  }

  refuse(message) {
    throw new InputError(this, message);
  }

  focus() {
    (this.control.querySelector("input, select") ?? this.control).focus();
  }
}

export class TextField extends Field {
  constructor(name, label, { value, rows, placeholder, inputmode, ...more } = {}) {
    const attributes = { placeholder, inputmode, rows, autocomplete: "off", spellcheck: "false" };
    super(name, label, h(rows ? "textarea" : "input", attributes), more);
    this.value = value;
  }

  /** Null if it is blank. */
  read() {
    return this.value || null;
  }

  get typed() {
    return this.control.value;
  }

  set typed(text) {
    this.control.value = text;
  }

  /** Offers texts without requiring one of them. */
  suggest(texts) {
    const id = `${this.control.id}-list`;
    this.element.querySelector("datalist")?.remove();
    this.element.append(h("datalist", { id }, texts.map((value) => h("option", { value }))));
    this.control.setAttribute("list", id);
  }
}

export const DECIMAL = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?$/i;

/** A text box, since a number input throws away what it cannot read. */
export class NumberField extends TextField {
  constructor(name, label, { optional = false, ...more } = {}) {
    super(name, label, { inputmode: "decimal", ...more });
    this.optional = optional;
  }

  /** The number, or null where it may be blank and is. */
  read() {
    if (this.value) return this.parse(this.value);
    return this.optional ? null : this.refuse("Enter a number.");
  }

  write(number) {
    this.value = number;
  }

  parse(text) {
    if (!DECIMAL.test(text)) this.refuse(`“${text}” is not a number.`);
    return Number(text.replace(",", "."));
  }
}

export class WholeField extends NumberField {
  parse(text) {
    const digits = /^\d{1,3}([, ]\d{3})+$/.test(text) ? text.replace(/[, ]/g, "") : text;
    if (!/^\d{1,15}$/.test(digits)) this.refuse(`“${text}” is not a whole number.`);
    return Number(digits);
  }
}

export const shareOf = (percentage) => Number((percentage / 100).toPrecision(12));

/** Typed as a percentage, and read as a share. */
export class PercentField extends NumberField {
  constructor(name, label, { mayBeAll = false, mayBeNone = false, ...more } = {}) {
    super(name, label, { unit: "%", ...more });
    Object.assign(this, { mayBeAll, mayBeNone });
  }

  write(share) {
    this.value = share == null ? null : percentText(share);
  }

  parse(text) {
    const number = super.parse(text.replace(/\s*%$/, ""));
    if (number === 0 && this.mayBeNone) return 0;
    if (number <= 0 || number > 100 || (number === 100 && !this.mayBeAll)) {
      this.refuse(`Enter a percentage above 0 and ${this.mayBeAll ? "up to" : "below"} 100.`);
    }
    return shareOf(number);
  }
}
