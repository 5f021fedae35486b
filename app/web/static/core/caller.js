// Whose key is in use. The masthead names it, and a screen offers only what it may do.

import { call } from "./api.js";
import { fill, h } from "./dom.js";
import { currentKey } from "./key.js";

// Each may do all that the earlier ones may.
const ROLES = ["reader", "operator", "reviewer", "admin"];

const badge = h("span", { class: "caller", role: "status", hidden: true });
document.getElementById("key").before(badge);

let known = null; // {key, caller}

/** Gives {name, role, may(role)}. The service still checks every request. */
export async function currentCaller() {
  if (known?.key !== currentKey()) {
    const { name, role } = await call("v1/me");
    const may = (needed) => ROLES.indexOf(role) >= ROLES.indexOf(needed);
    known = { key: currentKey(), caller: { name, role, may } };
  }
  return known.caller;
}

addEventListener("keychange", async () => {
  badge.hidden = true;
  // Whatever is wrong is reported by the request that the user made.
  const caller = currentKey() && (await currentCaller().catch(() => null));
  if (!caller) return;
  fill(badge, "Key: ", h("strong", {}, caller.name ?? "unnamed"), ` (${caller.role})`);
  badge.hidden = false;
});
