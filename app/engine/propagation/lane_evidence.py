"""Weights in the form that the lanes read: float32, and laid out alike for every plate."""

import math

from app.engine.core.arrays import Indexes, Singles
from app.engine.core.jit import kernel
from app.engine.propagation.problem import CountEvidence, log_weight

LEAST_LOG_WEIGHT = -60.0  # below this a weight is 0, so that a large pool's tail can be skipped


@kernel
def fill_weights(evidence: CountEvidence, layout: Indexes, row: Singles) -> None:
    for pool in range(len(layout) - 1):
        possible = evidence.low[pool] <= evidence.high[pool]
        for k in range(layout[pool + 1] - layout[pool]):
            weight = log_weight(evidence, pool, k) if possible else 0.0
            row[layout[pool] + k] = math.exp(weight) if weight > LEAST_LOG_WEIGHT else 0.0
