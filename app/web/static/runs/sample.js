// A sample's page: why it has its calls, with every test that held it.

import { ApiError, call } from "../core/api.js";
import { h } from "../core/dom.js";
import { moment, sentence } from "../core/format.js";
import { banner, card } from "../parts/blocks.js";
import { findingsNotice } from "../parts/findings.js";
import { recordView } from "../parts/record-view.js";
import { table } from "../parts/table.js";
import { reportedIn, tubeMarks } from "./calls.js";
import { changesCard, postDialog, ReasonField } from "./changes.js";
import { awaitsRelease, releaseList, releaseSamples, releaseStates } from "./release.js";
import { roundToCorrect } from "./retest-form.js";
import { offered, openRun } from "./session.js";
import { hasCalls, runLink, statusTag } from "./status.js";
import { lostTests, measuredIn, readingCells, testPlace } from "./tests.js";

function withdrawRetest(session, { sample }, target) {
  const reason = new ReasonField("note");
  const round = roundToCorrect(session.run, sample);
  const read = () => ({ outcomes: { [target]: { [sample]: null } }, round, note: reason.read() });
  const dialog = { title: `Withdraw its last retest for ${target}?`, verb: "Withdraw", read };
  const effect = h("p", {}, "It stays in the history, and no longer counts towards any call.");
  postDialog(session, "retests", dialog, effect, reason.element);
}

function toneOf({ run }, found) {
  if (run.status === "invalid" || run.status === "void") return "failed";
  return ["positive", "negative"].includes(found.call) ? `info called-${found.call}` : "caution";
}

function callBanner(session, sample, name) {
  const found = sample.calls[name];
  const headline = sentence(found.call).slice(0, -1);
  const state = hasCalls(session.run) && releaseStates(session.run)(sample, name);
  const takeBack = [
    "Withdraw the retest",
    () => withdrawRetest(session, sample, name),
    { class: "quiet" },
  ];
  return banner(
    toneOf(session, found),
    [h("span", { class: "target-name" }, name), " ", state],
    headline,
    h("p", {}, sentence(sample.reasons[name].replace(`${headline}. `, ""))),
    offered(found.retest.length > 0 && session.may("operator") && takeBack),
  );
}

/** From every round, in order. A later result of the same test corrects or repeats an earlier one. */
function testRows(run, { pools, follow_ups: later, next_tests: awaited }) {
  const lost = lostTests(run);
  const size = ({ samples }) => (samples.length > 1 ? samples.length : "Alone");
  const row = (round, name, well, test, instead) => [
    h("span", { class: "unbroken" }, name),
    round,
    well,
    size(test),
    ...readingCells(run, test.readings ?? [], instead),
  ];
  const ofPool = (pool) =>
    row(
      1,
      pool.pool,
      testPlace(run, pool),
      pool,
      pool.lost ? "lost" : pool.entry === null && "awaited",
    );
  function ofLater(test) {
    const wells = test.readings.map(({ well }) => well).filter(Boolean);
    const instead = lost.includes(test.name)
      ? "lost"
      : run.history[test.entry].replaced && "replaced";
    return row(test.round ?? "–", test.name, wells.join(", ") || "–", test, instead);
  }
  const ofAwaited = (test) => row(run.round, test.name, testPlace(run, test), test, "awaited");
  return [...pools.map(ofPool), ...later.map(ofLater), ...awaited.map(ofAwaited)];
}

function evidence(run, sample) {
  const listed = (title, headings, rows) =>
    rows.length > 0 && card(title, table(title, headings, rows));
  const ofControl = (control) => [
    control.name,
    testPlace(run, control),
    `${control.expect}: ${control.status}`,
    ...readingCells(run, control.readings, control.status === "awaited" && "awaited"),
  ];
  const ofChange = ({ entry, at, target, call: word }) => [entry, moment(at), target, word];
  return [
    listed(
      "Its tests",
      ["Test", "Round", "Well", "Samples", ...measuredIn(run)],
      testRows(run, sample),
    ),
    listed(
      "Controls of round 1",
      ["Control", "Well", "Must be", ...measuredIn(run)],
      sample.controls.map(ofControl),
    ),
    listed(
      "Each call that it has had",
      ["Entry", "When", "Target", "Call"],
      sample.changes.map(ofChange),
    ),
    sample.releases.length > 0 && card("Sent to lab software", releaseList(sample.releases)),
  ];
}

function heading(session, sample) {
  const { run } = session;
  const pooled = sample.pooled ? `Pooled, with up to ${sample.largest_pool} samples in a pool` : "";
  const about = [moment(run.created_at), pooled, tubeMarks(sample)].filter(Boolean).join(" · ");
  const isDue = run.n_unreleased > 0 && awaitsRelease(sample) && session.may("reviewer");
  const release = [
    "Release its calls",
    () => releaseSamples(session, [sample.sample]),
    { class: "primary" },
  ];
  return h(
    "header",
    { class: "record-head" },
    h(
      "div",
      { class: "spread" },
      h("h1", { tabindex: "-1" }, `Sample ${sample.sample}`),
      offered(isDue && release),
    ),
    h(
      "p",
      { class: "hint" },
      `At ${sample.position} in `,
      runLink(run),
      ` · ${about} `,
      statusTag(run.status),
    ),
  );
}

export function sampleView() {
  const view = recordView("Sample", async (id, position) => {
    const session = await openRun(id);
    const { run, path } = session;
    const tube = run.samples.find((each) => each.position === position);
    if (!tube) throw new ApiError(404, { detail: "this run has no tube at that position" });
    const sample = await call(`${path}/samples/${encodeURIComponent(tube.sample)}`);
    // The two answers must be of one version of the run.
    if (sample.run.updated_at !== run.updated_at) return view.show(id, position);
    session.onRun = () => view.show(id, position);
    return [
      heading(session, sample),
      session.guard(
        h(
          "div",
          { class: "banners" },
          reportedIn(run).map((name) => callBanner(session, sample, name)),
        ),
        sample.findings.length > 0 &&
          h(
            "section",
            { class: "stack tight" },
            h("h2", {}, "About the run"),
            findingsNotice(sample.findings),
          ),
        evidence(run, sample),
        changesCard(session, sample),
      ),
    ];
  });
  return view;
}
