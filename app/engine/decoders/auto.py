"""The `auto` decoder."""

from typing import Literal

from app.engine.decoders.bp import PoolByPool
from app.engine.propagation.lane_bp import fits_lanes
from app.engine.solvers.counting import search_on
from app.engine.solvers.decoder import SEARCH_STEP_SECONDS, Iterative, Opened, Searching, Workload
from app.engine.solvers.enumeration import LARGEST_ENUMERATED, enumerate_parts
from app.engine.solvers.explanations import FEW_POSITIVES
from app.engine.solvers.noisy import refine
from app.engine.solvers.solution import QUICK_STEPS, Part, Solution, Status
from app.engine.solvers.solve import SMALL_PLATE_STEPS, is_counting, propagate, soft_status

_TYPICAL_PREVALENCE = 0.1


class Auto(PoolByPool, Searching):
    """`bp`, plus exact search as far as the budget goes."""

    name: Literal["auto"] = "auto"

    def opening_steps(self) -> int:
        return min(self.search_budget, QUICK_STEPS)

    def settle(self, part: Part, plate: Opened, solution: Solution) -> Status:
        if not self.search_budget:
            return super().settle(part, plate, solution)
        if not is_counting(part.problem, solution):
            small = len(part.items) <= LARGEST_ENUMERATED
            steps = SMALL_PLATE_STEPS if small else self.search_budget
            found, possible, _ = enumerate_parts(part.problem, steps)
            if not possible:
                return "inconsistent"
            if (left := solution.take(part, found)) is None:
                return solution.proved_status()
            part = left
        if is_counting(part.problem, solution):
            beliefs = propagate(part, self, plate, solution)
            return search_on(part, beliefs, self, plate.thorough, solution)
        return soft_status(refine(part, self, plate, solution), solution)

    def trial_cost(self, work: Workload) -> float:
        if not work.exact and work.terms > 2 * work.design.n_pairs:
            # Graded readings take a run of BP for each positive, or for a few of many.
            run = Iterative.trial_cost(self, work)
            runs = min(_TYPICAL_PREVALENCE * work.design.n_items, FEW_POSITIVES)
            return run + min(runs * run, 2 * SEARCH_STEP_SECONDS * self.search_budget)
        # Most plates of counts are settled on the lanes, and the few that are not cost the rest.
        solvers = work.plate_seconds * (1 if work.exact else 4)
        return super().trial_cost(work) + (solvers if fits_lanes(work.design) else 0.0)

    def worst_cost(self, work: Workload) -> float:
        return 2 * super().worst_cost(work) + 2 * SEARCH_STEP_SECONDS * self.search_budget
