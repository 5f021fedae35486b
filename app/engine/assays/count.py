"""The `count` assay, which the paper assumes."""

from contextlib import suppress
from typing import Literal

import numpy as np

from app.engine.core.arrays import Floats, Indexes, Singles
from app.engine.core.jit import kernel
from app.engine.design import Design
from app.engine.evidence.draws import Trials
from app.engine.evidence.readings import Outcome, PoolResult, Readings, read_whole_number
from app.engine.evidence.weights import CountWeights, WeightedAssay
from app.errors import quote


class CountAssay(WeightedAssay):
    """The result is the exact number of positive samples in the pool."""

    title = "Exact count of positives"
    outcomes_are = "counts"
    cell = "whole"
    evidence = "count"

    kind: Literal["count"] = "count"

    @property
    def noiseless(self) -> bool:
        return True

    def read(self, outcome: Outcome, pool_size: int) -> float:
        count = read_whole_number(outcome, "count")
        if count > pool_size:
            raise ValueError(f"the count {quote(outcome)} is above the pool size, {pool_size}")
        return count

    def read_plainly(self, outcomes: list[PoolResult], design: Design) -> Readings | None:
        if set(map(type, outcomes)) == {int}:
            with suppress(OverflowError):
                readings, in_range = _plain(np.array(outcomes, np.float64), design.pool_sizes)
                return readings if in_range else None
        return None

    def tops(self, design: Design, readings: Readings | None = None) -> Indexes:
        return design.pool_sizes if readings is None else _tops(readings, design.pool_sizes)

    def log_likelihood(self, values: Floats, counts: Indexes) -> Floats:
        return _log_match(values, counts)

    def misfit(self, values: Floats, expected: Floats) -> Floats:
        return np.abs(values - expected)

    def prevalence_of(self, plate: CountWeights) -> float:
        return _share_defective(plate.readings, plate.design.pool_sizes)

    def lane_layout(self, design: Design) -> None:
        return None

    def draw(self, trials: Trials) -> Singles:
        return trials.counts

    def channel(self, largest_pool: int) -> Floats:
        return np.eye(largest_pool + 1)

    def terms(self, design: Design) -> float:
        return super().terms(design) / 2


# Most plates of counts are solved in microseconds, so these small steps are kernels too.
@kernel
def _plain(counts: Floats, pool_sizes: Indexes) -> tuple[Readings, bool]:
    start, in_range = np.zeros(len(counts) + 1, np.int32), True
    for pool, count in enumerate(counts):
        start[pool + 1] = pool + 1
        in_range &= 0 <= count <= pool_sizes[pool]
    return Readings(start, counts), in_range


@kernel
def _tops(readings: Readings, pool_sizes: Indexes) -> Indexes:
    tops = pool_sizes.copy()
    for pool in range(len(tops)):
        if readings.start[pool] < readings.start[pool + 1]:
            tops[pool] = min(tops[pool], int(readings.values[readings.start[pool]]) + 1)
    return tops


@kernel
def _log_match(values: Floats, counts: Indexes) -> Floats:
    terms = np.empty(len(values))
    for term in range(len(terms)):
        terms[term] = 0.0 if values[term] == counts[term] else -np.inf
    return terms


@kernel
def _share_defective(readings: Readings, pool_sizes: Indexes) -> float:
    """With half an item of each kind added, so that it is never 0 or 1."""
    defective, tested = 0.5, 1.0
    for pool in range(len(pool_sizes)):
        if readings.start[pool] < readings.start[pool + 1]:
            defective += readings.values[readings.start[pool]]
            tested += pool_sizes[pool]
    return defective / tested
