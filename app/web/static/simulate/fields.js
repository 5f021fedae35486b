// What a sweep is asked.

import { ChecksField } from "../core/choices.js";
import { NumberField, WholeField } from "../core/fields.js";
import { inFold, inRow, settings, when } from "../core/settings.js";
import { assayFields } from "../parts/assay.js";
import { ConfidenceField, clearingField, confirmField } from "../parts/calling-fields.js";
import { RoundsField } from "../parts/rounds.js";
import { DECODERS } from "../tables.js";
import { designRows } from "./design-rows.js";
import { PrevalencesField } from "./prevalences.js";

export function sweepFields() {
  const designs = designRows();
  const prevalences = new PrevalencesField();
  const names = Object.keys(DECODERS);
  const decoders = new ChecksField("decoders", "Decoders", names.map((name) => [name, name]), {
    hint: names.map((name) => `${name}: ${DECODERS[name]}`).join(" "),
  });
  decoders.value = ["peeling", "bp"];
  const trials = new WholeField("max_trials", "Trials per point", { value: 10_000 });
  const failures = new WholeField("target_failures", "Or until failures", {
    value: 100,
    optional: true,
    placeholder: "No limit",
  });
  const target = new NumberField("target_misdetection", "Target misdetection", {
    value: 0.001,
    hint: "A share of the positive samples missed.",
  });
  const rounds = new RoundsField();
  const form = settings([
    designs.element,
    prevalences,
    decoders.element,
    assayFields(),
    rounds,
    when(() => rounds.read() > 1, new ConfidenceField(), clearingField(), confirmField()),
    inRow(trials, failures),
    inFold("More options", [inRow(target, new WholeField("seed", "Seed", { value: 0 }))]),
  ]);
  // The decoders of a sweep that was opened, whose options and labels the form cannot show.
  let opened = [];

  function readDecoders() {
    if (!decoders.value.length) decoders.refuse("Choose at least one decoder.");
    return decoders.value.flatMap((name) => {
      const known = opened.filter((decoder) => decoder.name === name);
      return known.length ? known : [name];
    });
  }

  return {
    element: form.element,
    offerStored: designs.offerStored,
    read: () => ({ designs: designs.read(), decoders: readDecoders(), ...form.read() }),
    write(request) {
      opened = request.decoders;
      decoders.value = opened.map((decoder) => decoder.name);
      form.reset();
      const given = Object.entries(request).filter(([, value]) => value !== null);
      form.write({ target_failures: null, ...Object.fromEntries(given) });
      designs.write(request.designs);
    },
  };
}
