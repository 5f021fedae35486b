// A view of one stored thing, which is loaded afresh whenever its address is opened.

import { ApiError, request } from "../core/api.js";
import { ask } from "../core/dialog.js";
import { fill, h } from "../core/dom.js";
import { moment, sentence } from "../core/format.js";
import { loading, notice } from "./blocks.js";

function deletionNote(noun, { at, by, key, expired }) {
  const who = by ? ` by ${by}` : key ? ` with the key ${key}` : "";
  const how = expired ? ", at the end of its retention time" : who;
  return `This ${noun.toLowerCase()} was deleted on ${moment(at)}${how}. Nothing else is kept of it.`;
}

/** `present(...parts of the address)` gives the view's children, with its own h1. */
export function recordView(noun, present, className = "stack narrow") {
  const title = h("h1", { class: "unseen", tabindex: "-1" }, noun);
  const element = h("div", { class: className }, title);
  let latest = 0;

  async function show(id, ...more) {
    if (!id) return location.replace("#/");
    const turn = ++latest;
    const replace = (...children) => {
      if (turn !== latest) return;
      const hadFocus = element.contains(document.activeElement);
      fill(element, children);
      if (hadFocus) element.querySelector("h1").focus({ preventScroll: true });
    };
    replace(title, loading(`Loading the ${noun.toLowerCase()}…`));
    try {
      replace(await present(id, ...more));
    } catch (error) {
      const back = h("a", { href: "#/" }, "See all runs");
      const words = error.deleted ? deletionNote(noun, error.deleted) : sentence(error.message);
      replace(title, notice(error.deleted ? "info" : "failed", words, " ", back));
      if (!(error instanceof ApiError)) throw error;
    }
  }
  return { element, show };
}

/** An entry for `actions`, which asks first and then returns to the first view. */
export function deletion(noun, path, consequence) {
  async function work() {
    const confirm = h("button", { class: "danger", value: "delete" }, "Delete for good");
    if (!(await ask(`Delete this ${noun}?`, h("p", {}, consequence), confirm))) return;
    await request(path, { method: "DELETE" });
    location.hash = "#/";
  }
  return [`Delete the ${noun}`, work];
}
