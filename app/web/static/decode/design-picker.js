// The choice of a stored design.

import { call } from "../core/api.js";
import { SelectField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { folded } from "../core/form.js";
import { counted } from "../core/format.js";
import { bullets } from "../parts/blocks.js";
import { designOption, designSize, listDesigns } from "../parts/designs.js";
import { planAddress } from "../state/sources.js";

const link = (href, text) => h("a", { href }, text);

const WAYS = [
  ["plan", "Plan one", ", "],
  ["array", "lay out an array", " or "],
  ["design", "upload one", "."],
];

export class DesignPicker extends SelectField {
  design = null;
  #listed = [];
  #plan = null;
  #about = h("div", { class: "stack tight about" });

  constructor() {
    super("design", "Design", []);
    this.element.append(this.#about);
    this.#describe();
  }

  async refresh() {
    this.#listed = await listDesigns();
    this.#describe();
  }

  /** Does nothing if another design is asked for in the meantime. With no id, none is chosen. */
  async load(id) {
    this.wanted = id;
    if (id !== this.design?.id) {
      [this.design, this.#plan] = [null, null];
      const design = id ? await call(`v1/designs/${encodeURIComponent(id)}`) : null;
      if (this.wanted !== id) return;
      this.design = design;
    }
    this.#describe();
    this.value = this.design?.id;
  }

  /** `plan` names the plan that chose the design, or is null. */
  describe(plan) {
    this.#plan = plan;
    this.#describe();
  }

  read() {
    return this.design?.id === this.value ? this.design : this.refuse("Choose a design.");
  }

  #describe() {
    const { design } = this;
    const unlisted = design && !this.#listed.some(({ id }) => id === design.id) ? [design] : [];
    const designs = [...unlisted, ...this.#listed];
    const prompt = designs.length ? "Choose a design…" : "No designs yet";
    this.offer([["", prompt], ...designs.map(designOption)]);
    const links = design
      ? [`${designSize(design)}. `, link(this.#plan ? planAddress(this.#plan) : `#/design/${design.id}`, "See it")]
      : WAYS.map(([route, text, after]) => [link(`#/${route}`, text), after]);
    const warnings = (!this.#plan && design?.warnings) || [];
    fill(
      this.#about,
      h("p", { class: "hint" }, links),
      warnings.length > 0 && folded(counted(warnings.length, "design warning"), bullets(warnings)),
    );
  }
}
