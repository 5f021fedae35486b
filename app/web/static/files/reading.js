// How a file is to be read: options drawn from the file itself, beside a preview of it.

import { call, multipart } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { row } from "../core/form.js";
import { foldedFields } from "../core/settings.js";
import { card } from "../parts/blocks.js";
import { valuesOf } from "../parts/reading-fields.js";
import { EXPORT_OPTIONS, optionFields, SOURCE_OPTIONS } from "./options.js";
import { firstRows, unusedList } from "./preview.js";

export class FileReading {
  name = "reading";
  #file = null;
  #found = null; // the service's preview of the file
  #read = null; // how it last read the file
  #refused = false;
  #looks = 0;
  #fold;
  #body = h("div", { class: "stack tight" });
  preview = card("What the file holds", this.#body);

  /**
   * `names` are the parameters that the file's route takes, beyond those of any file. `known` has
   * lists to offer in place of the preview's. The fields of `apart` stay out of the fold, for the
   * form to place.
   */
  constructor(names, known = {}, apart = []) {
    const folded = optionFields(names);
    this.apart = optionFields(apart).slice(0, apart.length);
    this.known = known;
    this.fields = [...folded, ...this.apart];
    const hint = h("p", { class: "hint" }, "The choices come from the file.");
    this.#fold = foldedFields("Reading options", [row(...folded), hint]);
    this.element = this.#fold.element;
    this.element.addEventListener("toggle", () => this.#place());
    for (const field of this.#shaping()) {
      field.control.addEventListener("change", () => this.#file && this.look(this.#file));
    }
    this.preview.classList.add("preview");
    this.#offer();
    this.#draw();
  }

  /** Only those that are in use and set. */
  read() {
    const isSet = (field) => !field.element.hidden && field.value.length > 0;
    return valuesOf(this.fields.filter(isSet));
  }

  write(values) {
    for (const field of this.fields) field.value = values[field.name];
    this.#fold.update();
  }

  get typed() {
    return Object.fromEntries(this.fields.map((field) => [field.name, field.typed]));
  }

  set typed(texts) {
    for (const field of this.fields) field.typed = texts[field.name] ?? field.typed;
    this.#fold.update();
  }

  /** What was chosen to settle one file could silently misread the next, so it goes with it. */
  belongTo(fileField) {
    fileField.onRelease = () => this.write({});
  }

  know(lists) {
    this.known = lists;
    this.#offer();
  }

  /** `names` are the only options that apply for now, or null if all do. */
  limitTo(names) {
    for (const field of this.fields) field.element.hidden = names?.includes(field.name) === false;
    this.#fold.update();
  }

  /** `file` is null where there is no longer one. */
  async look(file) {
    const turn = ++this.#looks;
    if (file !== this.#file) [this.#found, this.#read, this.#refused] = [null, null, false];
    this.#file = file;
    this.#draw();
    // Only an aid: a file that cannot be opened is refused, with the reason, by its own route.
    const ask = () => call("v1/files/preview", multipart(file, valuesOf(this.#shaping())));
    const found = file && (await ask().catch(() => null));
    if (turn !== this.#looks) return;
    // Options that the service refuses must not take away the choices that would mend them.
    this.#found = found ?? this.#found;
    this.#offer();
    this.#draw();
  }

  /** Waits for `sending`, a request that reads `file`, and shows how that went. */
  async follow(file, sending) {
    const looking = file === this.#file ? null : this.look(file);
    const [outcome] = await Promise.allSettled([sending, looking]);
    if (file === this.#file) {
      this.#read = outcome.value?.read ?? null;
      this.#refused = outcome.reason?.status === 422;
      this.#draw();
    }
    return sending;
  }

  /** A preview finds an export's targets by its options. Other files' options differ. */
  #shaping() {
    const isExport = this.fields.some((field) => field.name === "target_column");
    const names = [...SOURCE_OPTIONS, ...(isExport ? EXPORT_OPTIONS : [])];
    return this.fields.filter((field) => names.includes(field.name));
  }

  #offer() {
    for (const field of this.fields) field.offerFrom?.({ ...this.#found, ...this.known });
  }

  #draw() {
    const rows = this.#found?.rows.length > 0 && firstRows(this.#found, this.#read);
    fill(this.#body, rows, this.#read && unusedList(this.#read.unused));
    this.preview.hidden = !this.#body.hasChildNodes();
    this.#place();
  }

  /** It comes first while it is what the user has to look at. */
  #place() {
    this.preview.classList.toggle("leading", this.#refused || this.element.open);
  }
}
