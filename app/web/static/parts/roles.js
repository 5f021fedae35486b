// Puts the role of the key in use on the page, where roles.css hides what that role may not do.

import { currentCaller } from "../core/caller.js";
import { h } from "../core/dom.js";
import { currentKey } from "../core/key.js";
import { notice } from "./blocks.js";

addEventListener("keychange", async () => {
  // Whatever is wrong is reported by the request that the user made.
  const caller = currentKey() && (await currentCaller().catch(() => null));
  if (caller) document.body.dataset.role = caller.role;
  else delete document.body.dataset.role;
});

/** For a view whose form stores something. A reader is told so, in place of the form's button. */
export function forOperators(view, noun) {
  const words = `Your key is a reader’s. Making ${noun} needs an operator’s key.`;
  const why = h("div", { class: "for-readers" }, notice("info", words));
  view.element.classList.add("stores");
  view.element.querySelector(".form").prepend(why);
  return view;
}
