"""Plans in two rounds, on simulated plates. Usage: python -m benchmarks.plans [PART ...]

The planner runs here on one core, with no service. A service's workers give the same plans.
"""

import csv
import os
import sys
import time
from functools import cache
from pathlib import Path

from app.engine.assays import BinaryAssay
from app.engine.decoders import Auto
from app.engine.families import Recipe, generate
from app.engine.simulate import Experiment, SecondRound
from tests.engine import kit
from tests.engine.planner.local import plan_here

BINARY, QPCR = {"kind": "binary"}, {"kind": "qpcr", "one_copy_ct": 39, "sigma": 0.3}
PLATES = [(384, 0.01), (384, 0.02), (384, 0.05), (384, 0.1), (96, 0.02), (96, 0.05)]


def _row(assay, n_items, prevalence, sensitivity):
    start = time.process_time()
    plan = _plan(assay["kind"], n_items, prevalence, sensitivity)
    others = ", ".join(
        f"{each.scheme} {each.expected_tests:.1f} ({each.sensitivity:.3f})"
        for each in plan.alternatives
    )
    print(
        f"{assay['kind']} {n_items} at {prevalence:.0%}, {sensitivity}: {plan.outcome} "
        f"{plan.scheme} {plan.n_pools}x{plan.pools_per_item} at {plan.confidence}: "
        f"{plan.expected_tests:.1f} tests, {plan.sensitivity:.4f}, {plan.specificity:.4f} | "
        f"{others} | {time.process_time() - start:.0f} s of CPU",
        flush=True,
    )
    return plan


@cache
def _plan(kind, n_items, prevalence, sensitivity):
    assay = BINARY if kind == "binary" else QPCR
    asked = {"n_items": n_items, "prevalence": prevalence, "min_sensitivity": sensitivity}
    return plan_here(assay=assay, rounds=2, **asked)[0].report


def binary():
    for plate in PLATES:
        _row(BINARY, *plate, 0.97)


def qpcr():
    for plate in PLATES:
        _row(QPCR, *plate, 0.94)


def like_dorfman():
    """`qpcr` at the sensitivity of Dorfman's pools, with a positive one's members retested."""
    for n_items, prevalence in PLATES:
        size = min(range(2, 33), key=lambda s: 1 / s - (1 - prevalence) ** s)
        recipe = Recipe(family="dorfman", n_items=n_items, pool_size=size)
        figures = _classical(recipe, kit.options(QPCR).assay, prevalence, 40_000)
        tests, sensitivity, _ = (value for value, _, _ in figures)
        print(f"Dorfman's pools of {size}: {n_items * tests:.1f} tests, {sensitivity:.3f}")
        _row(QPCR, n_items, prevalence, round(sensitivity, 3))


def _classical(recipe, assay, prevalence, positives):
    """Tests per item, sensitivity and specificity, each with the ends of its interval."""
    rule, design = SecondRound(split_size=1), generate(recipe)
    trials = round(positives / prevalence / design.n_items)
    counts = kit.run(Experiment(design, assay, Auto(), prevalence, 0, rule), trials)
    retests = counts.retests_per_trial()
    tests = [(design.n_pools + n) / design.n_items for n in (retests.value, *retests.interval)]
    rates = counts.misdetection(), counts.false_alarm()
    return tests, *((1 - value, 1 - high, 1 - low) for value, (low, high) in rates)


def _bingroup_rows(*algorithms):
    """The figures of the R package binGroup2, in `QGT_PUBLIC_DATA`."""
    with Path(os.environ["QGT_PUBLIC_DATA"], "bingroup2.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["algorithm"] in algorithms]
    for row in rows:
        accuracy = float(row["se_sp"])
        theirs = [float(row[key]) for key in ("tests_per_individual", "PSe", "PSp")]
        print(*(row[key] for key in ("p", "se_sp", "algorithm", "config")), theirs, end=": ")
        assay = BinaryAssay(sensitivity=accuracy, specificity=accuracy)
        yield float(row["p"]), assay, int(row["config"].split()[0]), theirs


def bingroup_dorfman():
    for prevalence, assay, size, theirs in _bingroup_rows("D2"):
        recipe = Recipe(family="dorfman", n_items=24 * size, pool_size=size)
        ours = _classical(recipe, assay, prevalence, 100_000)
        for figure, (value, low, high) in zip(theirs, ours, strict=True):
            inside = low - 5e-5 <= figure <= high + 5e-5  # theirs have four decimals
            print(f"{value:.4f} ({low:.4f} to {high:.4f}{'' if inside else ': OUTSIDE'})", end=" ")
        print(flush=True)


def bingroup_others():
    """A plan for 384 items, asked for the same sensitivity and specificity."""
    for prevalence, assay, _, (_, sensitivity, specificity) in _bingroup_rows("A2", "D3"):
        targets = {"min_sensitivity": sensitivity, "min_specificity": specificity}
        asked = {"n_items": 384, "prevalence": prevalence, "assay": assay, "rounds": 2}
        plan = plan_here(**asked, **targets)[0].report
        ours = plan.expected_tests / 384, plan.sensitivity, plan.specificity
        print(*(f"{figure:.4f}" for figure in ours), flush=True)


if __name__ == "__main__":
    every = binary, qpcr, like_dorfman, bingroup_dorfman, bingroup_others
    parts = {part.__name__: part for part in every}
    for name in sys.argv[1:] or parts:
        parts[name]()
