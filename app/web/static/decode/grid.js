// Results typed into a grid shaped like the plate of pools.

import { SelectField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { Field } from "../core/fields.js";
import { count, counted, listing } from "../core/format.js";
import { poolName } from "../parts/designs.js";
import { byPlate, plateTable } from "../parts/plate.js";

const HINT =
  "Type each pool’s result. Enter goes to the next pool, and the arrow keys move about. A blank " +
  "is no result, never a negative: for a negative, type 0.";

export class GridField extends Field {
  #texts = []; // for each pool
  #suspects = new Set();
  #inputs = new Map();
  #area = h("div", { class: "scroller" });
  #tally = h("p", { class: "hint" }, "Choose a design first.");
  #plate = new SelectField("page", "Plate shown", []);
  #design = null;
  #wells = null;
  #blamed = null;

  constructor() {
    super("grid", "Results by well", h("fieldset", { class: "grid" }), { hint: HINT });
    this.#plate.element.hidden = true;
    this.#plate.control.addEventListener("input", () => this.#draw());
    this.control.append(this.#plate.element, this.#area, this.#tally);
  }

  get value() {
    return this.#texts;
  }

  get typed() {
    return [...this.#texts];
  }

  /** They may be another design's, so the grid is empty until it is laid out again. */
  set typed(texts) {
    [this.#texts, this.#suspects, this.#design] = [[...texts], new Set(), null];
    this.#inputs.clear();
    this.showError("");
    fill(this.#area);
  }

  /** `pools` are those to check. Each mark goes when its result is changed. */
  markSuspects(pools) {
    this.#suspects = new Set(pools.map(({ index }) => index));
    if (this.#design) this.#draw();
  }

  layOut(design, wells) {
    [this.#design, this.#wells] = [design, wells];
    this.#texts = design.pools.map((_, pool) => this.#texts[pool] ?? "");
    const plates = byPlate(wells.pools);
    this.#plate.offer(plates.map((_, index) => [String(index), `${index + 1} of ${plates.length}`]));
    this.#plate.element.hidden = plates.length === 1;
    this.#draw();
  }

  /** As a file in which every pool is named, so that nothing rests on their order. */
  read() {
    if (!this.value.some(Boolean)) this.refuse("Type the pools’ results.");
    const entries = this.value.map((text, pool) => [poolName(this.#design, pool), text || null]);
    return new File([JSON.stringify({ outcomes: Object.fromEntries(entries) })], "Typed into the grid");
  }

  /** A row of the file that `read` made means nothing to the typist, but its pool does. */
  showError(text, remedies) {
    const [, name, reason] = text.match(/^[^:]*?, pool '?(.*?)'?: (.*)$/s) ?? [];
    const pool = this.#design?.pools.findIndex((_, index) => poolName(this.#design, index) === name) ?? -1;
    this.#blamed = pool < 0 ? null : pool;
    super.showError(pool < 0 ? text : `Pool ${name}, in ${this.#wells.pools[pool].well}: ${reason}`, remedies);
    for (const input of this.#inputs.values()) input.ariaInvalid = null;
  }

  focus() {
    if (this.#blamed === null) return this.#inputs.values().next().value?.focus();
    this.#goTo(this.#blamed);
    this.#inputs.get(this.#blamed).ariaInvalid = "true";
  }

  #goTo(pool) {
    if (!this.#inputs.has(pool)) {
      this.#plate.value = this.#wells.pools[pool].plate - 1;
      this.#draw();
    }
    this.#inputs.get(pool).focus();
  }

  #cell(pool) {
    const [name, { well }] = [poolName(this.#design, pool), this.#wells.pools[pool]];
    const input = h("input", {
      value: this.value[pool],
      "aria-label": `${well}, pool ${name}`,
      autocomplete: "off",
      onfocus: () => input.select(),
      oninput: () => {
        this.value[pool] = input.value.trim();
        this.#suspects.delete(pool);
        mark();
        this.#count();
      },
      onkeydown: (event) => {
        if (event.key === "Enter" && pool + 1 < this.value.length) this.#goTo(pool + 1);
      },
    });
    this.#inputs.set(pool, input);
    const entry = h("div", { class: "entry" }, h("span", { title: name }, name), input);
    const mark = () => {
      const isSuspect = this.#suspects.has(pool);
      entry.classList.toggle("suspect", isSuspect);
      input.title = isSuspect ? "Suspect: check this result" : "";
    };
    mark();
    return [well, entry];
  }

  #draw() {
    this.#inputs.clear();
    const pools = byPlate(this.#wells.pools)[Number(this.#plate.value)];
    const cells = new Map(pools.map((pool) => this.#cell(pool)));
    fill(this.#area, plateTable("Results", this.#wells.plate, cells));
    this.#count();
  }

  #count() {
    const filled = count(this.value.filter(Boolean).length);
    const suspects = [...this.#suspects].map((pool) => poolName(this.#design, pool));
    const check = suspects.length ? ` Check the results marked “!”: ${listing(suspects, 12)}.` : "";
    this.#tally.textContent = `${filled} of ${counted(this.value.length, "pool")} filled in.${check}`;
  }
}
