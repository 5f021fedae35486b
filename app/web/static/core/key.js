// The API key: asked for only where the server needs one, and kept until the tab closes.

import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { TextField } from "./fields.js";

const STORED = "qgt.key";
const keyButton = document.getElementById("key");
let asking = null;

export const currentKey = () => sessionStorage.getItem(STORED);

function offerKey() {
  keyButton.hidden = false;
  keyButton.textContent = currentKey() ? "Forget key" : "Enter key";
  dispatchEvent(new Event("keychange"));
}

export const keyRequired = fetch("health")
  .then((response) => response.json())
  .then((health) => {
    if (health.key_required) offerKey();
    return health.key_required;
  })
  .catch(() => false); // a 401 will still tell

async function prompt(refused) {
  const field = new TextField("key", "API key");
  // A header cannot carry other characters.
  Object.assign(field.control, { type: "password", required: true, pattern: "[ -~]+" });
  if (refused) field.showError("The service did not accept that key.");
  const about = "Ask whoever runs the service for one. It is kept until you close this tab.";
  const confirm = h("button", { class: "primary", value: "use" }, "Use key");
  const body = [h("p", {}, about), field.element];
  const given = await ask("This service needs a key", body, confirm);
  if (given) sessionStorage.setItem(STORED, field.value);
  else sessionStorage.removeItem(STORED);
  offerKey();
  return Boolean(given);
}

/** Says whether a key was given. Requests that wait together share one prompt. */
export function askForKey(refused) {
  asking ??= prompt(refused).finally(() => (asking = null));
  return asking;
}

keyButton.addEventListener("click", async () => {
  if (currentKey()) {
    // Whoever sits down next should not find the last plate on the screen either.
    sessionStorage.clear();
    location.replace("./");
  } else if (await askForKey(false)) {
    dispatchEvent(new HashChangeEvent("hashchange"));
  }
});
