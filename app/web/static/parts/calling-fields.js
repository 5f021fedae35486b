// The settings that decide which samples are called, and which are retested. Several forms have them.

import { SelectField, TickField } from "../core/choices.js";
import { PercentField } from "../core/fields.js";
import { percent } from "../core/format.js";

export class ConfidenceField extends PercentField {
  constructor() {
    super("confidence", "Confidence", { value: 99, mayBeAll: true });
  }

  read() {
    const share = super.read();
    return share < 0.5 ? this.refuse("Enter a percentage from 50 to 100.") : share;
  }
}

export const CONFIDENCE_HINT =
  "A sample is retested unless the probability that its call is right reaches the confidence.";

/** Who is retested under these settings, as a sentence. */
export const retestRule = ({ confidence, confirm_positives, clearing }) =>
  `Samples whose call is less than ${percent(confidence, 6)} sure` +
  (clearing === "negative_test" ? ", those that were in no negative test" : "") +
  (confirm_positives ? ", and every positive." : ".");

export const confirmField = () => new TickField("confirm_positives", "Retest every positive");

export const clearingField = () =>
  new SelectField("clearing", "A negative call needs", [
    ["probability", "Enough confidence"],
    ["negative_test", "Confidence and a negative test"],
  ]);

/** Both are on at first, since without them two swapped wells can name the wrong sample. */
export function checkFields() {
  const [clearing, confirm] = [clearingField(), confirmField()];
  clearing.write("negative_test");
  confirm.write(true);
  return [clearing, confirm];
}

/** What a plan or a protocol that names neither check has. */
export const NO_CHECKS = { clearing: "probability", confirm_positives: false };

export const CHECKS_HINT =
  "A negative test for each negative, and a retest of each positive, guard against mistakes such " +
  "as two swapped wells.";

export const prevalenceField = () =>
  new PercentField("prevalence", "Prevalence", { optional: true, placeholder: "Estimated" });
