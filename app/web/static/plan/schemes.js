// A plan in two rounds or more: the schemes side by side, any of which can be taken to the bench.

import { bringUp, button, fill, h } from "../core/dom.js";
import { count, counted, percent } from "../core/format.js";
import { banner, bullets, card, lines } from "../parts/blocks.js";
import { choiceOf, schemeOf } from "../state/sources.js";
import { plannedCards, rangeCard } from "./design-cards.js";
import { SCHEMES, share, tests } from "./figures.js";
import { byRounds, bySize, checksCost, moreSensitivity, otherPrevalences } from "./trade-offs.js";

function headline(request, plan) {
  const summary = bullets(plan.summary.split(/(?<=\.) (?=[A-Z])/));
  if (plan.outcome === "individual") {
    return banner("caution", "Do not pool", "Test each sample on its own", summary);
  }
  if (plan.outcome === "unreachable") {
    return banner("failed", "Target not met", "No design meets these limits", summary);
  }
  const cost = `About ${counted(Math.round(plan.expected_tests), "test")}`;
  const gain = `${counted(request.n_items, "sample")}, finding ${share(plan.sensitivity)} of positives`;
  return banner("good", "Target met", `${cost} for ${gain}`, summary);
}

function yardstickNote({ stages: [first, second] }) {
  const text = `Pools of ${first}, then of ${second}, then samples alone. For comparison only.`;
  return h("p", { class: "hint" }, text);
}

function schemePanel(each, plan, most, useButton) {
  const isChosen = each.scheme === plan.scheme && each.meets_target;
  const bar = h("span", { class: isChosen ? "bar ours" : "bar" });
  bar.style.width = `${(100 * each.expected_tests) / most}%`;
  const [kind, standing] = isChosen
    ? ["status good", "Recommended"]
    : each.meets_target
      ? ["negative", "Meets the target"]
      : ["retest", "Misses the target"];
  return h(
    "section",
    { class: "scheme stack tight", "aria-label": SCHEMES[each.scheme] },
    h("h3", {}, SCHEMES[each.scheme]),
    h("p", {}, h("span", { class: `tag ${kind}` }, standing)),
    h("p", {}, h("strong", { class: "figure" }, tests(each.expected_tests)), " tests"),
    bar,
    lines([
      ["Sensitivity", share(each.sensitivity)],
      ["Specificity", share(each.specificity, 2)],
      ["First pools", count(each.n_pools)],
      ["Largest pool", count(each.pool_size)],
      // A plan from an earlier release counted only the first round's transfers, and no rounds.
      ["Transfers", count(Math.round(each.expected_transfers ?? each.transfers))],
      ...(each.mean_rounds ? [["Mean rounds", each.mean_rounds.toFixed(1)]] : []),
    ]),
    each.stages ? yardstickNote(each) : useButton(each, "Use this"),
  );
}

/** `chosen` is the address's query, which may name the scheme or the step that is in use. */
export function schemeCards({ id, request, result: plan }, { chosen, onChoice, inRounds }) {
  const inUse = h("div", { class: "stack" });
  const buttons = new Map();

  function queryFor(choice) {
    const step = plan.more_sensitivity.indexOf(choice) + 1;
    return step ? { step } : { scheme: choice.scheme };
  }

  function use(choice) {
    const about =
      `${SCHEMES[choice.scheme]} at a confidence of ${percent(choice.confidence, 6)}: ` +
      `${tests(choice.expected_tests)} tests, sensitivity ${share(choice.sensitivity)}`;
    const { design_id, sizing } = schemeOf(plan, choice);
    const source = { plan: id, ...queryFor(choice) };
    fill(inUse, h("h2", {}, about), sizing ? rangeCard(source) : plannedCards(design_id, source));
    for (const [each, control] of buttons) control.ariaPressed = String(each === choice);
  }

  function useButton(choice, text) {
    const onclick = () => {
      use(choice);
      onChoice(queryFor(choice));
      bringUp(inUse);
    };
    buttons.set(choice, button(text, onclick, { class: "needs-fresh" }));
    return buttons.get(choice);
  }

  const most = Math.max(...plan.alternatives.map((each) => each.expected_tests));
  const ordered = plan.alternatives.toSorted(
    (a, b) => Boolean(a.stages) - Boolean(b.stages) || a.expected_tests - b.expected_tests,
  );
  const panels = ordered.map((each) => schemePanel(each, plan, most, useButton));
  const fair =
    `For ${counted(request.n_items, "sample")}, over all rounds and on the same assay. ` +
    "Intervals on this page are 95%.";
  const cards = [
    headline(request, plan),
    card("Side by side", h("div", { class: "schemes" }, panels), h("p", { class: "hint" }, fair)),
    inUse,
    bySize(plan),
    byRounds(plan, inRounds),
    checksCost(plan, request),
    moreSensitivity(plan, useButton),
    otherPrevalences(plan),
  ];
  const choice = (plan.meets_target || chosen.scheme || chosen.step) && choiceOf(plan, chosen);
  if (choice && !choice.stages) use(choice);
  return cards;
}
