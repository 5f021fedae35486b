"""The search for a design that meets a lab's target."""

from app.engine.planner.one_round import OneRoundSearch
from app.engine.planner.probes import Lookup, Pending, Plan, Probe, TwoRoundProbe, Waiting
from app.engine.planner.report import Performance, PlanReport, TwoRoundReport
from app.engine.planner.sizing import Rung, Sizing, design_for
from app.engine.planner.spec import PlanSpec
from app.engine.planner.two_rounds import TwoRoundSearch

__all__ = [
    "Pending",
    "Performance",
    "Plan",
    "PlanReport",
    "PlanSpec",
    "Probe",
    "Rung",
    "Sizing",
    "TwoRoundProbe",
    "TwoRoundReport",
    "advance",
    "design_for",
]


def advance(spec: PlanSpec, lookup: Lookup) -> Pending | Plan:
    """The plan, or the probes to run before asking again."""
    try:
        return (OneRoundSearch if spec.rounds == 1 else TwoRoundSearch)(spec, lookup).plan()
    except Waiting as waiting:
        return waiting.pending
