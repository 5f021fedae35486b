"""The rules that call each item, or say why it cannot be called yet. Nothing else makes a call."""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes, States
from app.engine.core.jit import inline, kernel
from app.engine.design import Graph

# An item with one of these reasons has its call.
NEGATIVE, POSITIVE, NEGATIVE_ALONE, POSITIVE_ALONE = range(4)
# With one of these it needs a test, which may be a pool.
WORTH_A_TEST, IN_DOUBT, NO_NEGATIVE_TEST, LOST_POOL, UNEXPLAINED, UNTESTED = range(4, 10)
# And with one of these, a test of its own.
UNCONFIRMED, CONTRADICTED, SPLIT, DOUBTED, GAVE_UP = range(10, 15)

_TIE = 1e-9
# An unexplained pool sends a member to be retested if it has this share of the pool's suspicion.
_SHARE_OF_SUSPICION = 0.05


class Tests(NamedTuple):
    """Every test so far: the design's pools, then any later pools, then the items' own tests."""

    graph: Graph
    first_later: int
    first_alone: int
    start: Indexes  # (tests + 1,) where each test's results begin in `positive`
    positive: Flags
    inhibited: Flags  # (tests,) its internal control failed, so only its signals were kept
    graded: bool  # a result tells of each member even when it is not negative, as a count does


class Estimates(NamedTuple):
    """What the decoder and the lab say of the items."""

    posteriors: Floats
    certain: Flags
    known: Flags  # it has a prior of 0 or 1
    doubted: Flags  # only a test of its own may call it
    gave_up: bool


class Policy(NamedTuple):
    confidence: float
    confirm_positives: bool
    negative_test: bool
    rounds_left: int


@kernel
def even_out(posteriors: Floats) -> None:
    """Make even chances exact: rounding must not call a positive."""
    for item in range(len(posteriors)):
        if abs(posteriors[item] - 0.5) < _TIE:
            posteriors[item] = 0.5


@kernel
def find_reasons(tests: Tests, estimates: Estimates, policy: Policy) -> States:
    posteriors = estimates.posteriors
    even_out(posteriors)
    reasons = np.empty(len(posteriors), np.int8)
    impaired = False
    for test in range(len(tests.inhibited)):
        impaired |= _is_impaired(tests, test)
    for item in range(len(posteriors)):
        reasons[item] = _reason(tests, estimates, policy, item, impaired)
    for test in range(tests.first_alone):
        if _signals(tests, test) and _has_no_suspect(tests.graph, reasons, test):
            _doubt_members(tests, estimates, policy, test, reasons)
    return reasons


@inline
def _reason(tests: Tests, estimates: Estimates, policy: Policy, item: int, impaired: bool) -> int:
    chance, certain, known = (
        estimates.posteriors[item],
        estimates.certain[item],
        estimates.known[item],
    )
    lacks_test = (
        policy.negative_test
        and chance <= 0.5
        and (known or not certain)
        and not _is_cleared(tests, item, False)
    )
    if known and not lacks_test:
        return POSITIVE if chance > 0.5 else NEGATIVE
    signals, negatives, tested = _own_results(tests, item)
    if signals or negatives:
        return _by_own_tests(signals, negatives, chance, policy, tests.first_alone == 0)
    if not tested:
        return DOUBTED if estimates.doubted[item] else UNTESTED
    if estimates.gave_up and not certain:
        return GAVE_UP
    if estimates.doubted[item]:
        return DOUBTED
    if chance > 0.5 and policy.confirm_positives and not _had_a_pool_to_itself(tests, item):
        return UNCONFIRMED
    if not certain and 1 - policy.confidence <= chance <= policy.confidence:
        return IN_DOUBT
    if chance > 0.5:
        return POSITIVE
    if impaired and _lost_a_pool(tests, item) and not _is_cleared(tests, item, tests.graded):
        return LOST_POOL
    return NO_NEGATIVE_TEST if lacks_test else NEGATIVE


@inline
def _by_own_tests(signals: int, negatives: int, chance: float, policy: Policy, plain: bool) -> int:
    """One test is followed if the probability agrees with it, and two more than disagree always.

    In `plain` single testing there is no pool for a positive test to be at odds with.
    """
    lead = signals - negatives
    if lead >= 2 or (lead == 1 and (chance > 0.5 or plain)):
        return POSITIVE_ALONE
    if lead == 0 and chance > policy.confidence:
        return POSITIVE_ALONE
    if lead <= -2 or (lead == -1 and not signals and chance <= 0.5):
        return NEGATIVE_ALONE
    return SPLIT if signals and negatives else CONTRADICTED


@inline
def _doubt_members(
    tests: Tests, estimates: Estimates, policy: Policy, test: int, reasons: States
) -> None:
    """Of a positive pool whose members would all be called negative."""
    graph, posteriors = tests.graph, estimates.posteriors
    members = graph.pool_items[graph.pool_start[test] : graph.pool_start[test + 1]]
    suspicion, cleared_alone, ruled_out = 0.0, False, 0.0
    for item in members:
        if reasons[item] == NEGATIVE_ALONE:
            cleared_alone, ruled_out = True, ruled_out + posteriors[item]
        else:
            suspicion += posteriors[item]
    # Pooled follow-ups look at the unlikely members already. So with them, the others are chased
    # only if the pool's likely explanation was ruled out.
    pooling = policy.rounds_left > 1 or tests.first_later < tests.first_alone
    chase = cleared_alone and (ruled_out > 0.5 or not pooling)
    chase &= _signals(tests, test) == tests.start[test + 1] - tests.start[test]
    for item in members:
        likely = chase and posteriors[item] > _SHARE_OF_SUSPICION * suspicion
        is_open = reasons[item] == NEGATIVE and not estimates.known[item]
        if is_open and (likely or not _is_cleared(tests, item, False)):
            reasons[item] = UNEXPLAINED


@inline
def _has_no_suspect(graph: Graph, reasons: States, test: int) -> bool:
    for pair in range(graph.pool_start[test], graph.pool_start[test + 1]):
        reason = reasons[graph.pool_items[pair]]
        if reason != NEGATIVE and reason != NEGATIVE_ALONE and reason != UNEXPLAINED:
            return False
    return True


@inline
def _signals(tests: Tests, test: int) -> int:
    count = 0
    for result in range(tests.start[test], tests.start[test + 1]):
        count += tests.positive[result]
    return count


@inline
def _own_results(tests: Tests, item: int) -> tuple[int, int, bool]:
    """How many of its own tests were positive, how many negative, and if any test has a result."""
    graph, signals, results = tests.graph, 0, 0
    for place in range(graph.item_start[item + 1] - 1, graph.item_start[item] - 1, -1):
        test = graph.item_pools[place]
        count = tests.start[test + 1] - tests.start[test]
        if test >= tests.first_alone:
            signals, results = signals + _signals(tests, test), results + count
        elif count:
            return signals, results - signals, True
    return signals, results - signals, results > 0


@inline
def _is_impaired(tests: Tests, test: int) -> bool:
    return bool(tests.inhibited[test] or tests.start[test] == tests.start[test + 1])


@inline
def _lost_a_pool(tests: Tests, item: int) -> bool:
    found, graph = False, tests.graph
    for test in graph.item_pools[graph.item_start[item] : graph.item_start[item + 1]]:
        found |= _is_impaired(tests, test)
    return found


@inline
def _is_cleared(tests: Tests, item: int, by_any_result: bool) -> bool:
    """Whether a sound test that held it was negative."""
    found, graph = False, tests.graph
    for test in graph.item_pools[graph.item_start[item] : graph.item_start[item + 1]]:
        found |= not _is_impaired(tests, test) and (by_any_result or not _signals(tests, test))
    return found


@inline
def _had_a_pool_to_itself(tests: Tests, item: int) -> bool:
    found, graph = False, tests.graph
    for test in graph.item_pools[graph.item_start[item] : graph.item_start[item + 1]]:
        is_single = graph.pool_start[test + 1] - graph.pool_start[test] == 1
        found |= is_single and tests.start[test] < tests.start[test + 1]
    return found
