"""The `bp` decoder."""

from typing import Literal

from app.engine.propagation.lane_bp import fits_lanes
from app.engine.solvers.decoder import TYPICAL_ITERATIONS, Iterative, Opened, Workload
from app.engine.solvers.solution import Part, Solution, Status
from app.engine.solvers.solve import accept, leave_at_priors, propagate, soft_status


class PoolByPool(Iterative):
    """The decoders that run layered BP on what the opening leaves."""

    reads = ("count", "weights", "loads")

    def finish(self, plate: Opened, solution: Solution) -> Status:
        if not plate.unsettled:
            return solution.proved_status()
        part = plate.open_part()
        if not part.has_pools:
            return leave_at_priors(part, solution)
        return self.settle(part, plate, solution)

    def settle(self, part: Part, plate: Opened, solution: Solution) -> Status:
        return accept(part, propagate(part, self, plate, solution), solution)

    def trial_cost(self, work: Workload) -> float:
        if not fits_lanes(work.design):
            return super().trial_cost(work)
        iterations = min(self.max_iterations, TYPICAL_ITERATIONS)
        return 2e-7 + iterations * work.lane_iteration_seconds + work.weighing_seconds


class Bp(PoolByPool):
    """Peeling, then belief propagation pool by pool."""

    name: Literal["bp"] = "bp"

    def finish(self, plate: Opened, solution: Solution) -> Status:
        # Where peeling settled nothing, a first pass that is already run is the whole answer.
        beliefs, is_whole = plate.head_start, plate.unsettled == len(plate.states)
        if (
            beliefs
            and is_whole
            and not solution.noiseless
            and plate.problem.evidence.log_weights.any()
        ):
            solution.posteriors, solution.iterations = beliefs.posteriors, beliefs.iterations
            return soft_status(beliefs.settled, solution)
        return super().finish(plate, solution)
