"""Runs trials in slices, by the quickest way that scores them as a decode would answer them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.engine.core.arrays import Totals
from app.engine.counts import Counts
from app.engine.decoders import Auto, Bp, Peeling
from app.engine.simulate.calls import bp_sheets, peeling_sheets
from app.engine.simulate.decoded import Decoded, decode_trials
from app.engine.simulate.experiment import Experiment
from app.engine.simulate.hierarchy import hierarchy_trials
from app.engine.simulate.retest_counts import retest_counts
from app.engine.simulate.rounds import work_trials
from app.engine.simulate.scoring import (
    DEFECTIVES,
    FALSE_ALARMS,
    ITERATIONS,
    MISSES,
    RETESTS,
)
from app.engine.simulate.trial_lanes import lanes_for


def simulate(experiment: Experiment, first: int, stop: int) -> Iterator[Counts]:
    """Counts for trials `first` to `stop - 1`, in consecutive slices of bounded work."""
    if (rule := experiment.second_round) and rule.split_size:
        yield from hierarchy_trials(experiment, rule.split_size, first, stop)
        return
    if rule:
        yield from work_trials(experiment, rule, first, stop)
        return
    sheets = _sheets_of_calls(experiment, first, stop)
    if sheets is None:
        for decoded in decode_trials(experiment, first, stop):
            yield score(experiment, decoded)
        return
    for sheet in sheets:
        yield _total(sheet, experiment.design.n_items)


def _sheets_of_calls(experiment: Experiment, first: int, stop: int) -> Iterator[Totals] | None:
    """None if every trial's posteriors are needed."""
    if isinstance(experiment.decoder, Peeling):
        return peeling_sheets(experiment, first, stop)
    lanes = lanes_for(experiment) if isinstance(experiment.decoder, Bp) else None
    return None if lanes is None else bp_sheets(experiment, lanes, first, stop)


def score(experiment: Experiment, decoded: Decoded) -> Counts:
    """The first round's counts."""
    actual, posteriors = decoded.defective(), decoded.posteriors
    sheet, called = np.zeros((len(actual), 5), np.int64), posteriors > 0.5
    sheet[:, DEFECTIVES], sheet[:, ITERATIONS] = actual.sum(axis=1), decoded.iterations
    sheet[:, MISSES] = (actual & ~called).sum(axis=1)
    sheet[:, FALSE_ALARMS] = (called & ~actual).sum(axis=1)
    if isinstance(experiment.decoder, Auto):
        sheet[:, RETESTS] = retest_counts(experiment, decoded)
    return _total(sheet, experiment.design.n_items)


def _total(sheet: Totals, n_items: int) -> Counts:
    errors = sheet[:, MISSES], sheet[:, FALSE_ALARMS], sheet[:, RETESTS]
    counts = Counts.of_trials(n_items, int(sheet[:, DEFECTIVES].sum()), *errors)
    return replace(counts, iterations=int(sheet[:, ITERATIONS].sum()))
