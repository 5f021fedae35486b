// How samples and pools fill their plates.

import { call } from "../core/api.js";
import { SelectField } from "../core/choices.js";
import { inRow } from "../core/settings.js";
import { detectedChoice } from "./reading-fields.js";

function sizeField(name, label) {
  const field = detectedChoice(name, label, [
    ["96", "96 wells"],
    ["384", "384 wells"],
  ]);
  return Object.assign(field, { read: () => Number(field.value) || null });
}

export const layoutFields = () =>
  inRow(
    sizeField("source_plate", "Sample plates"),
    sizeField("plate", "Pool plates"),
    new SelectField("well_order", "Filled", [
      ["rows", "By rows"],
      ["columns", "By columns"],
    ]),
  );

/** Each sample's and pool's plate and well, as the picklist has them. */
export const fetchWells = (design, layout) =>
  call(`v1/designs/${design.id}/picklist`, { query: { format: "json", ...layout } });

/** The plate is named only where there are several. */
export function wellName(spots, index) {
  const { plate, well } = spots[index];
  return spots.at(-1).plate > 1 ? `plate ${plate}, ${well}` : well;
}
