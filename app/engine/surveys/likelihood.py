"""A survey's likelihood and its derivatives.

They are functions of the rate −ln(1 − prevalence), in which a pool of m holds no positive with
chance e^(−m · rate). That stays exact at prevalences near 0 and near 1.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from app.engine.core.arrays import Floats
from app.engine.surveys.survey import Survey

_GRID_POINTS = 600


class Derivatives(NamedTuple):
    score: Floats
    information: Floats
    skewness: Floats  # of the score
    bias: Floats  # what Firth's method takes off the score


@dataclass(frozen=True)
class Likelihood:
    sizes: Floats
    tested: Floats
    positive: Floats
    sensitivity: float
    specificity: float

    @classmethod
    def of(cls, survey: Survey) -> Self:
        rows = np.array([(g.size, g.tested, g.positive) for g in survey.pools if g.tested], float)
        sizes, group = np.unique(rows[:, 0], return_inverse=True)
        tested, positive = (np.bincount(group, rows[:, at]).astype(float) for at in (1, 2))
        return cls(sizes, tested, positive, survey.sensitivity, survey.specificity)

    def grid(self) -> Floats:
        """From far less than one positive in the survey, to a positive in every pool."""
        return np.geomspace(1e-6 / (self.sizes @ self.tested), 36 / self.sizes[0], _GRID_POINTS)

    def chances(self, rates: Floats) -> tuple[Floats, Floats, Floats]:
        """By rate and size: of a positive test, of a negative one, and what the rate can move."""
        exponent = np.minimum(np.multiply.outer(rates, self.sizes), 600)
        youden = self.sensitivity + self.specificity - 1
        movable = youden * np.exp(-exponent)
        positive = 1 - self.specificity - youden * np.expm1(-exponent)
        return positive, 1 - self.sensitivity + movable, movable

    def log(self, rates: Floats) -> Floats:
        positive, negative, _ = self.chances(rates)
        return np.log(positive) @ self.positive + np.log(negative) @ (self.tested - self.positive)

    def derivatives(self, rates: Floats) -> Derivatives:
        positive, negative, movable = self.chances(rates)
        weights = self.sizes * (movable / negative) / positive
        surplus = self.positive * negative - (self.tested - self.positive) * positive
        parts = self.tested * weights**2 * positive * negative
        information = parts.sum(axis=-1)
        return Derivatives(
            (weights * surplus).sum(axis=-1),
            information,
            (parts * weights * (negative - positive)).sum(axis=-1) / information**1.5,
            parts @ (self.sizes - 1) / (2 * information),
        )
