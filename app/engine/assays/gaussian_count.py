"""The `gaussian_count` assay."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.engine.core.arrays import Floats, Indexes
from app.engine.core.options import Real, Shown
from app.engine.design import Design
from app.engine.evidence.draws import Trials, normal
from app.engine.evidence.readings import Outcome, Readings, read_number
from app.engine.evidence.weights import WeightedAssay

_SUSPECT_SIGMAS = 4.0
_WILD_SIGMAS = 8.0


class GaussianCountAssay(WeightedAssay):
    """The result is the number of positive samples, plus Gaussian noise."""

    title = "Count with noise"
    outcomes_are = "noisy counts"
    cell = "number"
    weighing_seconds = 3e-8

    kind: Literal["gaussian_count"] = "gaussian_count"
    sigma: Annotated[Real, Shown("Noise")] = Field(
        ge=1e-6, le=1e6, description="The noise's standard deviation, in samples."
    )

    def read(self, outcome: Outcome, pool_size: int) -> float:
        return read_number(outcome, "reading")

    def log_likelihood(self, values: Floats, counts: Indexes) -> Floats:
        return -0.5 * ((values - counts) / self.sigma) ** 2

    def misfit(self, values: Floats, expected: Floats) -> Floats:
        return 0.5 * np.abs(values - expected) / (_SUSPECT_SIGMAS * self.sigma)

    def without_wild(self, design: Design, readings: Readings) -> tuple[Readings, list[int]]:
        """Taken at its word, a reading far outside its pool's range overrules all other pools."""
        pools = readings.pools()
        outside = np.maximum(-readings.values, readings.values - design.pool_sizes[pools])
        wild = outside > max(_WILD_SIGMAS * self.sigma, 1.0)
        worst_first = pools[wild][np.argsort(-outside[wild], kind="stable")]
        return readings.without(wild), list(dict.fromkeys(worst_first.tolist()))

    def draw(self, trials: Trials) -> Floats:
        return trials.counts + self.sigma * normal(trials.fractions(2))

    def channel(self, largest_pool: int) -> Floats:
        if self.sigma <= 0.1:
            return np.eye(largest_pool + 1)
        step = max(self.sigma / 2, largest_pool / 4000)
        grid = np.arange(-6 * self.sigma, largest_pool + 6 * self.sigma, step)
        density = np.exp(-0.5 * ((grid - np.arange(largest_pool + 1)[:, None]) / self.sigma) ** 2)
        return np.asarray(density / density.sum(axis=1, keepdims=True))
