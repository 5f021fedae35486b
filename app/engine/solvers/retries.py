"""Second tries at a plate of counts on which BP stalled."""

from collections.abc import Iterator

import numpy as np

from app.engine.core.arrays import Floats, States, Words
from app.engine.core.jit import kernel
from app.engine.core.randomness import next_fraction, stream
from app.engine.design import Design
from app.engine.propagation.bp import STEPS_PER_RUN, run_bp, steps_spent
from app.engine.propagation.lane_bp import LaneDecoder
from app.engine.propagation.lane_step import graph_fits, odds_fit
from app.engine.propagation.layered import cautious_range
from app.engine.propagation.problem import OPEN, Problem, fits
from app.engine.propagation.simd import LANES
from app.engine.solvers.decoder import Searching
from app.engine.solvers.search import search
from app.engine.solvers.solution import assuming, calls

# Each of sixteen tries pushes one item more than the last: no one number suits every plate.
_FEWEST_GUESSES, _GUESS_LOGIT = 4, 4.0
_SHORT_PLATE, _SHORT_RETRY, _LONG_RETRY = 512, 20, 40  # items, and iterations
_LANE_PAIRS_PER_STEP = 32


def find_fit(problem: Problem, posteriors: Floats, decoder: Searching) -> States | None:
    """A vector that gives every count, if one turns up within the search budget.

    Each try guesses at a few doubtful items and starts BP afresh. That rescues about twice as many
    plates as leaning the priors towards the beliefs does.
    """
    budget = decoder.search_budget
    fit = _search_the_doubtful(problem, posteriors, budget // 16)
    tries = _tries(problem, posteriors, decoder)
    while fit is None and budget > STEPS_PER_RUN:
        fit, steps = next(tries)
        budget -= steps
    return fit


def _tries(
    problem: Problem, posteriors: Floats, decoder: Searching
) -> Iterator[tuple[States | None, int]]:
    """Without end: what a try found, and its cost in steps."""
    # A large plate gets few tries, and more often swings than sticks: the first try is damped.
    yield _try_once(problem, decoder.model_copy(update={"damping": max(decoder.damping, 0.2)}))
    rounds = _SHORT_RETRY if len(posteriors) <= _SHORT_PLATE else _LONG_RETRY
    short = decoder.model_copy(update={"max_iterations": min(decoder.max_iterations, rounds)})
    lanes, source = _lanes_for(problem, short), stream("retries")
    while lanes is None:
        for logits in guess(problem.logits, posteriors, source):
            yield _try_once(problem._replace(logits=logits), short)
    counts = np.tile(problem.evidence.low.astype(np.float32), (LANES, 1))
    while True:
        guessed = guess(problem.logits, posteriors, source)
        odds, iterations, met, _ = lanes.run(counts, np.exp(guessed).astype(np.float32))
        pairs = LANES * int(iterations.max()) * len(problem.graph.pool_items)
        fit = (odds[met.argmax()] > 1).view(np.int8) if met.any() else None
        yield fit, STEPS_PER_RUN + pairs // _LANE_PAIRS_PER_STEP


def _try_once(problem: Problem, decoder: Searching) -> tuple[States | None, int]:
    beliefs = run_bp(problem, decoder)
    fit = calls(beliefs.posteriors)
    return fit if fits(problem, fit) else None, steps_spent(problem, beliefs)


def _lanes_for(problem: Problem, decoder: Searching) -> LaneDecoder | None:
    """For sixteen tries at once, where the counts are exact and float32 has the range."""
    graph, evidence, logits = problem
    least, most = np.exp(np.minimum([logits.min(), logits.max()], 700)).tolist()
    exact = (evidence.low == evidence.high).all()
    if not (exact and odds_fit(least) and odds_fit(most) and graph_fits(graph)):
        return None
    design = Design(len(logits), graph.pool_start, graph.pool_items)
    return LaneDecoder(design, decoder, 0.0, None, cautious_range(least, most))


@kernel
def guess(logits: Floats, posteriors: Floats, source: Words) -> Floats:
    """(LANES, items) the priors, with some of the most doubtful items pushed either way."""
    guessed, doubts, total = np.empty((LANES, len(logits))), np.empty(len(logits)), 0.0
    for item, posterior in enumerate(posteriors):
        total += (posterior * (1 - posterior)) ** 2 + 1e-12
        doubts[item] = total
        for lane in range(LANES):
            guessed[lane, item] = logits[item]
    for lane in range(LANES):
        for _ in range(_FEWEST_GUESSES + lane):
            item = int(np.searchsorted(doubts[:-1], next_fraction(source) * total))
            defective = next_fraction(source) < posteriors[item]
            guessed[lane, item] = logits[item] + (_GUESS_LOGIT if defective else -_GUESS_LOGIT)
    return guessed


def _search_the_doubtful(problem: Problem, posteriors: Floats, budget: int) -> States | None:
    """Take BP's word for the items that it is sure of, and search the rest."""
    sure = np.abs(posteriors - 0.5) > 0.499
    reduced = assuming(problem, np.where(sure, calls(posteriors), OPEN).astype(np.int8))
    if reduced is None:
        return None
    states, part = reduced
    found, _, _ = search(part.problem, calls(posteriors[part.items]), budget)
    states[part.items] = found.best
    return states if fits(problem, states) else None
