// A run as one screen has it. Every post names that version, so none overwrites a colleague's.

import { ApiError, callTagged, multipart } from "../core/api.js";
import { currentCaller } from "../core/caller.js";
import { fill, h } from "../core/dom.js";
import { actions } from "../core/form.js";
import { moment } from "../core/format.js";
import { staleGuard } from "../parts/staleness.js";
import { newToken } from "../state/kept.js";
import { entryTitle, whoDid } from "./entries.js";
import { currentOperator } from "./operator.js";

const OUT_OF_DATE = "nothing was saved, since the run has changed: press “Show the latest” first";

// The one on the screen. Coming back to the tab is when it is likeliest to be out of date.
let shown = null;
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && shown?.element.checkVisibility()) shown.check();
});

class RunSession {
  #tag;
  #last = {}; // the last post, so that sending it again after an outage does it once
  #posting = 0;
  #content = h("div", { class: "stack" });
  #guard = staleGuard(this.#content, "Show the latest", () => this.#reload());
  /** Draws the screen again, after `run` has changed. */
  onRun = () => {};

  constructor([run, tag], caller) {
    Object.assign(this, { run, caller, path: `v1/runs/${run.id}`, element: this.#guard.element });
    this.#tag = tag;
  }

  /** Gives `children` under the notice that appears when they are out of date. */
  guard(...children) {
    fill(this.#content, children);
    return this.element;
  }

  /** Whether this key may change the run in a way that needs `role`. */
  may(role) {
    return this.run.status !== "void" && this.caller.may(role);
  }

  /** With a `file`, the `fields` go in a form beside it. */
  async post(route, fields, file) {
    const signed = { ...fields, operator: currentOperator() };
    const inputs = JSON.stringify([this.#tag, route, signed, file?.size, file?.lastModified]);
    if (this.#last.inputs !== inputs) this.#last = { inputs, key: newToken() };
    const body = file ? multipart(file, { ...signed, filename: file.name }) : { json: signed };
    const options = { ...body, once: this.#last.key, ifMatch: this.#tag };
    this.#posting += 1;
    try {
      [this.run, this.#tag] = await callTagged(`${this.path}/${route}`, options);
    } catch (error) {
      if (error.status !== 412) throw error;
      this.#guard.mark("Nothing was saved. The run has changed since this page was loaded.");
      this.check("Nothing was saved. ");
      throw new ApiError(412, { detail: OUT_OF_DATE });
    } finally {
      this.#posting -= 1;
    }
    return this.run;
  }

  /** Marks the screen if the run has moved on. A failure is left for the next post to report. */
  async check(outcome = "") {
    const asked = this.#tag;
    const [latest, tag] = await callTagged(this.path).catch(() => []);
    if (!latest || tag === asked || asked !== this.#tag || this.#posting) return;
    const entry = latest.history.at(-1);
    const what = [entryTitle(entry), whoDid(entry), moment(entry.at)].filter(Boolean).join(", ");
    this.#guard.mark(`${outcome}The run has changed since this page was loaded (${what}).`);
  }

  async #reload() {
    try {
      [this.run, this.#tag] = await callTagged(this.path);
    } catch {
      // Opening the address again says why, as when the run has been deleted.
      dispatchEvent(new HashChangeEvent("hashchange"));
      return;
    }
    this.#guard.mark(false);
    for (const line of this.#content.querySelectorAll(":not(.field) > .error")) line.hidden = true;
    this.onRun();
  }
}

export async function openRun(id) {
  const caller = currentCaller();
  shown = new RunSession(...(await Promise.all([callTagged(`v1/runs/${id}`), caller])));
  return shown;
}

/** Buttons from the entries that are offered, or nothing if none is. */
export function offered(...entries) {
  const present = entries.filter(Boolean);
  return present.length > 0 && actions(present);
}
