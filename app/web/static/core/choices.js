// Fields that offer a choice. `options` is a list of [value, text].

import { fill, h, newId } from "./dom.js";
import { Field } from "./fields.js";

export class SelectField extends Field {
  constructor(name, label, options, more) {
    super(name, label, h("select"), more);
    this.offer(options);
  }

  /** Keeps the present choice if it is still on offer. */
  offer(options) {
    const chosen = this.control.value;
    const option = ([value, text]) => h("option", { value, selected: value === chosen }, text);
    fill(this.control, options.map(option));
  }
}

function boxes(type, options) {
  const name = newId();
  const box = ([value, text]) =>
    h("label", {}, h("input", { type, name, value }), h("span", {}, text));
  return h("fieldset", {}, h("div", { class: `${type}-group` }, options.map(box)));
}

/** Radio buttons. An option's third entry is an element to show only while it is chosen. */
export class SwitchField extends Field {
  constructor(name, label, options) {
    super(name, label, boxes("radio", options));
    this.options = options;
    this.control.addEventListener("input", () => this.#showPanel());
    this.value = options[0][0];
  }

  get value() {
    return this.control.querySelector(":checked").value;
  }

  set value(value) {
    if (!this.options.some(([offered]) => offered === value)) return;
    for (const box of this.control.elements) box.checked = box.value === value;
    this.#showPanel();
  }

  #showPanel() {
    for (const [value, , panel] of this.options) if (panel) panel.hidden = value !== this.value;
  }
}

export class ChecksField extends Field {
  constructor(name, label, options, more) {
    super(name, label, boxes("checkbox", options), more);
  }

  get value() {
    return [...this.control.querySelectorAll(":checked")].map((box) => box.value);
  }

  set value(values) {
    for (const box of this.control.elements) box.checked = values.includes(box.value);
  }
}

export class TickField extends ChecksField {
  constructor(name, label, more) {
    super(name, label, [["on", label]], more);
    this.control.querySelector("legend").remove();
  }

  read() {
    return this.value.length > 0;
  }

  write(ticked) {
    this.value = ticked ? ["on"] : [];
  }

  inWords() {
    return this.read() ? this.label : "";
  }
}
