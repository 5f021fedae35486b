// The first view: start today's run, or find an earlier one.

import { currentCaller } from "../core/caller.js";
import { h } from "../core/dom.js";
import { actions } from "../core/form.js";
import { notice } from "../parts/blocks.js";
import { runFinder } from "./finder.js";
import { simulateDay } from "./simulated.js";
import { startForm } from "./start.js";

const STEPS = [
  ["Tubes", "Choose a protocol, and drop the scanner’s file or paste the barcodes."],
  ["Pool", "Print the sheet, or send the picklist to a robot."],
  ["Results", "Drop the instrument’s export."],
  ["Later rounds", "Test the few in doubt again, in small pools or alone."],
  ["Release", "Sign the calls off, and download the report."],
];

function welcome() {
  async function tryIt() {
    location.hash = `#/run/${(await simulateDay()).id}`;
  }
  const buttons = actions([["Try a simulated day", tryIt, { class: "primary" }]]);
  buttons.firstChild.append(
    h("a", { class: "button", href: "#/example" }, "Decode an example plate"),
  );
  const step = ([title, text]) => h("li", {}, h("strong", {}, title), h("span", {}, text));
  return h(
    "section",
    { class: "welcome" },
    h("h1", { tabindex: "-1" }, "Find the positives among pooled samples"),
    h("ol", { class: "overview" }, STEPS.map(step)),
    buttons,
  );
}

export function homeView() {
  const [start, top] = [startForm(), welcome()];
  const finder = runFinder((any) => top.classList.toggle("brief", any));
  const readOnly = notice("info", "This key may read runs, but may not start or change one.");
  readOnly.hidden = true;
  const work = h(
    "div",
    { class: "workspace" },
    h("div", { class: "inputs stack" }, start.element, readOnly),
    h("div", { class: "outputs stack" }, start.preview, finder.element),
  );
  return {
    element: h("div", { class: "stack day" }, top, work),
    async show(protocolId) {
      start.refresh(protocolId);
      finder.refresh();
      // The form and the list report whatever keeps the service from answering.
      const caller = await currentCaller().catch(() => null);
      readOnly.hidden = caller?.may("operator") ?? true;
      for (const part of [start.element, top.querySelector(".primary")])
        part.hidden = !readOnly.hidden;
    },
  };
}
