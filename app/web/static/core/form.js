// Forms and buttons that run a request: busy while it runs, and its error shown where it belongs.

import { ApiError } from "./api.js";
import { button, h, ignoreDoubleClick } from "./dom.js";
import { clearErrors, placeError } from "./errors.js";
import { InputError } from "./fields.js";
import { sentence } from "./format.js";

export const errorLine = () => h("p", { class: "error", role: "alert", hidden: true });

/** Runs `work`. An error goes beside its field in `scope`, or else on `line`. */
export async function attempt(work, options) {
  const { trigger, line, scope, fallback, retry = () => attempt(work, options) } = options;
  if (trigger?.ariaBusy) return;
  // A disabled button would drop the keyboard's focus.
  if (trigger) trigger.ariaBusy = "true";
  line.hidden = true;
  if (scope) clearErrors(scope);
  try {
    await work();
  } catch (error) {
    if (!scope || !placeError(scope, error, fallback?.(error), retry)) {
      line.textContent = sentence(error.message);
      line.hidden = false;
      line.scrollIntoView({ block: "nearest" });
    }
    if (!(error instanceof ApiError || error instanceof InputError)) throw error;
  } finally {
    if (trigger) trigger.ariaBusy = null;
  }
}

/** A row of buttons from [text, work, attributes], with one line for their errors. */
export function actions(entries, scope) {
  const line = errorLine();
  const action = ([text, work, attributes]) =>
    button(text, (event) => attempt(work, { trigger: event.target, line, scope }), attributes);
  return h("div", {}, ignoreDoubleClick(h("div", { class: "actions" }, entries.map(action))), line);
}

export class Form {
  /** `scope` holds the fields that errors may go to, where some lie outside the form. */
  constructor(verb, work, children, { scope, fallback } = {}) {
    const line = errorLine();
    const trigger = ignoreDoubleClick(h("button", { class: "primary wide" }, verb));
    let sent = null;
    const onsubmit = (event) => {
      event.preventDefault();
      if (!running || sent !== this.snapshot()) this.submit();
    };
    this.element = h("form", { class: "card form", onsubmit }, children, trigger, line);
    let preparing = Promise.resolve();
    let [running, again] = [false, false];

    /** Runs something that the form needs, such as loading a design. Submitting waits for it. */
    this.prepare = (task) => (preparing = attempt(task, { line }));

    /** Waits for `loading`, which will overwrite the form. Till then, nothing can be typed in it. */
    this.lockedFor = async (loading) => {
      const [controls, focused] = [[...this.element.elements], document.activeElement];
      const lock = (disabled) => controls.forEach((control) => (control.disabled = disabled));
      lock(true);
      try {
        return await loading;
      } finally {
        lock(false);
        if (controls.includes(focused)) focused.focus();
      }
    };

    this.submit = async () => {
      // Whatever is asked for while a request runs, such as a second file, is done after it.
      again = running;
      if (running) return;
      [running, sent] = [true, this.snapshot()];
      try {
        const prepared = () => preparing.then(work);
        const places = { line, fallback, scope: scope ?? this.element };
        await attempt(prepared, { trigger, retry: this.submit, ...places });
      } finally {
        running = false;
      }
      if (again) await this.submit();
    };
  }

  /** Equal for as long as the controls hold the same. */
  snapshot() {
    const controls = [...this.element.querySelectorAll("input, select, textarea")];
    return JSON.stringify(controls.map((control) => [control.value, control.checked]));
  }
}

export const row = (...fields) => h("div", { class: "row" }, fields.map((field) => field.element));

export const folded = (title, ...children) =>
  h("details", {}, h("summary", {}, title), h("div", { class: "stack" }, children));
