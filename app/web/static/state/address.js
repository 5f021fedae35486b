// The page's addresses: #/view/id/part?name=value. The browser's history keeps them, so they hold
// only ids and settings, and never a result or a barcode.

import { given } from "../core/api.js";

const ADDRESS = /^#\/([\w-]*)(?:\/([\w-]+))?(?:\/([\w:]+))?[^?]*\??(.*)/;

export function address(view, id, query = {}) {
  const search = String(new URLSearchParams(given(query)));
  return `#/${view}${id ? `/${id}` : ""}${search && `?${search}`}`;
}

export function currentAddress() {
  const [, view = "", id = "", part, search] = location.hash.match(ADDRESS) ?? [];
  return { view, id, part, query: Object.fromEntries(new URLSearchParams(search)) };
}

/** Makes the address say what is already on the screen, with no new step for the Back button. */
export const replaceAddress = (hash) => history.replaceState(null, "", hash);

export const isEmpty = (query) => given(query).length === 0;

export const isSame = (one, other) => String(given(one).sort()) === String(given(other).sort());
