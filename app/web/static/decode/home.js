// The one home of a decode. Each design has its own, so that nothing set for one is in force for
// another, and all that was entered for it is there again on coming back.

import { isEmpty, isSame } from "../state/address.js";
import { forget, keep, recall } from "../state/kept.js";
import { planSource, settingsFrom } from "../state/sources.js";
import { RetestBooks } from "./retest-books.js";

const keyOf = (id) => `decode.${id}`;

export const lastDesignId = () => recall("decode") ?? "";

/** The settings of the design's latest answer, as the API takes them. */
export const decodedWith = (id) => recall(keyOf(id))?.settings;

export const forgetDecode = (id) => forget(keyOf(id));

const holdsResults = (typed) => typed && (typed.file || typed.pasted || typed.grid.some(Boolean));

/** What a design takes from the form as it stood, where it has nothing of its own. */
function inherited(before, own, isPicked) {
  const { assay, way, file, pasted, reading } = before.typed;
  if (isPicked && !before.id && !own) return before.typed;
  // Whoever chose the wrong design first should not have to give the file again.
  const results = isPicked && !holdsResults(own) && { way, file, pasted, reading };
  return { assay, ...own, ...results };
}

export class DecodeHome {
  /** The plan or the assay that the settings came from, as an address's query. */
  source = {};
  /** The version of the results that were last decoded, to which the retests belong. */
  answered = null;
  settings = null;
  #planned = null;
  #fields;

  /** Shows it in `fields`. `isPicked` if the design was chosen there, in place of `before`. */
  constructor(id, fields, onRetest, { before, isPicked }) {
    const { typed, retests, planned, ...rest } = recall(keyOf(id)) ?? {};
    const start = inherited({ id: before?.id, typed: fields.all.typed }, typed, isPicked);
    Object.assign(this, { id, books: new RetestBooks(onRetest, retests) }, rest);
    [this.#fields, this.#planned] = [fields, planned];
    fields.all.reset();
    fields.all.typed = start;
  }

  save() {
    const { source, answered, settings } = this;
    const entered = { typed: this.#fields.all.typed, retests: this.books.typed };
    keep(keyOf(this.id), { source, answered, settings, planned: this.#planned, ...entered });
    keep("decode", this.id);
  }

  /** A promise of the settings that the address names, or null if it names nothing new. */
  fetchFrom(query) {
    const source = { ...planSource(query), assay: query.assay };
    if (isEmpty(source) || isSame(source, this.source)) return null;
    return settingsFrom(source, this.id).then((values) => ({ source, values }));
  }

  take({ source, values }) {
    const { rules } = this.#fields;
    if (source.plan) rules.reset();
    rules.write(values);
    this.source = source;
    this.#planned = values.design ? JSON.stringify(rules.typed) : null;
  }

  /** The plan that chose this design, or null. */
  get plan() {
    return this.#planned ? this.source : null;
  }

  get differsFromPlan() {
    return this.#planned !== JSON.stringify(this.#fields.rules.typed);
  }
}
