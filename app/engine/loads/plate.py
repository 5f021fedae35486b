"""A plate of Cts, read as loads."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from app.engine.core.arrays import Floats
from app.engine.design import Design
from app.engine.evidence.assay import WeighedPlate
from app.engine.evidence.misfits import FEW_POOLS, are_too_many, fits_nothing, give_up
from app.engine.evidence.readings import Readings
from app.engine.evidence.suspects import ranked
from app.engine.loads.levels import FINEST_STEP, Levels, Likelihoods
from app.engine.loads.pool_update import MOST_ODDS
from app.engine.loads.propagation import Beliefs, propagate
from app.engine.loads.well import WellModel
from app.engine.solvers.decoder import BaseDecoder, Iterative, Searching
from app.engine.solvers.solution import Solution
from app.findings import Finding, stop

_ESTIMATE_ROUNDS, _ESTIMATE_PASSES = 3, 10
# What a plate may spend on the finest levels: about 0.15 s, and more for a very large design.
_ADDITIONS, _ADDITIONS_PER_PAIR = 150_000, 50


def prior_odds(logits: Floats) -> Floats:
    return np.asarray(np.minimum(np.exp(logits), MOST_ODDS))


def limits_of(decoder: BaseDecoder) -> tuple[int, float, int]:
    """As `propagate` takes them."""
    assert isinstance(decoder, Iterative)
    budget = decoder.search_budget if isinstance(decoder, Searching) else 0
    return decoder.max_iterations, float(decoder.damping), budget


@dataclass
class LoadSolution(Solution):
    cts: Floats = field(kw_only=True)


@dataclass
class LoadPlate(WeighedPlate):
    design: Design
    readings: Readings
    wild_pools: list[int]
    well: WellModel
    levels: Levels
    likelihoods: Likelihoods
    coarse: Callable[[], "LoadPlate"] | None  # the same plate on the coarsest levels

    def estimate_prevalence(self) -> float:
        """From the share of silent wells, and then from the posteriors that the estimate gives."""
        design, values = self.design, self.readings.values
        tested = np.unique(
            design.pool_items[np.repeat(self.likelihoods.kinds > 0, design.pool_sizes)]
        )
        size = design.pool_sizes[self.readings.pools()].mean() if len(values) else 1.0
        silent = (np.count_nonzero(values == 0) + 0.5) / (len(values) + 1)
        prevalence = 1 - silent ** (1 / max(size, 1.0))
        for _ in range(_ESTIMATE_ROUNDS):
            odds = np.full(design.n_items, prevalence / (1 - prevalence))
            posteriors = self._propagate(odds, (_ESTIMATE_PASSES, 0.0, 0)).posteriors
            prevalence = (posteriors[tested].sum() + 0.5) / (len(tested) + 1)
        return float(prevalence)

    def solve(self, logits: Floats, decoder: BaseDecoder) -> LoadSolution:
        beliefs = self._propagate(prior_odds(logits), limits_of(decoder))
        posteriors, certain = beliefs.posteriors, np.isinf(logits)
        posteriors[certain] = logits[certain] > 0
        loads = np.log2(self.levels.copies[0]) + self.levels.step * beliefs.levels
        solution = LoadSolution(
            posteriors,
            certain,
            noiseless=False,
            status="probable" if beliefs.settled else "unresolved",
            exact=False,
            iterations=beliefs.passes,
            suspects=ranked(beliefs.misfits, 0.5),
            cts=self.well.one_copy_ct - loads / self.well.gain,
        )
        if doubt := self._doubt(len(solution.suspects) + len(self.wild_pools)):
            give_up(solution, doubt)
        return solution

    def estimated_cts(self, solution: Solution) -> Floats:
        assert isinstance(solution, LoadSolution)
        return solution.cts.copy()

    def _propagate(self, odds: Floats, limits: tuple[int, float, int]) -> Beliefs:
        """Fine levels cost up to 16 times as much, and gain little on a plate that is crowded or
        fits nothing. So a plate that takes long on them moves to coarse ones for good.
        """
        additions = max(_ADDITIONS, _ADDITIONS_PER_PAIR * self.design.n_pairs)
        allowed = additions * (self.levels.step / FINEST_STEP) ** 2 if self.coarse else math.inf
        beliefs = propagate(self.design.graph, self.levels, self.likelihoods, odds, limits, allowed)
        if self.coarse and beliefs.cut_short:
            coarse = self.coarse()
            self.levels, self.likelihoods, self.coarse = coarse.levels, coarse.likelihoods, None
            return self._propagate(odds, limits)
        return beliefs

    def _doubt(self, misfits: int) -> Finding | None:
        """A reason to think that the plate is not what the assay describes."""
        start, values = self.readings
        expected = max(self.well.dropout, self.well.stray) * len(values)
        if misfits >= FEW_POOLS and are_too_many(misfits, np.count_nonzero(values), expected):
            return fits_nothing(misfits, "one_copy_ct, sigma and efficiency")
        pooled = values[(self.design.pool_sizes > 1).repeat(start[1:] - start[:-1])]
        if len(pooled) >= FEW_POOLS and pooled.all():
            return stop(
                "every_pool_amplified",
                "Every pool amplified. The plate may be contaminated, these may be a control's "
                "Cts, or there are too many positives for these pools.",
            )
        return None
