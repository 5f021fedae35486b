// Shows the view that the address names: #/view, #/view/id or #/view/id/part, with any query.

import { decodeView } from "./decode/view.js";
import { fitView } from "./fit/view.js";
import { overviewView } from "./overview/view.js";
import { forOperators } from "./parts/roles.js";
import { classicalView } from "./plan/classical-view.js";
import { designView } from "./plan/design-view.js";
import { sheetView } from "./plan/sheet.js";
import { planView } from "./plan/view.js";
import { newProtocolView } from "./protocols/new.js";
import { protocolView } from "./protocols/views.js";
import { homeView } from "./runs/home.js";
import { sampleView } from "./runs/sample.js";
import { runSheetView, runView } from "./runs/view.js";
import { simulateView } from "./simulate/view.js";
import { currentAddress } from "./state/address.js";

const ROUTES = new Map([
  ["", { build: homeView, title: "Runs", tab: "runs" }],
  ["start", { build: homeView, title: "Runs", tab: "runs" }],
  ["run", { build: runView, title: "Run", tab: "runs" }],
  ["run-sheet", { build: runSheetView, title: "Pooling sheet", tab: "runs" }],
  ["sample", { build: sampleView, title: "Sample", tab: "runs" }],
  ["new-protocol", { build: newProtocolView, title: "New protocol", tab: "runs", stores: "a protocol" }],
  ["protocol", { build: protocolView, title: "Protocol", tab: "runs" }],
  ["overview", { build: overviewView, title: "Overview", tab: "overview" }],
  ["fit", { build: fitView, title: "Fit", tab: "fit" }],
  ["plan", { build: planView, title: "Plan", tab: "plan", stores: "a plan" }],
  ["array", { build: classicalView, title: "Array", tab: "plan", stores: "a design" }],
  ["design", { build: designView, title: "Design", tab: "plan", stores: "a design" }],
  ["sheet", { build: sheetView, title: "Pooling sheet", tab: "plan" }],
  ["decode", { build: decodeView, title: "Decode", tab: "decode" }],
  ["example", { build: decodeView, title: "Decode", tab: "decode" }],
  ["simulate", { build: simulateView, title: "Simulate", tab: "simulate", stores: "a sweep" }],
]);

// A view is built once and then only hidden, so that it keeps what was typed.
const views = new Map();

function route(event) {
  const { view: wanted, id, part, query } = currentAddress();
  const name = ROUTES.has(wanted) ? wanted : "";
  const { build, title, tab, stores } = ROUTES.get(name);
  if (!views.has(build)) {
    views.set(build, stores ? forOperators(build(), stores) : build());
    document.querySelector("main").append(views.get(build).element);
  }
  const view = views.get(build);
  const arriving = view.element.hidden || !view.shown;
  for (const each of views.values()) each.element.hidden = each !== view;
  view.shown = true;
  document.title = `${title} · qgt`;
  for (const link of document.querySelectorAll("[data-tab]")) {
    link.ariaCurrent = link.dataset.tab === tab ? "page" : null;
  }
  if (event && arriving) {
    scrollTo(0, 0);
    view.element.querySelector("h1").focus({ preventScroll: true });
  }
  if (name === "example") view.showExample();
  else view.show(id, part, query);
}

addEventListener("hashchange", route);
// A file dropped beside its target would replace the page, and all that was typed.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
route();
