"""One plate, checked and ready for a decoder, and what the decoder makes of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.engine.answer import Conditions, DecodeOptions, Outcomes
from app.engine.assays import Assay
from app.engine.core.arrays import Flags, Floats
from app.engine.decode.decide import Case
from app.engine.decode.follow_ups import LaterTest, extended, read_follow_ups
from app.engine.decode.priors import logits_of
from app.engine.decode.reasons import Estimates, Policy, Tests
from app.engine.design import Design
from app.engine.evidence.assay import WeighedPlate
from app.engine.evidence.readings import PoolResult, Readings, in_pool_order, read_results
from app.engine.solvers.solution import Solution

USUAL = Conditions()


class Plate(NamedTuple):
    weighed: WeighedPlate  # with a pool for each of the `later` tests
    prevalence: float
    priors: Floats | None  # NaN where the prevalence applies
    logits: Floats  # of the priors
    results: list[PoolResult]  # as they were given
    later: Sequence[LaterTest] = ()


def read_outcomes(design: Design, assay: Assay, outcomes: Outcomes) -> Readings:
    results = in_pool_order(design, outcomes)
    return assay.read_plainly(results, design) or read_results(design, results, assay.read)


def prepare(
    design: Design, outcomes: Outcomes, options: DecodeOptions, priors: Floats | None
) -> Plate:
    results = in_pool_order(design, outcomes)
    readings = read_outcomes(design, options.assay, results)
    later = read_follow_ups(design, options)
    weighed = options.assay.weigh(
        *extended(design, readings, later) if later else (design, readings)
    )
    if (prevalence := options.prevalence) is None:
        # Follow-ups hold items that were chosen for being suspect, so they say nothing of it.
        first_round = options.assay.weigh(design, readings) if later else weighed
        prevalence = first_round.estimate_prevalence()
    if priors is None:
        logits = np.full(design.n_items, math.log(prevalence) - math.log1p(-prevalence))
    else:
        logits = logits_of(np.where(np.isnan(priors), prevalence, priors))
    return Plate(weighed, prevalence, priors, logits, results, later)


def policy_of(options: DecodeOptions) -> Policy:
    negative_test = options.clearing == "negative_test"
    return Policy(
        float(options.confidence),
        bool(options.confirm_positives),
        negative_test,
        int(options.rounds_left),
    )


def case_of(
    design: Design,
    plate: Plate,
    options: DecodeOptions,
    solution: Solution,
    conditions: Conditions = USUAL,
) -> Case:
    weighed, assay = plate.weighed, options.assay
    tests = tests_of(design, options, weighed.design, weighed.readings)
    doubted = np.zeros(design.n_items, np.bool_)
    if conditions.inhibited or conditions.doubted:
        tests.inhibited[list(conditions.inhibited)] = doubted[list(conditions.doubted)] = True
    # A curve that crosses in the first cycles is left out, but it can be a very strong sample's.
    if weighed.wild_pools and assay.cell == "ct":
        doubted |= members(weighed.design, weighed.wild_pools)
    estimates = Estimates(
        solution.posteriors,
        solution.certain,
        np.isinf(plate.logits),
        doubted,
        solution.status == "unresolved",
    )
    cts = weighed.estimated_cts(solution) if options.rounds_left > 1 else None
    return Case(tests, estimates, None if cts is None else assay.copies_in_a_well(cts))


def tests_of(design: Design, options: DecodeOptions, larger: Design, readings: Readings) -> Tests:
    """`larger` is the design with its follow-ups, in the order of `in_order`."""
    first_alone = design.n_pools
    if larger is not design:
        first_alone += int(np.count_nonzero(larger.pool_sizes[first_alone:] > 1))
    if first_alone == design.n_pools and _is_plain_single_testing(design, options.confidence):
        first_alone = 0
    return Tests(
        larger.graph,
        design.n_pools,
        first_alone,
        readings.start,
        options.assay.positive(readings.values),
        np.zeros(larger.n_pools, np.bool_),
        options.assay.cell not in ("ct", "binary"),
    )


def members(design: Design, pools: Sequence[int]) -> Flags:
    """The items that are in any of these pools."""
    chosen, found = np.zeros(design.n_pools, np.bool_), np.zeros(design.n_items, np.bool_)
    chosen[list(pools)] = True
    found[design.pool_items[np.repeat(chosen, design.pool_sizes)]] = True
    return found


def _is_plain_single_testing(design: Design, confidence: float) -> bool:
    """Each item has one pool to itself, and no doubt is to be followed up."""
    return (
        confidence == 0.5
        and design.largest_pool == 1
        and design.n_pairs == design.n_pools
        and bool((design.pools_per_item == 1).all())
    )
