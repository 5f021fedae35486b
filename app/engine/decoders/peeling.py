"""The `peeling` decoder: the opening, and nothing more."""

from typing import Literal

from app.engine.solvers.decoder import BaseDecoder, Opened, Workload
from app.engine.solvers.solution import Solution, Status
from app.engine.solvers.solve import leave_at_priors


class Peeling(BaseDecoder):
    """Logic alone, with no probabilities. It is a baseline, for exact counts only."""

    reads = ("count",)

    name: Literal["peeling"] = "peeling"

    def finish(self, plate: Opened, solution: Solution) -> Status:
        if not plate.unsettled:
            return solution.proved_status()
        return leave_at_priors(plate.open_part(), solution)

    def trial_cost(self, work: Workload) -> float:
        return 5e-8 + 3e-10 * (work.design.n_pairs + work.design.n_items)
