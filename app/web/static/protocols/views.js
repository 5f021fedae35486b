// Shows a stored protocol.

import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { actions } from "../core/form.js";
import { bullets, card, lines, notice } from "../parts/blocks.js";
import { deletion, recordView } from "../parts/record-view.js";
import { address } from "../state/address.js";
import { protocolLines, protocolTitle } from "./summary.js";

async function presentProtocol(id) {
  const path = `v1/protocols/${id}`;
  const protocol = await call(path);
  return [
    h("h1", { tabindex: "-1" }, protocolTitle(protocol.name, id)),
    protocol.warnings.length > 0 && notice("caution", bullets(protocol.warnings)),
    card(
      "Its rules",
      lines(protocolLines(protocol)),
      actions([
        ["Start a run", () => location.assign(address("start", id)), { class: "primary" }],
        ["Copy and change", () => location.assign(address("new-protocol", "", { copy: id }))],
        deletion("protocol", path, "No further run can be started with it."),
      ]),
    ),
  ];
}

export const protocolView = () => recordView("Protocol", presentProtocol);
