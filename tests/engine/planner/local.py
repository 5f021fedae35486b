"""The planner with no service: its probes run in this process."""

import math
from functools import cache

from app.engine.families import generate
from app.engine.planner import Pending, PlanSpec, advance
from app.engine.simulate import Experiment
from app.jobs.plan import point_of
from tests.engine import kit

design_of = cache(generate)


def plan_here(share=1, **request):
    """The plan, the probes that it ran with their counts, and its progress along the way.

    Only a `share` of each probe's trials is run.
    """
    spec, done, progress = PlanSpec(**request), {}, []
    while isinstance(step := advance(spec, done.get), Pending):
        progress.append(step.progress)
        for probe in step.probes:
            done[probe] = _run(probe, share)
    return step, done, progress


@cache
def _run(probe, share):
    point = point_of(probe)
    rest = point.assay, point.decoder, point.prevalence, point.seed, point.second_round
    return kit.run(Experiment(design_of(point.source), *rest), math.ceil(share * point.max_trials))
