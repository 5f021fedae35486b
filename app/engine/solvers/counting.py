"""Plates of exact counts that peeling and a quick search leave open."""

import numpy as np

from app.engine.core.arrays import Flags, States
from app.engine.propagation.bp import Beliefs
from app.engine.propagation.problem import OPEN, Problem, fits
from app.engine.solvers.decoder import Searching
from app.engine.solvers.margin import TRUSTED_MARGIN, log_margin
from app.engine.solvers.retries import find_fit
from app.engine.solvers.rivals import LARGEST_NEAR_RIVAL, rival_items
from app.engine.solvers.search import SEEN_BOTH, search
from app.engine.solvers.solution import QUICK_STEPS, Part, Solution, Status, calls, chances
from app.findings import check

# With more items open than this, a search seldom ends, and only a small pattern makes a rival.
MOST_SEARCHED = 256
_SURE = 1e-6


def accept_beliefs(part: Part, beliefs: Beliefs, solution: Solution) -> Status:
    """The decoders that do not search: BP's word stands, unless a near rival disproves it."""
    fit = calls(beliefs.posteriors)
    solution.posteriors[part.items], solution.exact = beliefs.posteriors, False
    if not fits(part.problem, fit):
        return "unresolved"
    doubted, least = rival_items(part.problem, fit, QUICK_STEPS // 10)
    if doubted.any():
        _share_out(part, fit, doubted, QUICK_STEPS, solution)
        # Where BP admitted its doubt, it knew more than the few rivals found.
        unsure = np.abs(beliefs.posteriors - 0.5) < 0.5 - 10 * _SURE
        solution.posteriors[part.items[unsure]] = beliefs.posteriors[unsure]
        # A sweep could not afford to look for a larger rival, so that adds doubt and moves no call.
        if least > LARGEST_NEAR_RIVAL:
            moved = calls(solution.posteriors[part.items]) != fit
            solution.posteriors[part.items[moved]] = 0.49 + 0.02 * fit[moved]
    return solution.fit_status(part)


def search_on(
    part: Part, beliefs: Beliefs, decoder: Searching, thorough: bool, solution: Solution
) -> Status:
    """`auto`: find a vector that fits, then prove as much about it as the budget allows."""
    problem = part.problem
    if _breaks_the_total(problem):
        return "inconsistent"
    fit: States | None = calls(beliefs.posteriors)
    large, budget = len(part.items) > MOST_SEARCHED, decoder.search_budget
    if not fits(problem, calls(beliefs.posteriors)):
        fit = find_fit(problem, beliefs.posteriors, decoder) if large else None
    if large and not thorough and fit is not None and _is_trusted(problem, fit):
        budget = 0
    found, possible, _ = search(problem, calls(beliefs.posteriors) if fit is None else fit, budget)
    if not possible:
        return "inconsistent"
    if solution.take(part, found) is None:
        return solution.proved_status()

    estimate = np.where(found.complete, found.posteriors, beliefs.posteriors)
    solution.posteriors[part.items], solution.exact = estimate, False
    varies = (found.seen == SEEN_BOTH) & ~found.complete
    if fit is None and not (large or (varies.any() and (found.best != OPEN).all())):
        fit = find_fit(problem, beliefs.posteriors, decoder)
    if fit is None:
        fit = np.where(found.best == OPEN, calls(estimate), found.best)
        if not fits(problem, fit):
            return "unresolved"
    trusted = _is_trusted(problem, fit)
    doubted = (found.seen == SEEN_BOTH) | ((found.best != OPEN) & (found.best != fit))
    steps = max(budget // 4, min(decoder.search_budget, QUICK_STEPS))
    if trusted or not doubted.any():
        doubted |= rival_items(problem, fit, steps)[0]
    solution.several |= bool(doubted.any())
    if trusted:
        agrees = found.complete | (np.abs(estimate - fit) < 100 * _SURE)
        solution.posteriors[part.items] = np.where(agrees, estimate, np.abs(fit - _SURE))
        doubted &= ~found.complete
        if not doubted.any() or _share_out(part, fit, doubted, steps, solution):
            return solution.fit_status(part)

    # The counts are too few to single this vector out. BP's word stands only if it admits that.
    searched = found.complete
    admits_doubt = np.abs(estimate - 0.5)[~searched].min() < 0.4
    if solution.several and beliefs.settled and admits_doubt:
        solution.posteriors[part.items] = estimate
        return "ambiguous"
    guess = 0.6 * fit + 0.4 * chances(problem.logits)
    solution.posteriors[part.items] = np.where(searched, estimate, guess)
    solution.doubts.append(
        check(
            "other_calls_may_fit",
            "The calls give every count, but other calls may well do so too. The plate has more "
            "positive samples than these pools can tell apart.",
        )
    )
    return "unresolved"


def _is_trusted(problem: Problem, fit: States) -> bool:
    return log_margin(problem.graph, problem.logits, fit) > TRUSTED_MARGIN


def _share_out(part: Part, fit: States, doubted: Flags, budget: int, solution: Solution) -> bool:
    """Weigh the ways to set the doubted items, with the rest as in `fit`. False if too many."""
    rest = Part.of(part.problem, np.where(doubted, OPEN, fit).astype(np.int8))
    found, _, _ = search(rest.problem, fit[rest.items], max(budget, QUICK_STEPS))
    guess = 0.25 + 0.5 * fit[rest.items]
    solution.posteriors[part.items[rest.items]] = np.where(found.complete, found.posteriors, guess)
    solution.several = True
    return bool(found.complete.all())


def _breaks_the_total(problem: Problem) -> bool:
    """Each defective adds its number of pools to the sum of the counts, so their divisor must."""
    low, high = problem.evidence.low, problem.evidence.high
    divisor = np.gcd.reduce(np.diff(problem.graph.item_start))
    return bool((low == high).all() and low.sum() % divisor)
