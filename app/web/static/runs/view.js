// One run: its steps on one side, and on the other all that is known of it.

import { call, listAll } from "../core/api.js";
import { bringUp, fill, h } from "../core/dom.js";
import { actions, folded } from "../core/form.js";
import { moment } from "../core/format.js";
import { keptByProtocol } from "../files/options.js";
import { optionsInWords } from "../files/preview.js";
import { notice } from "../parts/blocks.js";
import { recordView } from "../parts/record-view.js";
import { poolingSheet } from "../plan/sheet.js";
import { protocolTitle } from "../protocols/summary.js";
import { address } from "../state/address.js";
import { runBench } from "../state/bench.js";
import { banners, callsCard, targetMaps } from "./answers.js";
import { historyCard } from "./history.js";
import { OperatorField } from "./operator.js";
import { designOf, plateOf } from "./plates.js";
import { retestForm } from "./retest-form.js";
import { isSimulated, simulateRetests } from "./simulated.js";
import { hasCalls, runTitle, statusTag } from "./status.js";
import { runSteps } from "./steps.js";

function heading(run, status, hasProtocol) {
  const protocol = protocolTitle(run.protocol_name, run.protocol);
  const about = [run.name && run.code, moment(run.created_at), run.operator]
    .filter(Boolean)
    .join(" · ");
  return h(
    "header",
    { class: "record-head" },
    h("div", {}, h("h1", { tabindex: "-1" }, runTitle(run)), status),
    h(
      "p",
      { class: "hint" },
      hasProtocol
        ? h("a", { href: `#/protocol/${run.protocol}` }, protocol)
        : `${protocol} (deleted)`,
      ` · ${about}`,
    ),
  );
}

function simulationNotice(run, onRun) {
  const finish = async () => onRun(await simulateRetests(run));
  const next = run.status === "awaiting_retests" && actions([["Simulate the retests", finish]]);
  const words = h("p", {}, "This day is simulated: no real samples are behind it.");
  return notice("info", h("div", { class: "spread" }, words, next));
}

/** Tomorrow's file will need the options that settled today's. */
function offerToKeep(run) {
  const last = run.history.at(-1);
  const options = optionsInWords(keptByProtocol(last));
  const query = { copy: run.protocol, run: run.id, entry: last.entry };
  const link = h("a", { href: address("new-protocol", "", query) }, "Keep them in a protocol");
  return options && notice("info", `The last file needed reading options. ${options} `, link);
}

function runPage(first, hasProtocol) {
  const [status, top, retestPlace, rest] = ["span", "div", "div", "div"].map((tag) => h(tag));
  for (const part of [top, rest]) part.className = "stack";
  const onRun = (run) => {
    update(run);
    bringUp(top);
  };
  const steps = runSteps(first, onRun);
  const retests = retestForm(first, onRun);
  const maps = targetMaps(Object.keys(first.targets));

  function update(run) {
    const plates = Object.keys(run.targets).map((name) => plateOf(run, name));
    fill(status, statusTag(run.status));
    const simulated = isSimulated(run) && simulationNotice(run, onRun);
    fill(top, simulated, banners(run, plates), hasProtocol && offerToKeep(run));
    const isOptional = run.status === "complete";
    fill(
      retestPlace,
      isOptional ? folded("Enter a further retest", retests.element) : retests.element,
    );
    retestPlace.hidden = !hasCalls(run);
    fill(rest, callsCard(run, plates), historyCard(run));
    steps.update(run);
    retests.update(run);
    maps.update(run, plates);
  }
  update(first);

  const operator = h("div", { class: "card" }, new OperatorField().element);
  const outputs = [steps.previews, top, retestPlace, maps.element, rest];
  return [
    heading(first, status, hasProtocol),
    h(
      "div",
      { class: "workspace" },
      h("div", { class: "inputs stack" }, steps.element, operator),
      h("div", { class: "outputs stack" }, outputs),
    ),
  ];
}

async function presentRun(id) {
  const [run, protocols] = await Promise.all([call(`v1/runs/${id}`), listAll("v1/protocols")]);
  const hasProtocol = protocols.some((protocol) => protocol.id === run.protocol);
  return runPage(run, hasProtocol);
}

export const runView = () => recordView("Run", presentRun, "stack");

async function loadSheet(id) {
  const run = await call(`v1/runs/${id}`);
  const wells = new Set(run.controls.map(({ name, well }) => `${name} in ${well}`));
  const controls = wells.size ? `Controls, on each plate: ${[...wells].join(", ")}. ` : "";
  const about = `Run ${run.code}, ${moment(run.created_at)}. ${controls}`;
  return { design: designOf(run), about, bench: runBench(id), picklist: `v1/runs/${id}/picklist` };
}

export const runSheetView = () => poolingSheet(loadSheet, "run");
