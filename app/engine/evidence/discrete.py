"""Assays with a few discrete outcomes, which a confusion matrix describes in full."""

from abc import abstractmethod
from functools import lru_cache
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from app.engine.core.arrays import Flags, Floats, Indexes, Singles
from app.engine.core.jit import kernel
from app.engine.core.options import Probability, Shown
from app.engine.design import Design
from app.engine.evidence.draws import Trials
from app.engine.evidence.misfits import are_too_many
from app.engine.evidence.readings import Readings
from app.engine.evidence.weights import WeightedAssay
from app.engine.propagation.lane_evidence import LEAST_LOG_WEIGHT


class DiscreteAssay(WeightedAssay):
    """A subclass gives `read`, and the matrix."""

    explains_any_outcome = True

    @abstractmethod
    def confusion(self) -> Floats:
        """(counts, outcomes). The last row serves all higher counts."""

    @property
    def noiseless(self) -> bool:
        return _tables(self).noiseless

    @property
    def proves(self) -> bool:
        return not _tables(self).chances.all()

    def tops(self, design: Design, readings: Readings | None = None) -> Indexes:
        return np.minimum(design.pool_sizes, len(_tables(self).chances) - 1)

    def log_likelihood(self, values: Floats, counts: Indexes) -> Floats:
        return _tables(self).logs[counts, values.astype(np.intp)]

    def lane_weights(self, values: Floats, layout: Indexes) -> Singles:
        """Columns of the matrix, with no detour through logarithms."""
        weights = np.empty((len(values), layout[-1]), np.float32)
        _fill_columns(_tables(self).chances, values, layout, weights)
        return weights

    def misfit(self, values: Floats, expected: Floats) -> Floats:
        """The chance of a count at which another outcome is at least twice as likely."""
        return _between(_tables(self).unusual, values.ravel(), expected.ravel()).reshape(
            values.shape
        )

    def has_too_many(self, misfits: Flags, values: Floats, expected: Floats, wild: int) -> Flags:
        """In all, or of any one outcome: the matrix may make one error common and another rare."""
        errors = _tables(self).chances * _tables(self).unusual
        counts, positives = np.arange(len(errors)), self.positive(values).sum(axis=-1)
        kinds = [(misfits, errors.sum(axis=1))]
        kinds += [(misfits & (values == v), errors[:, int(v)]) for v in np.unique(values[misfits])]
        verdicts = [
            are_too_many(kind.sum(-1), positives, np.interp(expected, counts, rates).sum(-1))
            for kind, rates in kinds
        ]
        return np.asarray(np.any(verdicts, axis=0))

    def draw(self, trials: Trials) -> Floats:
        chances = _tables(self).chances
        rows = np.minimum(trials.counts, len(chances) - 1).astype(np.intp)
        left, outcomes = trials.fractions(1)[:, :, 0], np.zeros(rows.shape)
        for outcome, column in enumerate(chances.T):
            chance = column.take(rows)
            np.copyto(outcomes, outcome, where=(left > 0) & (chance > 0))
            left -= chance
        return outcomes

    def channel(self, largest_pool: int) -> Floats:
        chances = _tables(self).chances
        return chances[np.minimum(np.arange(largest_pool + 1), len(chances) - 1)]


class ThresholdAssay(DiscreteAssay):
    """A pool is positive or negative."""

    sensitivity: Annotated[Probability, Shown("Sensitivity", "percent")] = Field(
        default=0.99, description="The chance that a pool with a positive sample tests positive."
    )
    specificity: Annotated[Probability, Shown("Specificity", "percent")] = Field(
        default=0.99, description="The chance that a pool with no positive sample tests negative."
    )

    @model_validator(mode="after")
    def _is_better_than_chance(self) -> Self:
        if self.sensitivity + self.specificity <= 1:
            raise ValueError(
                f"sensitivity {self.sensitivity} plus specificity {self.specificity} must be "
                "above 1, or a positive result is no sign of a positive sample"
            )
        return self

    def confusion(self) -> Floats:
        return np.array(
            [[self.specificity, 1 - self.specificity], [1 - self.sensitivity, self.sensitivity]]
        )


@kernel
def _fill_columns(chances: Floats, values: Floats, layout: Indexes, weights: Singles) -> None:
    """Each pool's largest weight is 1, as it is for a single plate."""
    least = np.exp(LEAST_LOG_WEIGHT)
    for row in range(len(values)):
        for pool in range(len(layout) - 1):
            outcome, counts, most = int(values[row, pool]), layout[pool + 1] - layout[pool], 0.0
            for k in range(counts):
                most = max(most, chances[k, outcome])
            for k in range(counts):
                weight = chances[k, outcome] / most
                weights[row, layout[pool] + k] = weight if weight > least else 0.0


@kernel
def _between(table: Flags, values: Floats, counts: Floats) -> Floats:
    """The table at each outcome and fractional count, by a straight line between its rows."""
    found, last = np.empty(len(values)), len(table) - 1
    for place, count in enumerate(counts):
        below, outcome = int(count), int(values[place])
        lower, upper = table[min(below, last), outcome], table[min(below + 1, last), outcome]
        found[place] = (1 - (count - below)) * lower + (count - below) * upper
    return found


class _Tables(NamedTuple):
    chances: Floats
    logs: Floats
    unusual: Flags
    noiseless: bool


@lru_cache(maxsize=16)
def _tables(assay: DiscreteAssay) -> _Tables:
    matrix = assay.confusion()
    outcome = matrix.argmax(axis=1)
    in_ranges = np.count_nonzero(np.diff(outcome)) + 1 == np.unique(outcome).size
    with np.errstate(divide="ignore"):
        logs = np.log(matrix)
    # A count that an outcome rules out is never the pool's, though the mean count may be near it.
    unusual = (logs < logs.max(axis=1, keepdims=True) - np.log(2)) & (matrix > 0)
    noiseless = bool(np.count_nonzero(matrix) == len(matrix) and in_ranges)
    return _Tables(matrix, logs, unusual, noiseless)
