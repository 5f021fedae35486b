"""The `qpcr` assay: a Ct read as a load."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from app.engine.core.arrays import Flags, Floats
from app.engine.core.options import Real, Shown
from app.engine.design import Design
from app.engine.evidence.assay import BaseAssay
from app.engine.evidence.draws import Trials
from app.engine.evidence.readings import Outcome, Readings, read_ct
from app.engine.loads.law import Loads, NormalLoads, positive_before
from app.engine.loads.levels import COARSEST_STEP, Levels, levels_of, step_for, weigh_levels
from app.engine.loads.plate import LoadPlate
from app.engine.loads.well import WellModel, read_wells
from app.engine.solvers.decoder import BaseDecoder, Iterative, Searching
from app.errors import TooLarge

# A Ct before the first of these, or this far past one copy's, is no measurement of a load.
_EARLIEST_CT, _LATE_CYCLES = 5.0, 7.0
# Messages hold a number for each pair and level. Past the first, the levels are made coarser.
_ROOMY, _MOST_NUMBERS = 2**23, 2**26
_PAIR_SECONDS = 1e-7  # to update one pair, with 64 levels

_Rate = Annotated[Real, Field(ge=0, le=0.5)]


class QpcrAssay(BaseAssay):
    """The result is a qPCR cycle threshold, which measures the pool's load."""

    title = "Ct value, read as a load (qPCR)"
    outcomes_are = "Ct values"
    cell = "ct"
    evidence = "loads"

    kind: Literal["qpcr"] = "qpcr"
    one_copy_ct: Annotated[Real, Shown("Ct of one copy")] = Field(
        default=38,
        ge=15,
        le=100,
        description="The Ct of a well in which one copy amplifies. It is usually earlier than the "
        "standard curve's intercept, since not every nominal copy amplifies.",
    )
    sigma: Annotated[Real, Shown("Spread of replicates")] = Field(
        default=0.4, gt=0, le=5, description="The SD of replicate Cts at high loads, in cycles."
    )
    efficiency: Annotated[Real, Shown("Efficiency")] = Field(
        default=1.0, ge=0.5, le=1.2, description="At 1, the product doubles in each cycle."
    )
    dropout: Annotated[_Rate, Shown("Failed wells", "percent")] = Field(
        default=0.005, description="The chance that a well fails, whatever it holds."
    )
    stray: Annotated[_Rate, Shown("Stray signals", "percent")] = Field(
        default=0.005, description="The chance that a well gives a late signal of its own."
    )
    loads: Annotated[Loads, Shown("Cts of positive samples", "loads")] = Field(
        default=NormalLoads(),
        description="The Cts of single positive samples: `mean` and `sd`, or the lab's own `cts`.",
    )
    cutoff: Annotated[Annotated[Real, Field(gt=0)] | None, Shown("Ct cut-off")] = Field(
        default=None,
        description="A Ct at or past this counts as no amplification, and a sample that would "
        "read so alone counts as negative.",
    )
    # Left out of a dump at their defaults, so that ids and cache keys are as they were released.
    pool_offset: Annotated[Real, Shown("Extra cycles in a pool")] = Field(
        default=0,
        ge=-15,
        le=15,
        description="Cycles that a pool reads later than dilution alone would make it. "
        "It may be negative.",
        exclude_if=lambda offset: offset == 0,
    )
    single_sigma: Annotated[
        Annotated[Real, Field(gt=0, le=5)] | None, Shown("Spread of single tests")
    ] = Field(
        default=None,
        description="The SD of a sample's own test around what its pools imply, in cycles. "
        "If it is left out, it is `sigma`.",
        exclude_if=lambda sigma: sigma is None,
    )

    @model_validator(mode="after")
    def _loads_can_be_seen(self) -> Self:
        self.loads.check(self.one_copy_ct)
        return self

    @property
    def well(self) -> WellModel:
        gain, cutoff = math.log2(1 + self.efficiency), self.cutoff or math.inf
        numbers = self.one_copy_ct, gain, self.sigma, self.dropout, self.stray, cutoff
        by_size = self.single_sigma or self.sigma, 2 ** (-self.pool_offset * gain)
        return WellModel(*map(float, numbers + by_size))

    def read(self, outcome: Outcome, pool_size: int) -> float:
        ct = read_ct(outcome)
        return ct if self.is_signal(ct) else 0.0

    def is_signal(self, outcome: float) -> bool:
        return 0 < outcome < (self.cutoff or math.inf)

    def is_wild(self, cts: Floats) -> Flags:
        latest = self.one_copy_ct + _LATE_CYCLES + 2 * max(self.sigma, self.single_sigma or 0)
        return (cts > 0) & ((cts < _EARLIEST_CT) | (cts > latest))

    def weigh(self, design: Design, readings: Readings) -> LoadPlate:
        wild_pools = []
        if (wild := self.is_wild(readings.values)).any():
            wild_pools = np.unique(readings.pools()[wild]).tolist()
            readings = readings.without(wild)
        return self._plate(design, readings, wild_pools, self._levels(design))

    def _plate(
        self, design: Design, readings: Readings, wild: list[int], levels: Levels
    ) -> LoadPlate:
        well = self.well
        likelihoods = weigh_levels(well, levels, readings, design.pool_sizes)

        def coarse() -> LoadPlate:
            return self._plate(design, readings, wild, levels_of(well, self.loads, COARSEST_STEP))

        is_fine = levels.step < COARSEST_STEP
        return LoadPlate(
            design, readings, wild, well, levels, likelihoods, coarse if is_fine else None
        )

    def copies_in_a_well(self, cts: Floats) -> Floats:
        """With a cutoff, in units of the least that is read before it."""
        faintest = min(self.one_copy_ct, self.cutoff or math.inf) - self.pool_offset
        return np.exp2((faintest - np.nan_to_num(cts, nan=0.0)) * self.well.gain)

    def sample_cts(self, trials: Trials) -> Floats:
        """With no noise. Infinite if clean."""
        defective = trials.defectives()
        cts = np.full(defective.shape, np.inf)
        before = positive_before(self.cutoff or math.inf, self.loads, self.one_copy_ct)
        fractions = trials.item_fractions()[defective]
        cts[defective] = self.loads.quantiles(fractions, self.one_copy_ct, before)
        return cts

    def draw(self, trials: Trials) -> Floats:
        well, design = self.well, trials.design
        copies = np.exp2((well.one_copy_ct - self.sample_cts(trials)) * well.gain)
        return read_wells(well, trials.pool_sums(copies), design.pool_sizes, trials.fractions(5))

    def channel(self, largest_pool: int) -> Floats:
        return np.eye(2)[np.minimum(np.arange(largest_pool + 1), 1)]

    def bits_in_a_signal(self) -> float:
        strongest, weakest = self.loads.span(self.one_copy_ct)
        return math.log2(
            1 + (weakest - strongest + 10) / (self.sigma * math.sqrt(2 * math.pi * math.e))
        )

    def trial_cost(self, design: Design, decoder: BaseDecoder) -> float:
        return 1e-4 + (16 if isinstance(decoder, Searching) else 6) * self._pass_cost(design)

    def worst_cost(self, design: Design, decoder: BaseDecoder) -> float:
        assert isinstance(decoder, Iterative)
        passes = 30.0 + decoder.max_iterations
        if isinstance(decoder, Searching):
            passes += min(decoder.search_budget / design.n_pairs, 12 * design.n_items)
        return 1e-3 + passes * self._pass_cost(design) * math.log2(2 + design.largest_pool)

    def _pass_cost(self, design: Design) -> float:
        levels, degrees = self._levels(design), design.pools_per_item.astype(np.float64)
        pairs = design.n_pairs * COARSEST_STEP / levels.step + degrees @ degrees / 8
        return float(_PAIR_SECONDS * pairs * len(levels.copies) / 64)

    def _levels(self, design: Design) -> Levels:
        well = self.well
        levels = levels_of(well, self.loads, step_for(well))
        while design.n_pairs * len(levels.copies) > _ROOMY and levels.step < COARSEST_STEP:
            levels = levels_of(well, self.loads, 2 * levels.step)
        if design.n_pairs > (most := _MOST_NUMBERS // len(levels.copies)):
            raise TooLarge(
                f"{design.n_pairs} sample-pool pairs are more than the qpcr assay can decode as "
                f"one plate, which is {most}; split the design, or use the ct assay"
            )
        return levels
