"""The rule, the same for every assay, by which a plate is not what its assay describes."""

from typing import Any

import numpy as np

from app.engine.solvers.solution import Solution
from app.findings import Finding, stop

FEW_POOLS = 4  # fewer than this, all positive or all at odds, happen by chance
_SHARE_OF_POSITIVES = 0.3
_GUESS = 0.05  # a guess is no surer than this


def are_too_many(misfits: Any, positives: Any, expected: Any) -> Any:
    """Each is a number of pools, or an array with one for each plate.

    `expected` is how many misfits the assay's own error rates would give. Chance takes a plate so
    far past that number about once in 10,000 times.
    """
    by_chance = expected + 5 * np.sqrt(expected) + 1
    return (misfits >= np.maximum(FEW_POOLS, by_chance)) & (
        misfits >= _SHARE_OF_POSITIVES * positives
    )


def fits_nothing(misfits: int, settings: str) -> Finding:
    return stop(
        "plate_fits_nothing",
        f"The results of {misfits} pools fit no set of positive samples. Check that the design is "
        f"this plate's, and check the assay's {settings}.",
    )


def give_up(solution: Solution, reason: Finding) -> None:
    """The posteriors rest on an assay that does not hold, so none is left sure."""
    guesses = np.clip(solution.posteriors, _GUESS, 1 - _GUESS)
    solution.posteriors = np.where(solution.certain, solution.posteriors, guesses)
    solution.status, solution.exact = "unresolved", False
    solution.doubts.append(reason)
