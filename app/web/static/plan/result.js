// What the planner found, beside the other ways to test the same samples.

import { button, fill, h } from "../core/dom.js";
import { count, counted, percent, rounded } from "../core/format.js";
import { banner, card, notice } from "../parts/blocks.js";
import { table } from "../parts/table.js";
import { plannedCards } from "./design-cards.js";
import { tests } from "./figures.js";
import { schemeCards } from "./schemes.js";

/** Retests are tests too, and Dorfman's figure includes its second stage. */
const testsOf = (result) => result.n_pools + result.expected_retests;

function saving(result, rival) {
  const saved = Math.round(rival - testsOf(result));
  if (saved === 0) return "about as many tests as";
  return `${count(Math.abs(saved))} ${saved > 0 ? "fewer" : "more"} than`;
}

function headline(result) {
  const summary = h("p", {}, result.summary);
  if (result.outcome === "individual") {
    return banner("caution", "Do not pool", "Test each sample on its own", summary);
  }
  if (result.outcome !== "pooled") {
    return banner("failed", "Target not met", "No design meets these limits", summary);
  }
  const beaten = testsOf(result) > result.dorfman_tests;
  return banner(
    beaten ? "caution" : "good",
    beaten ? "Target met, but Dorfman’s two stages need fewer tests" : "Target met",
    `${counted(result.n_pools, "pool")} for ${counted(result.individual_tests, "sample")}`,
    h(
      "p",
      {},
      `With retests, about ${counted(Math.round(testsOf(result)), "test")}: ` +
        `${saving(result, result.individual_tests)} individual testing, and ` +
        `${saving(result, result.dorfman_tests)} Dorfman’s two stages.`,
    ),
  );
}

function comparison(result) {
  const entries = [
    ["This design, with retests", testsOf(result), "ours"],
    ["Dorfman’s two stages", result.dorfman_tests, ""],
    ["Individual testing", result.individual_tests, ""],
  ];
  const most = Math.max(...entries.map(([, number]) => number));
  const bars = entries.map(([name, number, kind]) => {
    const bar = h("span", { class: `bar ${kind}` });
    bar.style.width = `${(100 * number) / most}%`;
    return [h("dt", {}, name), h("dd", {}, h("strong", {}, tests(number)), h("span", {}, bar))];
  });
  const bound = `No design can do it with fewer than ${count(result.counting_bound)} tests.`;
  return card("Tests needed", h("dl", { class: "bars" }, bars), h("p", { class: "hint" }, bound));
}

function performance(result, prevalence) {
  const cells = ([name, record]) => [
    `${percent(record.prevalence)} (${name})`,
    record.failure_rate ? percent(record.failure_rate, 2) : "None seen",
    record.failure_interval.map((end) => percent(end, 2)).join(" to "),
    rounded(record.expected_retests, 2),
    count(record.trials),
  ];
  const records = [
    ["half", result.at_half_prevalence],
    ["as planned", { ...result, prevalence }],
    ["twice", result.at_twice_prevalence],
  ];
  const title = {
    pooled: "How it holds if the prevalence differs",
    individual: "How individual testing does",
    unreachable: "The nearest design, which misses the target",
  }[result.outcome];
  const headings = ["Prevalence", "Plates with a wrong call", "95% interval", "Retests per plate"];
  const rows = records.filter(([, record]) => record).map(cells);
  return card(title, table(title, [...headings, "Simulated plates"], rows));
}

function oneRoundCards({ id, request, result }, { inRounds }) {
  const pooled = result.outcome === "pooled";
  const beaten = result.dorfman_tests < (pooled ? testsOf(result) : result.individual_tests);
  const advice = h(
    "div",
    { class: "spread" },
    h("p", {}, "If you can retest, a plan in two rounds should need fewer tests."),
    button("Plan in two rounds", () => inRounds(2), { class: "primary needs-operator" }),
  );
  return [
    headline(result),
    beaten && notice("info", advice),
    pooled && comparison(result),
    performance(result, request.prevalence),
    pooled && plannedCards(result.design_id, { plan: id }),
  ];
}

/** `inRounds(number)` asks the same again, of so many rounds. `onChoice` is told of the scheme in use. */
export function planResult(job, { inRounds, onChoice }) {
  const element = h("div", { class: "stack" });
  let chosen = {};
  function draw() {
    const cards = job.request.rounds > 1 ? schemeCards : oneRoundCards;
    if (job.result) fill(element, cards(job, { inRounds, onChoice, chosen }));
  }
  return {
    element,
    update(latest) {
      job = { ...job, result: latest.result };
      draw();
    },
    choose(query) {
      chosen = query;
      draw();
    },
  };
}
