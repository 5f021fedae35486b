// An entry of a run's history in words.

import { listing } from "../core/format.js";

const MOST_NAMED = 12;

const names = (list) => listing(list, MOST_NAMED);
const pairs = (object, words) => names(Object.entries(object).map((pair) => words(...pair)));

// For each change: its title, and what it was done to.
const CHANGES = {
  withdraw: ["Upload withdrawn", (entry) => `Entry ${entry} no longer counts`],
  lost_pools: ["Pools lost", names],
  not_pooled: ["Tubes not pooled", names],
  used_up: ["Tubes used up", names],
  relabel: ["Barcode corrected", (given) => pairs(given, (old, now) => `${old} is now ${now}`)],
  add: ["Late tube", (given) => pairs(given, (position, barcode) => `${barcode} at ${position}`)],
  void: ["Run voided", () => ""],
};

export function entryTitle({ event, change, round }) {
  if (change) return CHANGES[Object.keys(change)[0]][0];
  if (round) return `Results of round ${round}`;
  return { created: "Tubes", retests: "Retests", released: "Calls released" }[event];
}

/** The samples, pools or entry that a change or a release was about. */
export function entrySubject({ change, released }) {
  if (!change) return released ? names(released) : "";
  const [[kind, value]] = Object.entries(change);
  return CHANGES[kind][1](value);
}

/** The operator's name is whatever was typed, so the key's name stands beside it. */
export const whoDid = ({ operator, by }) =>
  operator && by ? `${operator}, with the key ${by}` : (operator ?? by);
