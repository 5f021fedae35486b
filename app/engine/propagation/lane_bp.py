"""Layered belief propagation on many plates of one design, one plate per SIMD lane.

A lane that finishes takes the next plate. A plate's result does not depend on its neighbours.
"""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes, Singles
from app.engine.core.jit import inline, kernel
from app.engine.design import Design
from app.engine.propagation.bp import Beliefs, Schedule
from app.engine.propagation.lane_step import (
    ALL_LANES,
    SLOW,
    WIDE_RANGE,
    Lanes,
    graph_fits,
    level_ties,
    make_lanes,
    step,
)
from app.engine.propagation.simd import FLUSH_DENORMALS, LANES, lane_array, swap_float_mode

_TILE = 256  # rows that stay in the first cache while lane after lane is copied


class LaneResults(NamedTuple):
    odds: Singles  # (plates, items)
    iterations: Indexes  # (plates,)
    finished: Flags  # (plates,) the stop rule was met
    messages: Singles  # (plates, pairs), or with no rows if they are not kept

    def beliefs(self, plate: int) -> Beliefs:
        posteriors = posteriors_of(self.odds[plate])
        return Beliefs(posteriors, int(self.iterations[plate]), bool(self.finished[plate]))


def posteriors_of(odds: Singles) -> Floats:
    finite = np.minimum(odds, np.finfo(np.float32).max).astype(np.float64)
    return np.asarray(finite / (1 + finite))


def fits_lanes(design: Design) -> bool:
    return graph_fits(design.graph)


class LaneDecoder:
    """Holds the lanes' memory for one design.

    Without `weight_start` a plate's evidence is its counts. With it, it is a table of weights, in
    which pool p owns `weight_start[p]` to `weight_start[p + 1]`.
    """

    def __init__(
        self,
        design: Design,
        decoder: Schedule,
        tolerance: float,
        weight_start: Indexes | None,
        odds_range: tuple[float, float] = WIDE_RANGE,
    ) -> None:
        self._lanes = make_lanes(
            design.graph, decoder, tolerance, weight_start, odds_range, lane_array
        )

    def run(
        self, evidence: Singles, prior_odds: Singles, keep_messages: bool = False
    ) -> LaneResults:
        """`evidence` has a row per plate. `prior_odds` has one too, or a single row for all."""
        plates = len(evidence)
        results = LaneResults(
            np.empty((plates, prior_odds.shape[1]), np.float32),
            np.zeros(plates, np.int32),
            np.zeros(plates, np.bool_),
            np.empty((plates * keep_messages, len(self._lanes.layered.messages)), np.float32),
        )
        run_lanes(self._lanes, evidence, prior_odds, results)
        return results


@kernel
def run_lanes(lanes: Lanes, evidence: Singles, prior_odds: Singles, results: LaneResults) -> None:
    beliefs = lanes.layered.beliefs
    float_mode = swap_float_mode(FLUSH_DENORMALS)
    plate_of = np.zeros(LANES, np.int32)
    waiting = active = slow = was_slow = 0
    while True:
        fresh = ALL_LANES & ~active
        for lane in range(LANES):
            if fresh >> lane & 1 and waiting < len(evidence):
                plate_of[lane] = waiting
                waiting += 1
                active |= 1 << lane
        if not active:
            break
        _write_lanes(lanes.evidence, fresh & active, evidence, plate_of)
        _write_lanes(beliefs, fresh & active, prior_odds, plate_of)
        met, ended = step(lanes, active, fresh, slow, was_slow)
        was_slow, slow, was_active = slow, 0, active
        for lane in range(LANES):
            if active >> lane & 1:
                plate = plate_of[lane]
                results.iterations[plate] += 1
                results.finished[plate] = met >> lane & 1
                if ended >> lane & 1 or results.iterations[plate] == lanes.max_iterations:
                    active &= ~(1 << lane)
                elif results.iterations[plate] >= SLOW:
                    slow |= 1 << lane
        _read_lanes(beliefs, was_active & ~active, results.odds, plate_of)
        if len(results.messages):
            _read_lanes(lanes.layered.messages, was_active & ~active, results.messages, plate_of)
    for plate in range(len(evidence) if lanes.tolerance == 0 else 0):
        if not results.finished[plate]:
            level_ties(results.odds[plate])
    swap_float_mode(float_mode)


@inline
def _write_lanes(rows: Singles, chosen: int, plates: Singles, plate_of: Indexes) -> None:
    """Copy in the `chosen` lanes' plates. A single plate serves them all."""
    for first in range(0, len(rows) if chosen else 0, _TILE):
        for lane in range(LANES):
            if chosen >> lane & 1:
                values = plates[min(plate_of[lane], len(plates) - 1)]
                for row in range(np.uint32(first), np.uint32(min(first + _TILE, len(rows)))):
                    rows[row, lane] = values[row]


@inline
def _read_lanes(rows: Singles, chosen: int, plates: Singles, plate_of: Indexes) -> None:
    for first in range(0, len(rows) if chosen else 0, _TILE):
        for lane in range(LANES):
            if chosen >> lane & 1:
                values = plates[plate_of[lane]]
                for row in range(np.uint32(first), np.uint32(min(first + _TILE, len(rows)))):
                    values[row] = rows[row, lane]
