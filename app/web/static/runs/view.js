// One run: its steps on one side, and on the other all that is known of it.

import { listAll } from "../core/api.js";
import { bringUp, fill, h } from "../core/dom.js";
import { moment } from "../core/format.js";
import { keptByProtocol } from "../files/options.js";
import { optionsInWords } from "../files/preview.js";
import { notice } from "../parts/blocks.js";
import { recordView } from "../parts/record-view.js";
import { protocolTitle } from "../protocols/summary.js";
import { address } from "../state/address.js";
import { banners, targetMaps } from "./answers.js";
import { callsCard, positivityCard } from "./calls.js";
import { changesCard } from "./changes.js";
import { historyCard } from "./history.js";
import { OperatorField } from "./operator.js";
import { plateOf } from "./plates.js";
import { retestForms } from "./retest-form.js";
import { offered, openRun } from "./session.js";
import { isSimulated, simulateRound } from "./simulated.js";
import { hasCalls, runTitle, statusTag } from "./status.js";
import { runSteps } from "./steps.js";
import { followUpsCard } from "./tests.js";

export { runSheetView } from "./bench.js";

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

function simulationNotice(session) {
  const isDue = session.run.status === "awaiting_retests" && session.may("operator");
  const work = () => simulateRound(session).then(session.onRun);
  const next = offered(
    isDue && [`Simulate round ${session.run.round}`, work, { class: "primary" }],
  );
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

function runPage(session, hasProtocol) {
  const status = h("span");
  const [top, changes, rest] = [0, 1, 2].map(() => h("div", { class: "stack" }));
  const steps = runSteps(session);
  const retests = retestForms(session);
  const operator = new OperatorField();
  const signature = h("div", { class: "card" }, operator.element);
  const maps = targetMaps(Object.keys(session.run.targets));

  function update() {
    const { run } = session;
    const plates = Object.keys(run.targets).map((name) => plateOf(run, name));
    const offer = hasProtocol && session.may("operator") && offerToKeep(run);
    fill(status, statusTag(run.status));
    fill(top, isSimulated(run) && simulationNotice(session), banners(session, plates), offer);
    fill(changes, changesCard(session));
    fill(rest, hasCalls(run) && positivityCard(run), followUpsCard(run), historyCard(session));
    rest.prepend(callsCard(run, plates));
    retests.element.hidden = !(hasCalls(run) && session.may("operator"));
    signature.hidden = !session.may("operator");
    operator.recall();
    steps.update();
    retests.update();
    maps.update(run, plates);
  }
  update();
  session.onRun = () => {
    update();
    bringUp(top);
  };

  return [
    heading(session.run, status, hasProtocol),
    session.guard(
      h(
        "div",
        { class: "workspace run" },
        h("div", { class: "answer stack" }, steps.previews, top),
        h("div", { class: "inputs stack" }, steps.element, changes, signature),
        h("div", { class: "outputs stack" }, retests.element, maps.element, rest),
      ),
    ),
  ];
}

async function presentRun(id) {
  const [session, protocols] = await Promise.all([openRun(id), listAll("v1/protocols")]);
  const hasProtocol = protocols.some((protocol) => protocol.id === session.run.protocol);
  return runPage(session, hasProtocol);
}

export const runView = () => recordView("Run", presentRun, "stack");
