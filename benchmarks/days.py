"""What a plan promises, beside what simulated days give when they are worked until complete.

python -m benchmarks.days [WORK ...] [--positives N] [--through-api N] [--every-size]

Each plan is made here, on one core. It is then measured on fresh seeds: as trials, and as real
runs that a service takes through its routes. Work by hand is simulated on the same assay.
"""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.counts import Counts
from app.engine.decoders import Auto
from app.engine.design import Design
from app.engine.families import generate
from app.engine.planner import design_for
from app.engine.planner.schemes import even_pools
from app.engine.simulate import Experiment, SecondRound
from tests.day import ok, post
from tests.engine import kit
from tests.engine.planner.local import plan_here
from tests.processes import Server

ASSAY = QpcrAssay(one_copy_ct=39, sigma=0.3)
_LARGE = {"n_items": 384, "prevalence": 0.02, "rounds": 3}
_RANGE, _DAYS = {"n_items": 96, "min_items": 1, "prevalence": 0.03}, (12, 30, 45, 61, 93)
_CHECKS = {"confirm_positives": True, "clearing": "negative_test"}
# The plan's request, the days, the most tests wanted in all, and Dorfman's pool size.
WORK = {
    "large": (_LARGE, (384,), 72, 8),
    "large-checked": (_LARGE | _CHECKS, (384,), 84, 8),
    "days-2": (_RANGE | {"rounds": 2}, _DAYS, 75, 6),
    "days-3": (_RANGE | {"rounds": 3}, _DAYS, 65, 6),
}
_TRIALS_SEED, _RUNS_SEED = 1, 2  # a plan draws from neither


def _planned(plan, n_items):
    """A day's design, and the rule that it is worked by."""
    design, confidence = generate(plan.generate), plan.confidence
    if plan.sizing:
        design, confidence = design_for(plan.sizing, n_items, plan.prevalence)
    return design, SecondRound((confidence,), plan.confirm_positives, plan.clearing, plan.rounds)


def _by_hand(n_items, pool_size, split_size):
    return generate(even_pools(n_items, pool_size)), SecondRound(split_size=split_size)


def _trials(design, rule, prevalence, days):
    counts = kit.run(Experiment(design, ASSAY, Auto(), prevalence, _TRIALS_SEED, rule), days)
    return design.n_pools, counts


def work_a_run(client, protocol, trial):
    """One simulated day, through the routes. Gives the first round's tests, and the counts."""
    n_items = trial.design.n_items
    index = {f"D{trial.key}-{trial.first}-{item}": item for item in range(n_items)}
    run = ok(client.post("/v1/runs", json={"protocol": protocol, "samples": [*index]}), 201)
    n_pools, tests, rounds = len(run["pools"]), run["pools"], 0
    while tests:
        design = Design.from_pools([[index[s] for s in t["samples"]] for t in tests], n_items)
        cts = ASSAY.draw(trial.pooled(design, rounds))[0].tolist()
        read = {"Target": {test["name"]: ct for test, ct in zip(tests, cts, strict=True)}}
        run = ok(post(client, run, read, "retests" if rounds else "results"))
        tests, rounds = run["next_tests"], rounds + 1
    assert run["status"] == "complete", run["warnings"]
    calls = {each["sample"]: each["calls"]["Target"]["call"] for each in run["samples"]}
    actual, called = trial.defective(0), np.array([calls[s] == "positive" for s in index])
    rows = (actual & ~called).sum(), (called & ~actual).sum(), run["n_tests"] - n_pools
    counts = Counts.of_trials(n_items, actual.sum(), *(np.array([row]) for row in rows))
    return n_pools, counts + Counts(later_rounds=rounds - 1)


def _runs(client, plan, n_items, days):
    body = {"name": "Simulated days", "rounds": plan.rounds, "clearing": plan.clearing}
    body |= {"confirm_positives": plan.confirm_positives, "confidence": plan.confidence}
    body["targets"] = {"Target": {"assay": ASSAY.model_dump(), "prevalence": plan.prevalence}}
    if plan.sizing:
        body["sizing"] = plan.sizing.model_dump()
    else:
        body["design"] = {"generate": plan.generate.model_dump()}
    protocol = client.post("/v1/protocols", json=body).raise_for_status().json()["id"]
    setup = Experiment(_planned(plan, n_items)[0], ASSAY, Auto(), plan.prevalence, _RUNS_SEED)
    worked = [work_a_run(client, protocol, setup.trials(day, day + 1)) for day in range(days)]
    return worked[0][0], sum((counts for _, counts in worked), Counts())


def _tests(n_pools, counts):
    return n_pools + counts.retests / counts.trials


def _show(name, days):
    """`days` has the first round's tests and the counts, for each size of day."""
    total, tests = sum((counts for _, counts in days), Counts()), [_tests(*day) for day in days]
    reach = math.hypot(*(np.ptp(counts.retests_per_trial().interval) / 2 for _, counts in days))
    missed, (low, high) = total.misdetection()
    each = f" ({', '.join(f'{one:.1f}' for one in tests)})" * (len(days) > 1)
    print(
        f"  {name:22} {sum(tests):.1f} ± {reach:.1f} tests{each}, finding {1 - missed:.4f} "
        f"({1 - high:.4f} to {1 - low:.4f}) of {total.defectives}, specificity "
        f"{1 - total.false_alarm().value:.4f}, {1 + total.later_rounds / total.trials:.2f} rounds",
        flush=True,
    )


def _every_size(plan):
    """Each size beside even pools of six. Both are corrected to the usual number of positives."""

    def tests(design, rule, positives):
        usual = design.n_items * plan.prevalence
        pools, counts = _trials(design, rule, plan.prevalence, math.ceil(positives / usual))
        return pools + counts.retests * usual / counts.defectives

    ratios = {
        n: tests(*_planned(plan, n), 1500 if n <= 48 else 300) / tests(*_by_hand(n, 6, 1), 30_000)
        for n in range(1, plan.sizing.most_items + 1)
    }
    worst = sorted(ratios, key=ratios.get, reverse=True)[:4]
    print("  Over pools of six, at worst (at most 1.03):", {n: round(ratios[n], 3) for n in worst})


def report(name, positives, through_api, every_size=False):
    request, sizes, most_tests, dorfman_size = WORK[name]
    began = time.process_time()
    plan = plan_here(**request, assay=ASSAY, min_sensitivity=0.97)[0].report
    print(
        f"{name} (at most {most_tests} tests), planned in {time.process_time() - began:.0f} s of "
        f"CPU. For {request['n_items']}: {plan.n_pools} pools, {plan.pools_per_item} a sample, "
        f"confidence {plan.confidence}, {plan.expected_tests:.1f} tests, finding "
        f"{plan.sensitivity:.4f}, {plan.mean_rounds:.2f} rounds"
    )
    prevalence = plan.prevalence
    days = math.ceil(positives / prevalence / sum(sizes))
    _show("Trials", [_trials(*_planned(plan, n), prevalence, days) for n in sizes])
    if through_api:
        runs = math.ceil(through_api / prevalence / sum(sizes))
        with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
            client = server.wait_until_ready().client
            _show("Runs, through the API", [_runs(client, plan, n, runs) for n in sizes])
    for label, pools in (("Dorfman", (dorfman_size, 1)), ("Three stages: 9, 3, 1", (9, 3))):
        _show(label, [_trials(*_by_hand(n, *pools), prevalence, 10 * days) for n in sizes])
    if every_size and plan.sizing:
        _every_size(plan)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", nargs="*", help=f"any of {', '.join(WORK)} (default: all)")
    parser.add_argument("--positives", type=int, default=12_000, help="in the trials")
    parser.add_argument("--through-api", type=int, default=1500, help="positives in real runs")
    parser.add_argument("--every-size", action="store_true", help="each size beside pools of six")
    args = parser.parse_args()
    for name in args.work or WORK:
        report(name, args.positives, args.through_api, args.every_size)
