// Uploads a design and shows how it was read, or shows a stored one.

import { call } from "../core/api.js";
import { bringUp, fill, h } from "../core/dom.js";
import { Form } from "../core/form.js";
import { DESIGN_OPTIONS } from "../files/options.js";
import { FileReading } from "../files/reading.js";
import { banner, placeholder, workspace } from "../parts/blocks.js";
import { designSize } from "../parts/designs.js";
import { FileField } from "../parts/file-field.js";
import { staleGuard } from "../parts/staleness.js";
import { designCards } from "./design-cards.js";
import { planTabs } from "./tabs.js";

const LONGEST_NAME = 80;

const howItWasRead = (design) =>
  banner(
    design.warnings.length ? "caution" : "good",
    design.warnings.length ? "Stored, with warnings" : "Stored",
    designSize(design),
    h("p", {}, design.read.description),
    h("p", {}, "If that is not what the file means, change the reading options and read it again."),
  );

export function designView() {
  const hint = "CSV, text, Excel, ODS, alist or JSON: a 0/1 matrix, pairs, or lists of members.";
  const file = new FileField("file", "Design file", hint, () => form.submit());
  const reading = new FileReading(DESIGN_OPTIONS);
  reading.belongTo(file);
  const children = [file.element, reading.element];
  const form = new Form("Read the design", upload, children, { fallback: () => file });
  const about = "Upload it to see how it was read, and to get its picklist and pooling sheet.";
  const content = h("div", { class: "stack" }, placeholder("Already have a design?", about));
  const guard = staleGuard(content, "Read again", form.submit);
  const inputs = [planTabs("design"), form.element];
  const outputs = [guard.element, reading.preview];
  const element = h("div", { class: "workspace" }, workspace("Design", inputs, outputs));
  let shown = null;

  const snapshot = () => JSON.stringify([file.version, reading.read()]);
  const checkFreshness = () =>
    guard.mark(shown && shown.snapshot !== snapshot() && "This is not from the file as now set.");
  form.element.addEventListener("input", checkFreshness);

  function display(design, taken) {
    shown = { id: design.id, design, snapshot: taken };
    fill(content, design.read && howItWasRead(design), designCards(design, { showMembers: true }));
    checkFreshness();
  }

  async function upload() {
    const [body, taken] = [file.read(), snapshot()];
    const query = { ...reading.read(), name: [...body.name].slice(0, LONGEST_NAME).join("") };
    display(await reading.follow(body, call("v1/designs/import", { body, query })), taken);
    if (element.hidden) return;
    if (location.hash !== `#/design/${shown.id}`) history.pushState(null, "", `#/design/${shown.id}`);
    bringUp(content);
  }

  function show(id) {
    // Drawn again, since the sheet or Decode may have changed its bench.
    if (!id || id === shown?.id) return shown && display(shown.design, shown.snapshot);
    reading.look(null);
    form.prepare(async () => display(await call(`v1/designs/${id}`), snapshot()));
  }

  return { element, show };
}
