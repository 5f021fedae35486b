"""The `binary` assay."""

from typing import Literal

import numpy as np

from app.engine.design import Design
from app.engine.evidence.discrete import ThresholdAssay
from app.engine.evidence.readings import Outcome, PoolResult, Readings
from app.errors import quote


class BinaryAssay(ThresholdAssay):
    """The outcome is positive (1 or true) or negative (0 or false)."""

    title = "Positive or negative"
    outcomes_are = "positives and negatives"
    cell = "binary"

    kind: Literal["binary"] = "binary"

    def read(self, outcome: Outcome, pool_size: int) -> float:
        if isinstance(outcome, str) or outcome not in (0, 1):
            raise ValueError(f"{quote(outcome)} is not a binary result: use 0, 1, false or true")
        return float(outcome)

    def read_plainly(self, outcomes: list[PoolResult], design: Design) -> Readings | None:
        if set(map(type, outcomes)) <= {int, bool, float} and set(outcomes) <= {0, 1}:
            return Readings.one_each(np.array(outcomes, np.float64))
        return None
