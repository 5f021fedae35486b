"""From tests and posteriors to calls and next tests. A decode, a run and a trial all come here."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, States
from app.engine.decode.grouping import Candidates, group
from app.engine.decode.reasons import (
    NEGATIVE,
    UNCONFIRMED,
    WORTH_A_TEST,
    Estimates,
    Policy,
    Tests,
    find_reasons,
)
from app.engine.design import Design

_LEAST_CHANCE = 1 / 20  # of the price, for a place in a pooled follow-up


class Case(NamedTuple):
    """All that is known of a plate, for one target."""

    tests: Tests
    estimates: Estimates
    copies: Floats | None = None  # in a well of each item alone, where the assay can tell


class Decision(NamedTuple):
    reasons: list[States]  # by target, and then by item
    next_tests: list[tuple[int, ...]]  # one set for all targets, with the pools first


def decide(
    design: Design, cases: Sequence[Case], policy: Policy, used_up: Sequence[int] = ()
) -> Decision:
    """Nothing is left to test of the items that are `used_up`."""
    reasons = [find_reasons(case.tests, case.estimates, policy) for case in cases]
    gravest = reasons[0] if len(reasons) == 1 else np.maximum.reduce(reasons)
    if used_up:
        gravest = gravest.copy()
        gravest[list(used_up)] = NEGATIVE
    if policy.rounds_left == 1:
        return Decision(reasons, [(i,) for i in (gravest >= WORTH_A_TEST).nonzero()[0].tolist()])
    alone = gravest >= UNCONFIRMED
    free = ~alone
    free[list(used_up)] = False
    price = 1 - policy.confidence
    useful = np.array(
        [_is_useful(case, of, price) for case, of in zip(cases, reasons, strict=True)]
    )
    tests = _pooled(design, cases, useful & free, gravest >= WORTH_A_TEST, price)
    tests += [(item,) for item in alone.nonzero()[0].tolist()]
    tested = [item for test in tests for item in test]
    for of, wanted in zip(reasons, useful, strict=True):
        of[[item for item in tested if wanted[item] and of[item] == NEGATIVE]] = WORTH_A_TEST
    return Decision(reasons, sorted(tests, key=lambda test: (len(test) == 1, test)))


def _is_useful(case: Case, reasons: States, price: float) -> Flags:
    """Whether another test of each item could matter to this target."""
    estimates = case.estimates
    unlikely = (reasons == NEGATIVE) & ~estimates.certain
    unlikely &= estimates.posteriors > _LEAST_CHANCE * price
    return np.asarray((reasons >= WORTH_A_TEST) | unlikely)


def _pooled(
    design: Design, cases: Sequence[Case], useful: Flags, needed: Flags, price: float
) -> list[tuple[int, ...]]:
    """`useful` is by target and item."""
    if not len(items := np.flatnonzero(useful.any(axis=0)).astype(np.int32)):
        return []
    chances = np.array([case.estimates.posteriors[items] for case in cases]).T
    stakes = chances * useful[:, items].T
    unlimited = np.full(len(items), np.inf)
    copies = np.array([unlimited if c.copies is None else c.copies[items] for c in cases]).T
    # Rounded, so that the order of equal chances does not hang on their last digits.
    order = np.lexsort((-stakes.sum(axis=1).round(9), ~needed[items]))
    items = items[order]
    chances, stakes, copies = (
        np.ascontiguousarray(each[order]) for each in (chances, stakes, copies)
    )
    lit = np.zeros(design.n_pools, np.bool_)
    for tests in (case.tests for case in cases):
        start = tests.start[: design.n_pools + 1]
        lit[np.repeat(np.arange(design.n_pools), np.diff(start))[tests.positive[: start[-1]]]] = 1
    numbers = group(
        Candidates(items, chances, stakes, copies, needed[items]), design.graph, lit, price
    )
    groups = defaultdict(list)
    for item, number in sorted(zip(items.tolist(), numbers.tolist(), strict=True)):
        groups[number].append(item)
    return [tuple(held) for number, held in groups.items() if number >= 0]
