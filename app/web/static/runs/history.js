// A run's record: every upload, change and release, who made it, and why.

import { download } from "../core/api.js";
import { h } from "../core/dom.js";
import { actions, folded } from "../core/form.js";
import { counted, moment, sentence } from "../core/format.js";
import { optionsInWords, unusedList } from "../files/preview.js";
import { card, lines } from "../parts/blocks.js";
import { findingsList } from "../parts/findings.js";
import { deletion } from "../parts/record-view.js";
import { withdraw } from "./changes.js";
import { entrySubject, entryTitle, whoDid } from "./entries.js";
import { offered } from "./session.js";
import { statusTag } from "./status.js";

/** How the controls that came with an upload fared. */
export function controlsOf({ plates }) {
  const controls = plates.flatMap((plate) => plate.controls);
  const fared = new Set(controls.map(({ name, status }) => `${name} ${status}`));
  return fared.size > 0 && h("div", {}, `Controls: ${[...fared].join(", ")}.`);
}

function details({ path }, entry) {
  const { upload, key, version, engine_version: engine, findings } = entry;
  const save = () => download(`${path}/history/${entry.entry}/upload`, {}, "upload");
  const reading = [
    ["Read as", sentence(upload.description)],
    ["Options", optionsInWords(upload.parameters) || "None"],
  ];
  return folded(
    upload.filename ?? (upload.typed ? "Details" : "A file"),
    lines([
      ...(upload.typed ? [] : reading),
      ["SHA-256", h("code", {}, upload.sha256)],
      ["Key", key ? h("code", {}, key) : "None"],
      ["Version", `qgt ${version}, engine ${engine}`],
    ]),
    controlsOf(entry),
    unusedList(upload.unused),
    findingsList(findings),
    actions([["Download as given", save]]),
  );
}

function historyEntry(session, entry) {
  const { event, at, note, reason, corrects, plates, status, withdrawn, replaced } = entry;
  const carried = new Set(plates.map((plate) => plate.carried_from).filter(Boolean));
  const release = session.run.releases.find((each) => each.entry === entry.entry);
  const about = [
    moment(at),
    whoDid(entry),
    corrects.length > 0 && `corrects entry ${corrects.join(", ")}`,
    carried.size > 0 && `with the controls of entry ${[...carried].join(", ")}`,
    release?.n_released > 0 && `${counted(release.n_released, "call")} released`,
    release?.amended.length > 0 && `${counted(release.amended.length, "call")} amended`,
  ];
  const mark = (withdrawn && "Withdrawn") || (replaced && "Replaced");
  const title = h("strong", {}, `${entry.entry}. ${entryTitle(entry)}`);
  const tag = mark ? h("span", { class: "tag untested" }, mark) : statusTag(status);
  const isUpload = event === "results" || event === "retests";
  const mayWithdraw = isUpload && !withdrawn && session.may("operator");
  const takeBack = [
    `Withdraw entry ${entry.entry}`,
    () => withdraw(session, entry),
    { class: "quiet" },
  ];
  return h(
    "li",
    { class: mark && "superseded" },
    h("div", { class: "spread" }, title, tag),
    h("p", { class: "hint" }, about.filter(Boolean).join(" · ")),
    entrySubject(entry) && h("p", {}, entrySubject(entry)),
    reason && h("p", {}, h("span", { class: "hint" }, "Reason: "), reason),
    note && h("p", {}, h("span", { class: "hint" }, "Note: "), note),
    h("div", { class: "entry-foot" }, details(session, entry), offered(mayWithdraw && takeBack)),
  );
}

export function historyCard(session) {
  const { run, path, caller } = session;
  const metadata = Object.entries(run.metadata).map(([name, value]) => [name, String(value)]);
  const entries = run.history.map((entry) => historyEntry(session, entry));
  const loss =
    "Its samples, calls, uploads and history will be gone. Only a note of who deleted it will " +
    "stay. Download the report first.";
  return card(
    "History",
    h("ul", { class: "runs" }, entries),
    metadata.length > 0 && folded("Metadata", lines(metadata)),
    offered(caller.may("admin") && deletion("run", path, loss)),
  );
}
