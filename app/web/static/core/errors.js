// Puts an error, in words, beside the field that caused it.

import { fieldOf } from "./fields.js";
import { sentence } from "./format.js";
import { remedyButtons } from "./remedies.js";

// The API begins a message with its place, as in "designs[0].generate: ...".
const PLACE = /^([a-z_]+(?:\[\d+\]|\.\w+)*): /;

const fieldsIn = (scope) => [...scope.querySelectorAll(".field")].map((each) => fieldOf.get(each));

export function clearErrors(scope) {
  for (const field of fieldsIn(scope)) field.showError("");
}

/** The names that an error points to, the most exact first. */
function namesIn(error, detail) {
  const place = error.field ?? detail.match(PLACE)?.[1] ?? "";
  const subject = detail.replace(PLACE, "").match(/^\w+(?= [\d(])/)?.[0];
  const remedy = error.code === "ambiguous_file" ? detail.match(/(\w+)(?=`|=\w)/)?.[0] : null;
  const steps = place.split(".");
  return [`${place}.${subject}`, subject, place, steps.at(-1), steps[0], place.split("[")[0], remedy];
}

function unfold(field) {
  for (let around = field.element; (around = around.parentElement.closest("details")); ) {
    around.open = true;
  }
}

/** The API's names for options become the labels that they have on the screen. */
function inWords(detail, fields) {
  const named = (name) => fields.find((field) => field.name.split(".").at(-1) === name);
  return detail.replace(/`(\w+)`|\b(\w+)=(\w+)|\b([a-z]+(?:_[a-z]+)+)\b/g, (whole, ...groups) => {
    const [quoted, set, value, bare] = groups;
    const field = named(quoted ?? set ?? bare);
    if (!field) return quoted ?? whole;
    unfold(field);
    const choice = [...(field.control.options ?? [])].find((option) => option.value === value);
    return `“${field.label}”` + (set ? ` to ${choice ? `“${choice.text}”` : value}` : "");
  });
}

/** The last of the boxes that hold a text which the message quotes. */
const quotedIn = (detail, fields) =>
  fields.findLast(({ control }) => control.tagName === "INPUT" && detail.includes(`'${control.value.trim()}'`));

/**
 * Gives false if no field in `scope` is to blame.
 * `fallback` takes the refusals of input that name no field, such as a bad row of a file.
 * `retry` is called once the user has taken one of the choices that the service offered.
 */
export function placeError(scope, error, fallback, retry) {
  let field = error.source;
  let [text, remedies] = [error.status ? sentence(error.message) : error.message, null];
  if (!field) {
    if (error.status !== 422 && error.status !== 413) return false;
    const detail = error.message.replace(/^body: /, "");
    const isMeant = ({ place }) => !place || (error.field ?? detail).startsWith(place);
    const visible = fieldsIn(scope).filter((f) => !f.element.closest("[hidden]"));
    const fields = visible.filter(isMeant);
    field = namesIn(error, detail).filter(Boolean).flatMap((name) => fields.filter((f) => f.name === name))[0];
    text = sentence(inWords(field ? detail.replace(PLACE, "") : detail, fields));
    remedies = remedyButtons(error, fields, retry);
    field ??= fallback ?? quotedIn(detail, visible);
    if (!field) return false;
  }
  unfold(field);
  field.showError(text, remedies);
  field.focus();
  return true;
}
