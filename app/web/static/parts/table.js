// Tables. A long one shows a page at a time, so that its size costs nothing.

import { button, fill, h } from "../core/dom.js";
import { count } from "../core/format.js";

/** `rows` holds lists of cells. */
export function table(label, headings, rows) {
  const head = h("tr", {}, headings.map((heading) => h("th", { scope: "col" }, heading)));
  // On a phone, a wide table is stacked, and each cell then shows its own heading.
  const cell = (content, at) => h("td", { "data-heading": typeof headings[at] === "string" && headings[at] }, content);
  const body = rows.map((cells) => h("tr", {}, cells.map(cell)));
  return h(
    "div",
    { class: "scroller" },
    h("table", { class: headings.length > 4 ? "data wide-table" : "data", "aria-label": label }, h("thead", {}, head), h("tbody", {}, body)),
  );
}

/** `cellsOf` is called only for the entries on the page. */
export function pagedTable(label, headings, cellsOf, pageSize) {
  let entries = [];
  let first = 0;
  const body = h("div");
  const place = h("span", { role: "status" });
  const turn = (step) => {
    if (first + step < 0 || first + step >= entries.length) return;
    first += step;
    draw();
  };
  const previous = button("Previous", () => turn(-pageSize));
  const next = button("Next", () => turn(pageSize));
  const pager = h("div", { class: "pager" }, place, previous, next);

  function draw() {
    const page = entries.slice(first, first + pageSize);
    const last = first + page.length;
    fill(body, page.length > 0 && table(label, headings, page.map(cellsOf)));
    place.textContent = `${count(first + 1)}–${count(last)} of ${count(entries.length)}`;
    previous.ariaDisabled = String(first === 0);
    next.ariaDisabled = String(last === entries.length);
    pager.hidden = entries.length <= pageSize;
  }

  return {
    element: h("div", {}, body, pager),
    show(newEntries, { keepPage = false } = {}) {
      entries = newEntries;
      if (!keepPage || first >= entries.length) first = 0;
      draw();
    },
  };
}
