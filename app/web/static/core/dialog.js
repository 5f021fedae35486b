// A question that must be answered before going on.

import { button, h, ignoreDoubleClick, newId } from "./dom.js";

/** Gives the value of the submit button that was pressed, or "" if it was dismissed. */
export function ask(title, body, buttons) {
  const id = newId();
  const dialog = h("dialog", { "aria-labelledby": id });
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close(event.submitter.value);
  };
  const cancel = button("Cancel", () => dialog.close(""));
  const actions = ignoreDoubleClick(h("div", { class: "actions" }, buttons, cancel));
  dialog.append(h("form", { onsubmit }, h("h2", { id }, title), body, actions));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    });
  });
}
