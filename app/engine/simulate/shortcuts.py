"""The answers to a slice of trials that can be had without taking each through a decode."""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes, Singles, States, Totals, Words
from app.engine.core.jit import kernel
from app.engine.decoders import Auto
from app.engine.design import Graph
from app.engine.evidence.draws import Trials
from app.engine.evidence.misfits import FEW_POOLS
from app.engine.evidence.weights import WeightedAssay, places_in
from app.engine.propagation.first_pass import has_no_cycle
from app.engine.propagation.lane_bp import LaneResults, posteriors_of
from app.engine.propagation.problem import CountEvidence, Problem, components
from app.engine.simulate.experiment import Experiment
from app.engine.simulate.scoring import peel_trials
from app.engine.simulate.trial_lanes import TrialLanes
from app.engine.simulate.uniqueness import open_counts, proved_unique
from app.engine.simulate.weak_spots import weak_spots
from app.engine.solvers.chains import Chains, chains_on
from app.engine.solvers.counting import MOST_SEARCHED
from app.engine.solvers.enumeration import LARGEST_ENUMERATED
from app.engine.solvers.margin import TRUSTED_MARGIN, log_margin
from app.engine.solvers.noisy import SAMPLING
from app.engine.solvers.sampling import sample


class Sifted(NamedTuple):
    """Each array has a row for each trial. Those that are `pending` are still to be decoded."""

    posteriors: Floats
    certain: Flags
    gave_up: Flags
    iterations: Totals
    pending: Flags
    thorough: bool = True  # as in `Opened`
    head_starts: LaneResults | None = None


def sift(
    experiment: Experiment, lanes: TrialLanes | None, trials: Trials, values: Floats | Singles
) -> Sifted:
    shape, size = (trials.size, experiment.design.n_items), trials.size
    sifted = Sifted(
        np.zeros(shape),
        np.zeros(shape, np.bool_),
        np.zeros(size, np.bool_),
        np.zeros(size, np.int64),
        pending=np.ones(size, np.bool_),
    )
    if lanes is None:
        return sifted
    if lanes.counting:
        return _sift_counts(experiment, lanes, trials, sifted)
    # With no sampling to follow, a decode polishes the first pass, and that moves the posteriors.
    if isinstance(lanes.decoder, Auto) and lanes.decoder.search_budget:
        return _sift_signals(experiment, lanes, lanes.decoder, trials, values, sifted)
    return sifted


def _sift_counts(
    experiment: Experiment, lanes: TrialLanes, trials: Trials, sifted: Sifted
) -> Sifted:
    """A trial's answer is its truth if nothing else fits, and the decoder is sure to find it."""
    design, decoder = trials.design, lanes.decoder
    left_open = peel_trials(design.graph, trials.truth)
    unsettled, truth = open_counts(trials, left_open), trials.defectives()
    sifted.posteriors[:], sifted.certain[:], sifted.pending[:] = truth, True, unsettled > 0
    if not (isinstance(decoder, Auto) and decoder.search_budget):
        return sifted
    large, steps = unsettled > MOST_SEARCHED, decoder.opening_steps()
    sifted.pending[proved_unique(trials, left_open, sifted.pending & ~large, steps)] = False
    # Items in one or two pools make long chains of exchanges, which are no small pattern.
    if not large.any() or design.pools_per_item.min() <= 2:
        return sifted
    first, truth = lanes.run(trials.counts[large]), truth[large]
    found = first.finished & ((first.odds > 1) == truth).all(axis=1)
    found &= open_counts(trials, weak_spots(design).left_open(trials.truth))[large] == 0
    _keep_trusted(design.graph, experiment.logits(), truth.view(np.int8), found)
    sifted.pending[large], sifted.iterations[large] = ~found, first.iterations
    sifted.certain[large] = ~trials.unpack(left_open)[large]
    return sifted._replace(thorough=False)


@kernel
def _keep_trusted(graph: Graph, logits: Floats, truth: States, chosen: Flags) -> None:
    """A decode judges only what peeling leaves, so the whole plate must pass with room to spare."""
    for row in np.flatnonzero(chosen):
        chosen[row] = log_margin(graph, logits, truth[row]) > 3 * TRUSTED_MARGIN


def _sift_signals(
    experiment: Experiment,
    lanes: TrialLanes,
    decoder: Auto,
    trials: Trials,
    values: Floats | Singles,
    sifted: Sifted,
) -> Sifted:
    """Where there is nothing to peel or enumerate, `auto` samples from the first pass."""
    graph, layout = experiment.design.graph, lanes.layout
    if layout is None or has_no_cycle(graph):
        return sifted
    first = lanes.run(values)
    if not lanes.assay.proves and _is_one_large_part(graph):
        sifted.posteriors[:], sifted.iterations[:] = posteriors_of(first.odds), first.iterations
        pools, counts = places_in(layout)
        logs = lanes.assay.log_likelihood(
            np.asarray(values, np.float64).take(pools, axis=1), counts
        )
        plates, sampled = (layout, np.ascontiguousarray(logs)), np.empty(len(values), np.bool_)
        rules = decoder.search_budget, SAMPLING
        _sample_each(
            chains_on(graph), experiment.logits(), plates, rules, sifted.posteriors, sampled
        )
        sifted.pending[:] = ~sampled & ~first.finished
        sifted.pending[_may_fit_nothing(lanes.assay, trials, values, sifted.posteriors)] = True
    return sifted._replace(head_starts=first)


def _may_fit_nothing(
    assay: WeightedAssay, trials: Trials, values: Floats | Singles, posteriors: Floats
) -> Flags:
    """(trials,) all those on which a decode gives up for that reason."""
    values, expected = np.asarray(values, np.float64), trials.pool_sums(posteriors)
    misfits = assay.misfit(values, expected) > 0.5
    chosen: Flags = misfits.sum(axis=1) >= FEW_POOLS
    chosen[chosen] = assay.has_too_many(misfits[chosen], values[chosen], expected[chosen], 0)
    return chosen


def _is_one_large_part(graph: Graph) -> bool:
    parts = components(graph)
    return len(parts.item_start) == 2 and len(parts.items) > LARGEST_ENUMERATED


@kernel
def _sample_each(
    chains: Chains,
    logits: Floats,
    plates: tuple[Indexes, Floats],
    rules: tuple[int, Words],
    posteriors: Floats,
    sampled: Flags,
) -> None:
    """`plates` is the layout of the log weights, and a row of them for each trial."""
    (layout, log_weights), (budget, source), unread = plates, rules, np.empty(0, np.int32)
    for row in range(len(posteriors)):
        problem = Problem(
            chains.graph, CountEvidence(layout, log_weights[row], unread, unread), logits
        )
        found, sampled[row] = sample(problem, posteriors[row], budget, source, chains)
        for item, posterior in enumerate(found):
            posteriors[row, item] = posterior
