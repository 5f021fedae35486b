// A form in a dialog, which stays open until its request has been accepted.

import { button, h, ignoreDoubleClick, newId } from "../core/dom.js";
import { Form } from "../core/form.js";

/** `work` is given a function that closes the dialog, which also closes once `work` succeeds. */
export function formDialog(title, verb, work, children, { danger = false } = {}) {
  const id = newId();
  const dialog = h("dialog", { "aria-labelledby": id });
  const close = () => dialog.close();
  const form = new Form(verb, () => work(close).then(close), [h("h2", { id }, title), children]);
  const submit = form.element.querySelector(":scope > .wide");
  const buttons = ignoreDoubleClick(h("div", { class: "actions" }));
  submit.replaceWith(buttons);
  buttons.append(submit, button("Cancel", close));
  submit.className = danger ? "danger" : "primary";
  form.element.className = "";
  dialog.append(form.element);
  // It is about what was on the screen when it opened.
  addEventListener("hashchange", close, { once: true });
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
