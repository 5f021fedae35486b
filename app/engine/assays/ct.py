"""The `ct` assay: a Ct reduced to positive or negative."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.engine.core.options import Real, Shown
from app.engine.design import Design
from app.engine.evidence.assay import WeighedPlate
from app.engine.evidence.discrete import ThresholdAssay
from app.engine.evidence.readings import Outcome, PoolResult, outcomes_in, read_ct
from app.engine.solvers.solution import Solution
from app.findings import Finding, check

_RARE = 0.25  # late signals, as a share of the other pools that are not positive


class CtAssay(ThresholdAssay):
    """The result is a qPCR cycle threshold, positive when 0 < Ct < `cutoff`."""

    title = "Ct value (qPCR)"
    outcomes_are = "Ct values"
    cell = "ct"

    kind: Literal["ct"] = "ct"
    cutoff: Annotated[Real, Shown("Ct cut-off")] = Field(
        gt=0, description="A Ct at or above this is negative."
    )

    def read(self, outcome: Outcome, pool_size: int) -> float:
        return float(self.is_signal(read_ct(outcome)))

    def is_signal(self, outcome: float) -> bool:
        return 0 < outcome < self.cutoff

    def cautions(
        self, design: Design, results: list[PoolResult], plate: WeighedPlate, solution: Solution
    ) -> Iterator[Finding]:
        """Dilution can push all of a weak positive's pools past the cutoff."""
        cts = [[read_ct(outcome) for outcome in outcomes_in(result)] for result in results]
        earliest = np.array([min(filter(None, tests), default=0.0) for tests in cts])
        late = earliest >= self.cutoff
        if not late.any():
            return
        silent = (earliest == 0) & np.array([bool(tests) for tests in cts])
        own_late, own_silent, own_early = (
            np.bincount(design.pool_items, np.repeat(pools, design.pool_sizes), design.n_items)
            for pools in (late, silent, (earliest > 0) & ~late)
        )
        other_late = late.sum() - own_late
        weak = (own_silent == 0) & (own_late >= np.maximum(own_early, 1))
        weak &= other_late <= _RARE * (other_late + silent.sum())
        weak &= (solution.posteriors <= 0.5) & ~np.isin(
            np.arange(design.n_items), plate.design.pool_items[design.n_pairs :]
        )
        if items := np.flatnonzero(weak).tolist():
            yield check(
                "late_pools",
                f"Every pool of {design.name_items(items)} amplified after the cutoff, which is "
                "rare on this plate. A weak positive does that, so test it alone, or decode with "
                "the qpcr assay.",
                samples=map(design.item_name, items),
            )
