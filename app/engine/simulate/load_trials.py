"""Trials of the qpcr assay, solved without the steps that only an unusual plate needs."""

from collections.abc import Iterator

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.core.arrays import Floats, Singles
from app.engine.evidence.misfits import FEW_POOLS
from app.engine.evidence.readings import Readings
from app.engine.loads.levels import Likelihoods, weigh_levels
from app.engine.loads.plate import limits_of, prior_odds
from app.engine.loads.propagation import Beliefs, propagate
from app.engine.simulate.experiment import Experiment
from app.engine.simulate.trial_lanes import SLICE_SECONDS
from app.engine.solvers.decoder import TYPICAL_ITERATIONS

_MOST_POOLS = 1024  # since all the trials' likelihoods are held at once


def usual_load_trials(
    experiment: Experiment, values: Floats | Singles
) -> Iterator[tuple[int, Beliefs]]:
    """Rows of `values` with their beliefs, which a decode would leave as they are.

    The other rows are left to a decode, and so are all that remain after a slice's worth of work.
    """
    design, assay, decoder = experiment.design, experiment.assay, experiment.decoder
    if not isinstance(assay, QpcrAssay) or design.n_pools > _MOST_POOLS:
        return
    cts = np.asarray(values, np.float64)
    blank = assay.weigh(design, Readings.one_each(np.zeros(design.n_pools)))
    if blank.coarse:  # fine levels take far longer than those steps
        return
    readings, sizes = Readings.one_each(cts.ravel()), np.tile(design.pool_sizes, len(cts))
    kinds, total, plausible, dropout = weigh_levels(blank.well, blank.levels, readings, sizes)
    pooled = cts[:, design.pool_sizes > 1]
    unusual = assay.is_wild(cts).any(axis=1) | (pooled.all(axis=1) & bool(pooled.size))
    rules = prior_odds(experiment.logits()), limits_of(decoder), np.inf
    passes = TYPICAL_ITERATIONS * SLICE_SECONDS / assay.trial_cost(design, decoder)
    for row in np.flatnonzero(~unusual).tolist():
        own = slice(row * design.n_pools, (row + 1) * design.n_pools)
        likelihoods = Likelihoods(kinds[own], total[own], plausible[own], dropout)
        beliefs = propagate(design.graph, blank.levels, likelihoods, *rules)
        if np.count_nonzero(beliefs.misfits > 0.5) < FEW_POOLS:
            yield row, beliefs
        if (passes := passes - beliefs.passes) < 0:
            return
