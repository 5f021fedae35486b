// The choices for a picklist, and the volumes that they come to.

import { SelectField } from "../core/choices.js";
import { h } from "../core/dom.js";
import { DECIMAL, NumberField, TextField } from "../core/fields.js";
import { rounded } from "../core/format.js";
import { inRow, Settings } from "../core/settings.js";
import { benchEditor } from "../state/bench.js";
import { poolsBySample } from "./designs.js";

const FORMATS = {
  csv: "Any use (plain table)",
  multichannel: "A multichannel pipette",
  opentrons: "Opentrons",
  echo: "Echo",
  tecan: "Tecan",
  volumes: "Volumes only",
};

const longest = (lists) => lists.reduce((most, list) => Math.max(most, list.length), 0);

/** `volume` is the microlitres of one transfer. */
export function volumesInWords(design, volume) {
  const total = (lists) => `${rounded(longest(lists) * volume, 6)} µL`;
  return (
    `At ${volume} µL a transfer, a pool holds up to ${total(design.pools)}, and a sample must ` +
    `supply up to ${total(poolsBySample(design))}, beyond its dead volume.`
  );
}

const optional = (name, label, unit, placeholder) =>
  new NumberField(name, label, { unit, placeholder, optional: true });

export const volumeField = (placeholder) => optional("volume", "Each transfer", "µL", placeholder);

/** They show `bench`, and change it. `usual` is the protocol's volume, where there is one. */
export function picklistFields(design, bench, usual) {
  const format = new SelectField("format", "Picklist for", Object.entries(FORMATS));
  const volume = volumeField();
  const capacity = optional("pool_capacity", "Well capacity", "µL", "Automatic");
  const plateType = new TextField("source_plate_type", "Source plate type", {
    placeholder: "Automatic",
  });
  plateType.suggest(["384PP_AQ_BP", "384PP_AQ_SP", "384LDV_AQ_B2"]);
  const labware = (name, label) => new TextField(name, label, { placeholder: "Its load name" });
  const own = {
    multichannel: [
      new SelectField("channels", "Tips", [
        ["12", "12"],
        ["8", "8"],
      ]),
    ],
    opentrons: [
      capacity,
      optional("load", "Deck load", null, "The only one"),
      labware("source_labware", "Sample labware"),
      labware("pool_labware", "Pool labware"),
    ],
    echo: [
      capacity,
      plateType,
      optional("dead_volume", "Dead volume of a source", "µL", "Automatic"),
      new SelectField("droplet", "Droplet", [
        ["2.5", "2.5 nL"],
        ["25", "25 nL (Echo 525)"],
      ]),
    ],
    tecan: [capacity],
  };
  const extras = [...new Set(Object.values(own).flat())];
  const used = () => [format, volume, ...(own[format.value] ?? [])];
  const totals = h("p", { class: "hint", role: "status" });

  function update() {
    for (const field of extras) field.element.hidden = !used().includes(field);
    volume.control.placeholder = usual ?? (format.value === "echo" ? 0.5 : 5);
    const text = volume.value || volume.control.placeholder;
    const each = DECIMAL.test(text) && volume.parse(text);
    totals.textContent = each > 0 ? volumesInWords(design, each) : "";
  }
  const fields = inRow(format, volume, ...extras);
  fields.element.classList.add("picklist");
  const element = h("div", { class: "stack tight" }, fields.element, totals);
  benchEditor(new Settings([fields], element, update))(bench);
  return { element, read: () => Object.fromEntries(used().map((f) => [f.name, f.read()])) };
}
