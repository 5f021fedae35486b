"""The length of each trial's retest list, for a sweep in one round."""

import numpy as np

from app.engine.answer import DecodeOptions
from app.engine.core.arrays import Flags, Floats, Totals
from app.engine.core.jit import kernel
from app.engine.decode.plate import policy_of, tests_of
from app.engine.decode.reasons import WORTH_A_TEST, Estimates, Policy, Tests, find_reasons
from app.engine.evidence.readings import Readings
from app.engine.simulate.decoded import Decoded
from app.engine.simulate.experiment import Experiment


def retest_counts(experiment: Experiment, decoded: Decoded) -> Totals:
    design, options = experiment.design, DecodeOptions(experiment.assay)
    tests = tests_of(design, options, design, Readings.one_each(np.zeros(design.n_pools)))
    positive = experiment.assay.positive(np.ascontiguousarray(decoded.values, np.float64))
    beliefs = decoded.posteriors, decoded.certain, decoded.gave_up
    return _count(tests, positive, beliefs, policy_of(options))


@kernel
def _count(
    layout: Tests, positive: Flags, beliefs: tuple[Floats, Flags, Flags], policy: Policy
) -> Totals:
    """Each array has a row for each trial. `layout` lacks only their results."""
    posteriors, certain, gave_up = beliefs
    lengths, none = np.zeros(len(positive), np.int64), np.zeros(certain.shape[1], np.bool_)
    graph, first_later, first_alone, start, _, inhibited, graded = layout
    for row in range(len(lengths)):
        if certain[row].all():  # as most plates of counts are
            continue
        tests = Tests(graph, first_later, first_alone, start, positive[row], inhibited, graded)
        estimates = Estimates(posteriors[row], certain[row], none, none, gave_up[row])
        for reason in find_reasons(tests, estimates, policy):
            lengths[row] += reason >= WORTH_A_TEST
    return lengths
