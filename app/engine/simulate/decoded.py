"""What a decode would answer to each simulated trial."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Flags, Floats, Singles, Totals
from app.engine.decode.reasons import even_out
from app.engine.evidence.draws import BLOCK, Trials
from app.engine.evidence.readings import Readings
from app.engine.evidence.weights import CountWeights
from app.engine.propagation.lane_bp import LaneResults
from app.engine.simulate.experiment import Experiment
from app.engine.simulate.load_trials import usual_load_trials
from app.engine.simulate.shortcuts import sift
from app.engine.simulate.trial_lanes import SLICE_SECONDS, lanes_for
from app.engine.solvers.solution import Solution

_PROVED_SECONDS = 2e-4
_POSTERIORS_AT_ONCE = 2**20


class Decoded(NamedTuple):
    """Consecutive trials. Each array has a row for each of them."""

    trials: Trials
    rows: slice  # which of `trials` these are
    values: Floats | Singles  # (trials, pools) as the assay drew them
    posteriors: Floats  # (trials, items)
    certain: Flags  # (trials, items)
    gave_up: Flags  # (trials,)
    iterations: Totals  # (trials,)

    def defective(self) -> Flags:
        """(trials, items) the truth."""
        return self.trials.part(self.rows).defectives()


def decode_trials(experiment: Experiment, first: int, stop: int) -> Iterator[Decoded]:
    """Trials `first` to `stop - 1`, in consecutive slices of bounded work.

    One thing is left out: the search for a proof of a trusted vector, on a large plate of counts.
    """
    design, lanes, size = experiment.design, lanes_for(experiment), BLOCK
    if lanes is not None:
        affordable = SLICE_SECONDS / 4 / experiment.assay.trial_cost(design, experiment.decoder)
        size = min(
            lanes.slice_trials, max(int(min(affordable, _POSTERIORS_AT_ONCE / design.n_items)), 16)
        )
    for trials in in_slices(experiment, first, stop, size):
        values = experiment.assay.draw(trials)
        sifted = sift(experiment, lanes, trials, values)
        posteriors, certain, gave_up, iterations = sifted[:4]
        for row, beliefs in usual_load_trials(experiment, values):
            even_out(beliefs.posteriors)
            posteriors[row], iterations[row] = beliefs.posteriors, beliefs.passes
            gave_up[row], sifted.pending[row] = not beliefs.settled, False
        for rows, solutions in solve_pending(
            experiment, values, sifted.pending, sifted.thorough, sifted.head_starts
        ):
            for row, solution in solutions.items():
                posteriors[row], certain[row] = solution.posteriors, solution.certain
                gave_up[row], iterations[row] = solution.status == "unresolved", solution.iterations
            answers = posteriors[rows], certain[rows], gave_up[rows], iterations[rows]
            yield Decoded(trials, rows, values[rows], *answers)


def in_slices(experiment: Experiment, first: int, stop: int, size: int) -> Iterator[Trials]:
    while first < stop:
        end = min(first + size - ((first + size) % BLOCK if size >= BLOCK else 0), stop)
        yield experiment.trials(first, end)
        first = end


def solve_pending(
    experiment: Experiment,
    values: Floats | Singles,
    pending: Flags,
    thorough: bool = True,
    head_starts: LaneResults | None = None,
) -> Iterator[tuple[slice, dict[int, Solution]]]:
    """Consecutive rows of `values`, with the solutions of those among them that were pending."""
    design, assay, decoder = experiment.design, experiment.assay, experiment.decoder
    logits, worst = experiment.logits(), assay.worst_cost(design, decoder)
    solutions, first, seconds = {}, 0, 0.0
    for row in np.flatnonzero(pending).tolist():
        plate = assay.weigh(design, Readings.one_each(values[row].astype(np.float64)))
        if isinstance(plate, CountWeights):
            head_start = None if head_starts is None else head_starts.beliefs(row)
            solution = plate.solve(logits, decoder, head_start, thorough)
        else:
            solution = plate.solve(logits, decoder)
        even_out(solution.posteriors)
        solutions[row] = solution
        at_once = solution.exact and solution.noiseless and not solution.iterations
        spent = worst * (min(solution.iterations / 100, 1) if assay.evidence == "loads" else 1)
        seconds += _PROVED_SECONDS if at_once else spent
        if seconds >= SLICE_SECONDS:
            yield slice(first, row + 1), solutions
            solutions, first, seconds = {}, row + 1, 0.0
    if first < len(values):
        yield slice(first, len(values)), solutions
