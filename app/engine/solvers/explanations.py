"""Other explanations of a noisy plate than the one on which BP settled.

Precise readings on a short design can fit two quite different sets of defectives, with nothing
likely in between. BP sees one of them, and a Markov chain cannot cross to the other. So each sure
positive is ruled out in turn, and BP settles again on the best explanation without it.
"""

import math

import numpy as np

from app.engine.core.arrays import Flags, Floats
from app.engine.core.jit import kernel
from app.engine.propagation.bp import STEPS_PER_RUN, Beliefs, run_bp, steps_spent
from app.engine.propagation.log_update import chance, log_add
from app.engine.propagation.problem import OPEN, Problem, log_weight, restrict
from app.engine.solvers.decoder import Searching
from app.engine.solvers.local_rivals import rival_log_masses

_SURE = 0.99
_ITERATIONS = 30
FEW_POSITIVES = 24  # with no more, all are ruled out in turn
_NEGLIGIBLE = -10.0  # an explanation's log weight, with room for the estimate's error
_MOST_SPREADING = 0.15  # as a share of the positives


def weigh_explanations(problem: Problem, first: Beliefs, decoder: Searching, budget: int) -> Floats:
    """The posteriors, averaged over the explanations found in proportion to their weight."""
    short = decoder.model_copy(update={"max_iterations": min(decoder.max_iterations, _ITERATIONS)})
    explanations, log_masses = [first.posteriors], [log_mass(problem, first.messages)]
    if budget < STEPS_PER_RUN:
        return first.posteriors
    tried = _beyond_rivals(problem, first)
    while True:
        shares = np.exp(np.array(log_masses) - max(log_masses))
        mixed: Floats = shares @ np.array(explanations) / shares.sum()
        untried = np.flatnonzero((mixed > _SURE) & ~tried)
        if budget < STEPS_PER_RUN or not untried.size:
            return mixed
        item = untried[mixed[untried].argmin()]
        states, tried[item] = np.full(len(tried), OPEN, np.int8), True
        states[item] = 0
        without, _ = restrict(problem, states)
        other = run_bp(without, short, keep_messages=True)
        budget -= steps_spent(problem, other)
        posteriors = np.insert(other.posteriors, item, 0.0)
        if other.settled and all(np.abs(posteriors - known).max() > 0.9 for known in explanations):
            explanations.append(posteriors)
            log_masses.append(log_mass(without, other.messages) + _rescaling(problem, item))


weigh_basins = weigh_explanations  # its released name


def _beyond_rivals(problem: Problem, first: Beliefs) -> Flags:
    """The sure positives that are not worth a whole run of BP, by a look at their neighbourhood.

    That look is no guide on a tight design, where ruling out one item disturbs the whole plate.
    """
    chosen = first.posteriors > _SURE
    items = np.flatnonzero(chosen).astype(np.int32)
    if len(items) <= FEW_POSITIVES:
        return np.zeros_like(chosen)
    log_masses, died_out = rival_log_masses(problem, first.messages, items)
    chosen[items] = (log_masses < _NEGLIGIBLE) & (np.mean(~died_out) <= _MOST_SPREADING)
    return chosen


def _rescaling(problem: Problem, item: int) -> float:
    """What `restrict` takes off the log weights of an item's pools when the item is clean."""
    graph, evidence, _ = problem
    total = 0.0
    for pool in graph.item_pools[graph.item_start[item] : graph.item_start[item + 1]]:
        weights = evidence.log_weights[
            evidence.weight_start[pool] : evidence.weight_start[pool + 1]
        ]
        total += weights[: graph.pool_start[pool + 1] - graph.pool_start[pool]].max()
    return total


@kernel
def log_mass(problem: Problem, messages: Floats) -> float:
    """The Bethe estimate of the summed weight of the vectors around one of BP's fixed points."""
    graph, evidence, logits = problem
    beliefs, counts = logits.copy(), np.empty(len(logits) + 2)
    for pair, item in enumerate(graph.pool_items):
        beliefs[item] += messages[pair]
    total = 0.0
    for belief in beliefs:
        total += log_add(0.0, belief)
    for pool in range(len(evidence.low)):
        size, counts[0] = 0, 1.0
        for pair in range(graph.pool_start[pool], graph.pool_start[pool + 1]):
            belief = beliefs[graph.pool_items[pair]]
            incoming = belief - messages[pair]
            total += log_add(0.0, incoming) - log_add(0.0, belief)
            defective, clean, size = chance(incoming), chance(-incoming), size + 1
            counts[size] = 0.0
            for k in range(size, 0, -1):
                counts[k] = clean * counts[k] + defective * counts[k - 1]
            counts[0] *= clean
        likelihood = 1e-300
        for k in range(size + 1):
            likelihood += counts[k] * math.exp(log_weight(evidence, pool, k))
        total += math.log(likelihood)
    return total
