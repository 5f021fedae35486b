"""The `confusion` assay."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from app.engine.core.arrays import Flags, Floats
from app.engine.core.options import Probability, Shown
from app.engine.evidence.discrete import DiscreteAssay
from app.engine.evidence.readings import Outcome, read_whole_number
from app.errors import quote

_Row = Annotated[tuple[Probability, ...], Field(min_length=1, max_length=1025)]


class ConfusionAssay(DiscreteAssay):
    """A pool with s positive samples gives the grade t with probability `matrix[s][t]`."""

    title = "Graded, by a confusion matrix"
    outcomes_are = "graded results"
    cell = "whole"

    kind: Literal["confusion"] = "confusion"
    matrix: Annotated[tuple[_Row, ...], Shown("Confusion matrix", "matrix")] = Field(
        min_length=1, max_length=1025, description="Counts past the last row use that row."
    )

    @model_validator(mode="after")
    def _rows_are_distributions(self) -> Self:
        for count, row in enumerate(self.matrix):
            if len(row) != len(self.matrix[0]):
                raise ValueError(
                    f"matrix row {count} has {len(row)} entries, "
                    f"but row 0 has {len(self.matrix[0])}"
                )
            if abs(math.fsum(row) - 1) > 1e-6:
                raise ValueError(f"matrix row {count} sums to {math.fsum(row):.9g}, not 1")
        return self

    def read(self, outcome: Outcome, pool_size: int) -> float:
        column = read_whole_number(outcome, "outcome")
        if column >= len(self.matrix[0]):
            raise ValueError(
                f"the grade {quote(outcome)} is past the confusion matrix's last column, "
                f"{len(self.matrix[0]) - 1}"
            )
        return column

    def positive(self, values: Floats) -> Flags:
        clean, defective = self.confusion()[[0, min(1, len(self.matrix) - 1)]]
        columns = values.astype(np.intp)
        return np.asarray((defective[columns] > clean[columns]) | (clean[columns] == 0))

    def confusion(self) -> Floats:
        return np.array(self.matrix, np.float64)
