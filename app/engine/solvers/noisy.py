"""Plates with noisy or positive/negative results that are too large to solve exactly."""

import numpy as np

from app.engine.core.randomness import stream
from app.engine.propagation.bp import Beliefs, run_bp
from app.engine.propagation.problem import Problem
from app.engine.solvers.chains import chains_on
from app.engine.solvers.decoder import Opened, Searching
from app.engine.solvers.explanations import weigh_explanations
from app.engine.solvers.sampling import sample
from app.engine.solvers.solution import Part, Solution
from app.engine.solvers.solve import propagate

SAMPLING = stream("sampling")


def refine(part: Part, decoder: Searching, plate: Opened, solution: Solution) -> bool:
    """`auto`: run BP, then look for what it missed. True if the posteriors settled."""
    problem, budget = part.problem, decoder.search_budget
    if np.diff(problem.evidence.weight_start).max(initial=0) > 2:
        beliefs = run_bp(problem, decoder, keep_messages=True)
        solution.iterations += beliefs.iterations
        beliefs = _steadied(problem, beliefs, decoder, solution)
        posteriors, settled = beliefs.posteriors, beliefs.settled
        if settled:
            posteriors = weigh_explanations(problem, beliefs, decoder, budget)
    else:
        beliefs = propagate(part, decoder, plate, solution, polished=False)
        chains = chains_on(problem.graph)
        posteriors, settled = sample(problem, beliefs.posteriors, budget, SAMPLING, chains)
        if not settled:
            posteriors, _, settled, _ = _steadied(problem, beliefs, decoder, solution)
    solution.posteriors[part.items] = posteriors
    return settled


def _steadied(
    problem: Problem, beliefs: Beliefs, decoder: Searching, solution: Solution
) -> Beliefs:
    """If BP swings, it runs again with damping."""
    if beliefs.settled:
        return beliefs
    damped = decoder.model_copy(update={"damping": max(decoder.damping, 0.5)})
    beliefs = run_bp(problem, damped, keep_messages=True)
    solution.iterations += beliefs.iterations
    return beliefs
