"""Assays whose evidence is a weight for each count of each pool."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes, Singles
from app.engine.core.jit import kernel
from app.engine.decoders import Bp
from app.engine.design import Design, starts
from app.engine.evidence.assay import BaseAssay, WeighedPlate
from app.engine.evidence.misfits import FEW_POOLS, are_too_many, fits_nothing, give_up
from app.engine.evidence.prevalence import estimate_prevalence
from app.engine.evidence.readings import Readings
from app.engine.evidence.suspects import expected_counts, name_miscounts, ranked
from app.engine.propagation.bp import Beliefs
from app.engine.propagation.first_pass import first_passes
from app.engine.propagation.lane_evidence import LEAST_LOG_WEIGHT
from app.engine.propagation.problem import CountEvidence, Problem
from app.engine.solvers.decoder import BaseDecoder, EvidenceKind, Searching, Workload
from app.engine.solvers.solution import Solution
from app.engine.solvers.solve import solve

_WEIGHTS_AT_ONCE = 2**16


class WeightedAssay(BaseAssay):
    """A subclass gives `read`, `log_likelihood`, `misfit`, `draw` and `channel`."""

    evidence: ClassVar[EvidenceKind] = "weights"
    weighing_seconds: ClassVar[float] = 0.0  # for each pair, to make a trial's weights
    # Whether every outcome has an explanation in a pool that shares no item with another.
    explains_any_outcome: ClassVar[bool] = False

    @property
    def noiseless(self) -> bool:
        """Whether each outcome rules counts in or out, and those that it allows are a range."""
        return False

    @property
    def proves(self) -> bool:
        """Whether some outcome rules a count out, so that peeling may settle items."""
        return self.noiseless

    @abstractmethod
    def log_likelihood(self, values: Floats, counts: Indexes) -> Floats:
        """Of each value, given the count beside it."""

    @abstractmethod
    def misfit(self, values: Floats, expected: Floats) -> Floats:
        """Above one half where a value is more likely wrong than right, given that mean count."""

    def has_too_many(self, misfits: Flags, values: Floats, expected: Floats, wild: int) -> Flags:
        """Whether a plate fits nothing. The arrays' last axis runs over its readings."""
        positives = self.positive(values).sum(axis=-1)
        return np.asarray(are_too_many(misfits.sum(axis=-1) + wild, positives, 0.0))

    def tops(self, design: Design, readings: Readings | None = None) -> Indexes:
        """For each pool, the count from which the likelihood stays the same."""
        return design.pool_sizes

    def without_wild(self, design: Design, readings: Readings) -> tuple[Readings, list[int]]:
        """The readings that are possible, and the pools of the others, worst first."""
        return readings, []

    def prevalence_of(self, plate: "CountWeights") -> float:
        return estimate_prevalence(plate.evidence, plate.design.pool_sizes)

    def weigh(self, design: Design, readings: Readings) -> "CountWeights":
        readings, wild = self.without_wild(design, readings)
        return CountWeights(self, design, readings, wild, self.weights(design, readings))

    def weights(self, design: Design, readings: Readings) -> CountEvidence:
        weight_start, values, counts = _spread(readings, self.tops(design, readings))
        terms = self.log_likelihood(values, counts)
        return _gather(readings.start, weight_start, terms, design.pool_sizes)

    def solve_each(
        self, plates: Sequence[tuple[WeighedPlate, Floats]], decoder: BaseDecoder
    ) -> list[Solution]:
        """Most of the time that `bp` takes over a noisy plate is its first pass."""
        if self.noiseless or not isinstance(decoder, Bp):
            return super().solve_each(plates, decoder)
        weighed = cast(Sequence[tuple[CountWeights, Floats]], plates)
        problems = [plate.problem(logits) for plate, logits in weighed]
        starts = first_passes(plates[0][0].design, problems, decoder)
        return [
            plate.solve(logits, decoder, start)
            for (plate, logits), start in zip(weighed, starts, strict=True)
        ]

    def takes_first_pass(self, design: Design, decoder: BaseDecoder) -> bool:
        """Graded outcomes do not if they are noiseless, or if other explanations are sought."""
        if self.evidence == "count" or self.tops(design).max() <= 1:
            return True
        return not (self.noiseless or (isinstance(decoder, Searching) and decoder.search_budget))

    def lane_layout(self, design: Design) -> Indexes | None:
        """Where each pool's weights start in a row for the lanes. None if they read counts."""
        return starts(self.tops(design) + 1)

    def lane_weights(self, values: Floats, layout: Indexes) -> Singles:
        """A row of weights for each row of `values`, which `draw` gave."""
        pools, counts = places_in(layout)
        weights = np.empty((len(values), len(pools)), np.float32)
        step = max(_WEIGHTS_AT_ONCE // len(pools), 1)
        for first in range(0, len(values), step):
            logs = self.log_likelihood(values[first : first + step, pools], counts)
            logs -= np.maximum.reduceat(logs, layout[:-1], axis=1)[:, pools]
            kept = logs > LEAST_LOG_WEIGHT
            weights[first : first + step] = np.exp(np.maximum(logs, LEAST_LOG_WEIGHT)) * kept
        return weights

    def terms(self, design: Design) -> float:
        sizes = design.pool_sizes.astype(np.float64)
        return float(sizes @ np.minimum(sizes, self.tops(design) + 1))

    def workload(self, design: Design) -> Workload:
        weighing = self.weighing_seconds * design.n_pairs
        return Workload(design, self.terms(design), weighing, self.evidence == "count")

    def trial_cost(self, design: Design, decoder: BaseDecoder) -> float:
        return decoder.trial_cost(self.workload(design))

    def worst_cost(self, design: Design, decoder: BaseDecoder) -> float:
        return decoder.worst_cost(self.workload(design))


@dataclass
class CountWeights(WeighedPlate):
    assay: WeightedAssay
    design: Design
    readings: Readings
    wild_pools: list[int]
    evidence: CountEvidence

    def problem(self, logits: Floats) -> Problem:
        return Problem(self.design.graph, self.evidence, logits)

    def estimate_prevalence(self) -> float:
        return self.assay.prevalence_of(self)

    def solve(
        self,
        logits: Floats,
        decoder: BaseDecoder,
        head_start: Beliefs | None = None,
        thorough: bool = True,
    ) -> Solution:
        problem = self.problem(logits)
        solution = solve(problem, decoder, self.assay.noiseless, head_start, thorough)
        if solution.status == "inconsistent":
            name_miscounts(self.design, problem, solution)
        elif not solution.noiseless:
            self._judge_fit(solution)
        return solution

    def suspects(self, logits: Floats, decoder: BaseDecoder, solution: Solution) -> list[int]:
        # This moves no call and takes long, so a simulated trial does without it.
        stuck = solution.noiseless and solution.status == "unresolved" and not solution.doubts
        if stuck and isinstance(decoder, Searching):
            name_miscounts(self.design, self.problem(logits), solution)
        return solution.suspects

    def _judge_fit(self, solution: Solution) -> None:
        assay, design, values = self.assay, self.design, self.readings.values
        pools = self.readings.pools()
        expected = expected_counts(design.graph, solution.posteriors)[pools]
        misfit = assay.misfit(values, expected)
        if (misfits := misfit > 0.5).any():
            scores = np.zeros(design.n_pools)
            np.maximum.at(scores, pools, misfit)
            solution.suspects = ranked(scores, 0.5)
        if (n_pools := len({*solution.suspects, *self.wild_pools})) < FEW_POOLS:
            return
        if assay.explains_any_outcome:  # so that only the prior speaks against a lone pool
            shared = (design.pools_per_item > 1).astype(np.float64)
            misfits &= expected_counts(design.graph, shared)[pools] > 0
        if assay.has_too_many(misfits, values, expected, len(self.wild_pools)):
            give_up(solution, fits_nothing(n_pools, "settings"))


def places_in(layout: Indexes) -> tuple[Indexes, Indexes]:
    """The pool and the count of each weight in a row for the lanes."""
    pools = np.repeat(np.arange(len(layout) - 1, dtype=np.int32), np.diff(layout))
    return pools, np.arange(len(pools), dtype=np.int32) - layout[pools]


@kernel
def _spread(readings: Readings, tops: Indexes) -> tuple[Indexes, Floats, Indexes]:
    """Where each pool's weights start, and each of its values beside each count up to its top."""
    weight_start, total = np.zeros(len(tops) + 1, np.int32), 0
    for pool, top in enumerate(tops):
        tests = readings.start[pool + 1] - readings.start[pool]
        weight_start[pool + 1] = weight_start[pool] + (top + 1 if tests else 1)
        total += tests * (top + 1)
    values, counts, term = np.empty(total), np.empty(total, np.int32), 0
    for pool, top in enumerate(tops):
        for reading in range(readings.start[pool], readings.start[pool + 1]):
            for k in range(top + 1):
                values[term], counts[term] = readings.values[reading], k
                term += 1
    return weight_start, values, counts


@kernel
def _gather(
    start: Indexes, weight_start: Indexes, terms: Floats, pool_sizes: Indexes
) -> CountEvidence:
    n_pools, log_weights, term = len(pool_sizes), np.zeros(weight_start[-1]), 0
    low, high = np.zeros(n_pools, np.int32), np.zeros(n_pools, np.int32)
    for pool in range(n_pools):
        row, top = weight_start[pool], weight_start[pool + 1] - weight_start[pool] - 1
        for _ in range(start[pool], start[pool + 1]):
            for k in range(top + 1):
                log_weights[row + k] += terms[term]
                term += 1
        least, most, best = top + 1, -1, -np.inf
        for k in range(top + 1):
            if log_weights[row + k] > -np.inf:
                least, most, best = min(least, k), k, max(best, log_weights[row + k])
        for k in range(top + 1 if most >= 0 else 0):
            log_weights[row + k] -= best
        low[pool], high[pool] = least, pool_sizes[pool] if most == top else most
    return CountEvidence(weight_start, log_weights, low, high)
