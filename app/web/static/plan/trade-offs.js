// What a plan would take with other tubes, rounds, checks, sensitivity or prevalence.

import { button, h } from "../core/dom.js";
import { count, counted, percent } from "../core/format.js";
import { card } from "../parts/blocks.js";
import { CHECKS_HINT } from "../parts/calling-fields.js";
import { table } from "../parts/table.js";
import { besidePlan, missedTag, SCHEMES, sensitivity, share, tests } from "./figures.js";

function tableCard(title, headings, rows, hint) {
  const figures = h("div", { class: "figures" }, table(title, headings, rows));
  return card(title, figures, hint && h("p", { class: "hint" }, hint));
}

export function bySize({ sizes, scheme }) {
  const cells = (size) => [
    count(size.n_items),
    size.pool_size === 1 ? "Each alone" : `${size.n_pools} of up to ${size.pool_size}`,
    tests(size.expected_tests),
    size.mean_rounds.toFixed(1),
    [share(size.sensitivity), missedTag(size)],
  ];
  const headings = ["Tubes", "First pools", "Tests", "Mean rounds", "Sensitivity"];
  const hint = `${SCHEMES[scheme]}. A run of any size between these gets pools of its own too.`;
  return sizes && tableCard("By the number of tubes", headings, sizes.map(cells), hint);
}

/** `inRounds(number)` asks for the same plan in so many rounds. */
export function byRounds(plan, inRounds) {
  function action(each) {
    if (each === plan) return h("strong", {}, "This plan");
    if (each.rounds === 1) return SCHEMES[each.scheme];
    const attributes = { class: "needs-fresh needs-operator" };
    return button(`Plan with ${each.rounds} rounds`, () => inRounds(each.rounds), attributes);
  }
  const cells = (each) => [
    each.rounds,
    besidePlan("expected_tests", each, plan),
    besidePlan("expected_transfers", each, plan, 0),
    each.mean_rounds.toFixed(1),
    [share(each.sensitivity), missedTag(each)],
    action(each),
  ];
  if (!plan.other_rounds?.length) return null;
  return tableCard(
    "One round fewer or more",
    ["Rounds", "Tests", "Transfers", "Mean rounds", "Sensitivity", ""],
    [plan, ...plan.other_rounds].sort((a, b) => a.rounds - b.rounds).map(cells),
    "A transfer puts one sample into one well. A run with no doubt ends early, and one whose " +
      "last round leaves a doubt takes another.",
  );
}

export function checksCost(plan, { n_items }) {
  if (!plan.without_checks) return null;
  const checks = [
    plan.confirm_positives && "retests every positive",
    plan.clearing === "negative_test" && "needs a negative test for each negative",
  ];
  const plain = plan.without_checks.expected_tests;
  const extra = plan.expected_tests.toFixed(1) - plain.toFixed(1);
  const cost = extra > 0 ? `${extra.toFixed(1)} more tests` : "no more tests";
  return card(
    "What the checks cost",
    h(
      "p",
      {},
      `This plan ${checks.filter(Boolean).join(", and ")}. That costs `,
      h("strong", {}, cost),
      ` for ${counted(n_items, "sample")}: ${tests(plan.expected_tests)} in place of ${tests(plain)}.`,
    ),
    h("p", { class: "hint" }, `${CHECKS_HINT} The simulated plates have no such mistakes.`),
  );
}

export function moreSensitivity(plan, useButton) {
  const cells = (step) => [
    sensitivity(step),
    besidePlan("expected_tests", step, plan),
    SCHEMES[step.scheme],
    percent(step.confidence, 6),
    useButton(step, "Use"),
  ];
  const title = "What more sensitivity would cost";
  const headings = ["Sensitivity", "Tests", "Scheme", "Confidence", ""];
  const steps = plan.more_sensitivity;
  return steps.length > 0 && tableCard(title, headings, steps.map(cells));
}

export function otherPrevalences(plan) {
  const cells = ([name, figures]) => [
    `${percent(figures.prevalence)} (${name})`,
    tests(figures.expected_tests),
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
  return tableCard(title, headings, rows.map(cells));
}
