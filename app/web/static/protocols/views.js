// Shows a stored protocol.

import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { actions } from "../core/form.js";
import { bullets, card, lines, notice } from "../parts/blocks.js";
import { deletion, recordView } from "../parts/record-view.js";
import { address } from "../state/address.js";
import { protocolLines, protocolTitle } from "./summary.js";

const goTo = (view, id, query) => () => location.assign(address(view, id, query));

async function presentProtocol(id) {
  const path = `v1/protocols/${id}`;
  const protocol = await call(path);
  const consequence = "No further run can be started with it.";
  return [
    h("h1", { tabindex: "-1" }, protocolTitle(protocol.name, id)),
    protocol.warnings.length > 0 && notice("caution", bullets(protocol.warnings)),
    card(
      "Its rules",
      lines(protocolLines(protocol)),
      actions([
        ["Start a run", goTo("start", id), { class: "primary needs-operator" }],
        ["Copy and change", goTo("new-protocol", "", { copy: id }), { class: "needs-operator" }],
        ["Overview of its runs", goTo("overview", "", { protocol: id })],
        [...deletion("protocol", path, consequence), { class: "needs-admin" }],
      ]),
    ),
  ];
}

export const protocolView = () => recordView("Protocol", presentProtocol);
