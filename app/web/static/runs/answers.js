// What a run has found: a banner for each analyte and target, and the maps.

import { SwitchField } from "../core/choices.js";
import { fill, h } from "../core/dom.js";
import { count, counted, listing, moment } from "../core/format.js";
import { explorer } from "../decode/answer.js";
import { verdict } from "../decode/verdict.js";
import { banner } from "../parts/blocks.js";
import { designSize } from "../parts/designs.js";
import { findingsList, findingsNotice, levelOf } from "../parts/findings.js";
import { losePools } from "./changes.js";
import { whoDid } from "./entries.js";
import { designOf, generalFindings, isDoubted, wellsOf } from "./plates.js";
import { offered } from "./session.js";
import { hasCalls } from "./status.js";

const targetName = (name) => [h("span", { class: "target-name" }, name), " "];

function withoutCalls(session, findings) {
  const { run } = session;
  const targets = Object.keys(run.targets).map(targetName);
  const reasons = findingsList(findings);
  if (run.status === "void") {
    const last = run.history.at(-1);
    const when = [moment(last.at), whoDid(last)].filter(Boolean).join(", by ");
    const why = h("p", {}, `It was voided on ${when}. Reason: ${last.reason}`);
    return banner("failed", [targets, "Void"], "This run counts for nothing", why, reasons);
  }
  if (run.status === "invalid") {
    const remedy =
      "Repeat the plate, and give its export under Round 1. If the file was the wrong one, withdraw it under History.";
    return banner(
      "failed",
      [targets, "Invalid"],
      "No sample can be called",
      reasons,
      h("p", {}, remedy),
    );
  }
  const { length: given } = run.pools.filter(({ entry }) => entry !== null);
  const next = given
    ? `There are results for ${counted(given, "pool")}. Give the rest under Round 1.`
    : "Make the pools, test them, and give the export under Round 1.";
  const awaited = findings.find(({ code }) => code === "results_awaited")?.pools;
  const lose = awaited &&
    session.may("operator") && ["Mark them as lost", () => losePools(session, awaited)];
  const tone = { stop: "failed", check: "caution" }[levelOf(findings)] ?? "info";
  const children = [h("p", {}, next), reasons, offered(lose)];
  return banner(tone, [targets, "Awaiting results"], designSize(designOf(run, 1)), children);
}

// The calls that leave an analyte unsettled, and the words for their count.
const OPEN_CALLS = {
  retest: "to retest",
  inconclusive: "inconclusive",
  "no call": "without a call",
  "not tested": "not tested",
};

function analyteStanding(run, name, { counts, targets }) {
  const level = levelOf(targets.flatMap((target) => run.targets[target].findings));
  if (level === "stop") return ["failed", "Do not report it"];
  if (counts.retest) return ["caution", "Retests needed"];
  const isOpen = Object.keys(OPEN_CALLS).some((call) => counts[call]);
  if (isOpen || level === "check" || isDoubted(run, name, ...targets)) {
    return ["caution", "Decoded, with something to check"];
  }
  return ["good", "Decoded"];
}

function analyteBanner(run, name, analyte) {
  const { counts, targets, positive_if: rule } = analyte;
  const [tone, state] = analyteStanding(run, name, analyte);
  const having = ([call, words = call]) => `${count(counts[call] ?? 0)} ${words}`;
  const open = Object.entries(OPEN_CALLS).filter(([call]) => counts[call]);
  function named(title, call) {
    const names = run.samples.filter(({ calls }) => calls[name].call === call).map((t) => t.sample);
    return names.length > 0 && h("p", {}, h("strong", {}, `${title}: `), listing(names, 12));
  }
  return banner(
    tone,
    [targetName(name), state],
    [["positive"], ["negative"], ...open].map(having).join(", "),
    named("Positive", "positive"),
    named("Inconclusive", "inconclusive"),
    h(
      "p",
      { class: "meaning" },
      `A sample is positive when it is positive for ${targets.join(rule === "any" ? " or " : " and ")}.`,
    ),
  );
}

export function banners(session, plates) {
  const { run } = session;
  const findings = generalFindings(run);
  if (!hasCalls(run)) return withoutCalls(session, findings);
  const group = (all) => all.length > 0 && h("div", { class: all.length > 1 && "banners" }, all);
  return [
    findingsNotice(findings),
    group(Object.entries(run.analytes).map((entry) => analyteBanner(run, ...entry))),
    group(plates.map(verdict)),
  ];
}

/** It lasts through a run's uploads, and keeps to the target that was chosen. */
export function targetMaps(targets) {
  const chooser = new SwitchField(
    "target",
    "Maps for",
    targets.map((name) => [name, name]),
  );
  chooser.element.classList.add("target-switch");
  const area = h("div", { class: "stack" });
  let draw;
  chooser.control.addEventListener("input", () => draw());
  return {
    element: h("div", { class: "stack" }, chooser.element, area),
    update(run, plates) {
      chooser.element.hidden =
        targets.length === 1 || run.pools.every(({ entry }) => entry === null);
      draw = () => {
        const { panels, selection } = explorer(
          plates[targets.indexOf(chooser.value)],
          wellsOf(run),
        );
        fill(area, panels, selection.element);
      };
      draw();
    },
  };
}
