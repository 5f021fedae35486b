"""A lab's past positives."""

import numpy as np

from app.engine.loads.law import MOST_RECORDS

FEWEST_POSITIVES = 10  # fewer say less than the default loads do
ENOUGH_POSITIVES = 30


def thinned(cts: list[float]) -> list[float]:
    """As many as an assay can hold, evenly spread by rank."""
    if len(cts) <= MOST_RECORDS:
        return cts
    return list(np.sort(cts)[np.linspace(0, len(cts) - 1, MOST_RECORDS).astype(int)].tolist())
