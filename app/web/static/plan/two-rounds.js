// A plan in two rounds: the schemes side by side, any of which can be taken to the bench.

import { bringUp, button, fill, h } from "../core/dom.js";
import { count, counted, percent } from "../core/format.js";
import { banner, bullets, card, lines } from "../parts/blocks.js";
import { table } from "../parts/table.js";
import { choiceOf, designIdOf } from "../state/sources.js";
import { plannedCards } from "./design-cards.js";

const SCHEMES = {
  optimized: "Optimized pools",
  array: "Array",
  dorfman: "Dorfman",
  individual: "Single testing",
};

const tests = (figures) =>
  figures.expected_tests.toLocaleString("en-US", { maximumFractionDigits: 1 });

/** A share that is short of all is never rounded up to it. */
const share = (value, digits = 1) =>
  `${Math.min(100 * value, 100 - 10 ** -digits).toFixed(digits)}%`;

const sensitivity = (figures) => [
  share(figures.sensitivity),
  " ",
  h(
    "span",
    { class: "hint unbroken" },
    `(${figures.sensitivity_interval.map((end) => share(end)).join(" to ")})`,
  ),
];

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
    h("p", {}, h("strong", { class: "figure" }, tests(each)), " tests"),
    bar,
    lines([
      ["Sensitivity", share(each.sensitivity)],
      ["Specificity", share(each.specificity, 2)],
      ["Pools", count(each.n_pools)],
      ["Largest pool", count(each.pool_size)],
      ["Transfers", count(each.transfers)],
    ]),
    useButton(each, "Use this"),
  );
}

function moreSensitivity(plan, useButton) {
  const cells = (step) => [
    useButton(step, "Use"),
    sensitivity(step),
    `${tests(step)} (+${(step.expected_tests - plan.expected_tests).toFixed(1)})`,
    SCHEMES[step.scheme],
    percent(step.confidence, 6),
  ];
  const title = "What more sensitivity would cost";
  const headings = ["", "Sensitivity", "Tests", "Scheme", "Confidence"];
  const steps = plan.more_sensitivity;
  return steps.length > 0 && card(title, table(title, headings, steps.map(cells)));
}

function otherPrevalences(plan) {
  const cells = ([name, figures]) => [
    `${percent(figures.prevalence)} (${name})`,
    tests(figures),
    sensitivity(figures),
    share(figures.specificity, 2),
    count(figures.positives),
  ];
  const rows = [
    ["half", plan.at_half_prevalence],
    ["as planned", plan],
    ["twice", plan.at_twice_prevalence],
  ].filter(([, figures]) => figures);
  const title = `${SCHEMES[plan.scheme]}, if the prevalence differs`;
  const headings = ["Prevalence", "Tests", "Sensitivity", "Specificity", "Simulated positives"];
  return card(title, table(title, headings, rows.map(cells)));
}

/** `chosen` is the address's query, which may name the scheme or the step that is in use. */
export function twoRoundCards({ id, request, result: plan }, { chosen, onChoice }) {
  const inUse = h("div", { class: "stack" });
  const buttons = new Map();

  function queryFor(choice) {
    const step = plan.more_sensitivity.indexOf(choice) + 1;
    return step ? { step } : { scheme: choice.scheme };
  }

  function use(choice) {
    const about =
      `${SCHEMES[choice.scheme]} at a confidence of ${percent(choice.confidence, 6)}: ` +
      `${tests(choice)} tests, sensitivity ${share(choice.sensitivity)}`;
    fill(
      inUse,
      h("h2", {}, about),
      plannedCards(designIdOf(plan, choice), { plan: id, ...queryFor(choice) }),
    );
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
  const ordered = plan.alternatives.toSorted((a, b) => a.expected_tests - b.expected_tests);
  const panels = ordered.map((each) => schemePanel(each, plan, most, useButton));
  const fair = "Pools and retests together, all on the same assay. Intervals below are 95%.";
  const cards = [
    headline(request, plan),
    card("Side by side", h("div", { class: "schemes" }, panels), h("p", { class: "hint" }, fair)),
    moreSensitivity(plan, useButton),
    otherPrevalences(plan),
    inUse,
  ];
  const choice = (plan.meets_target || chosen.scheme || chosen.step) && choiceOf(plan, chosen);
  if (choice) use(choice);
  return cards;
}
