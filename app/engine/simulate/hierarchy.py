"""The classical hierarchy, as a lab works it by hand. It is a yardstick, and has no decoder.

A positive pool is split into smaller pools, and each item of a positive one is tested alone. An
item is positive if every test that held it was.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.engine.core.arrays import Flags
from app.engine.counts import Counts
from app.engine.design import Design
from app.engine.evidence.draws import Trials
from app.engine.simulate.decoded import in_slices
from app.engine.simulate.experiment import Experiment

_ITEMS_AT_ONCE = 2**19


def hierarchy_trials(
    experiment: Experiment, split_size: int, first: int, stop: int
) -> Iterator[Counts]:
    """The design has each item in one pool. With a `split_size` of 1, this is Dorfman's scheme."""
    design = experiment.design
    parts = [
        part.tolist()
        for pool in design.pools()
        for part in np.array_split(pool, -(-len(pool) // split_size))
    ]
    split = Design.from_pools(parts, design.n_items)
    for trials in in_slices(experiment, first, stop, max(_ITEMS_AT_ONCE // design.n_items, 1)):
        yield _work(experiment, trials, [trials.pooled(split, 0), trials.alone()])


def _work(experiment: Experiment, trials: Trials, later: list[Trials]) -> Counts:
    def signals(stage: Trials) -> Flags:
        """(trials, items) whether each item's pool is positive."""
        values = np.asarray(experiment.assay.draw(stage), np.float64)
        return experiment.assay.positive(values)[:, stage.design.graph.item_pools]

    suspect, sizes = signals(trials), trials.design.pool_sizes[trials.design.graph.item_pools]
    tests, rounds, transfers = np.zeros(trials.size, np.int64), 0, 0
    for stage in later:
        design = stage.design
        smaller = design.pool_sizes[design.graph.item_pools]
        tested = suspect & (smaller < sizes)  # the same pool is not tested twice
        tests += tested[:, design.pool_items[design.pool_start[:-1]]].sum(axis=1)
        rounds, transfers = rounds + int(tested.any(axis=1).sum()), transfers + int(tested.sum())
        suspect, sizes = suspect & (~tested | signals(stage)), smaller
    actual = trials.defectives()
    errors = (actual & ~suspect).sum(axis=1), (suspect & ~actual).sum(axis=1)
    counts = Counts.of_trials(trials.design.n_items, int(actual.sum()), *errors, tests)
    return replace(
        counts,
        later_rounds=rounds,
        later_transfers=transfers,
        expected_micro_misses=counts.misses * 10**6,
    )
