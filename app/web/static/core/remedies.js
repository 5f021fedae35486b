// The choices that would settle a refusal, as buttons under its message.

import { button, h, ignoreDoubleClick } from "./dom.js";

/** Each button sets one of `fields` to a value that the service offered, and then calls `retry`. */
export function remedyButtons({ choices }, fields, retry) {
  const field = choices && fields.find(({ name }) => name === choices.parameter);
  if (!field) return null;
  const options = [...(field.control.options ?? [])];
  function remedy(value) {
    const text = options.find((option) => option.value === value)?.text ?? value;
    return button(`${field.label}: ${text}`, () => {
      field.choose(value);
      for (const type of ["input", "change"]) {
        field.control.dispatchEvent(new Event(type, { bubbles: true }));
      }
      retry();
    });
  }
  const attributes = { class: "actions remedies", role: "group", "aria-label": "Ways to read it" };
  return ignoreDoubleClick(h("div", attributes, choices.values.map(remedy)));
}
