"""A turn of a plan. The search is replayed from the counts, so the job holds nothing else."""

from app.engine.counts import Counts
from app.engine.design import Design
from app.engine.planner import (
    Pending,
    Plan,
    PlanSpec,
    Probe,
    TwoRoundProbe,
    TwoRoundReport,
    advance,
)
from app.engine.planner.report import Alternative
from app.jobs.plan import PlanResult, name_of, point_of
from worker.designs import obtain_design
from worker.simulation import run_points
from worker.turn import Turn


def advance_plan(turn: Turn) -> float | str:
    spec = PlanSpec.model_validate_json(turn.job.spec)
    totals: dict[str, Counts] = {}

    def lookup(probe: Probe | TwoRoundProbe) -> Counts | None:
        counts = totals.get(name_of(probe), Counts())
        return counts if point_of(probe).stop_reason(counts) else None

    while True:
        totals = turn.job.totals()
        state = advance(spec, lookup)
        if not isinstance(state, Pending):
            return _conclude(turn, spec, state)
        points = {name_of(probe): point_of(probe) for probe in state.probes}
        while run_points(turn, points, totals):
            pass
        # Probes are short and come one after another, so the next is usually moments away.
        if turn.over or not (all(map(lookup, state.probes)) or turn.linger()):
            return state.progress


def _conclude(turn: Turn, spec: PlanSpec, plan: Plan) -> float | str:
    report, names = plan.report, {plan.recipe: spec.name} if plan.recipe else {}
    stored: list[Alternative] = []
    if isinstance(report, TwoRoundReport):
        stored = [each for each in report.alternatives if isinstance(each, Alternative)]
        others = {a.generate: spec.name and f"{spec.name[:85]}: {a.scheme}" for a in stored}
        names = others | names
    designs = {recipe: obtain_design(turn, recipe) for recipe in names}
    with turn.lease("the chosen designs") as held:
        if not held or not all(designs.values()):
            return 0.0
        ids = {r: _store(turn, spec, design, names[r]) for r, design in designs.items() if design}
    if not isinstance(report, TwoRoundReport):
        return PlanResult(**dict(report), design_id=ids.get(report.generate)).model_dump_json()
    for each in (report, *stored):
        each.design_id = ids[each.generate]
    return report.model_dump_json()


def _store(turn: Turn, spec: PlanSpec, design: Design, name: str | None) -> str:
    # Labelled items are for people, who would misread pools that count from 0.
    pools = spec.items and [f"P{number + 1}" for number in range(design.n_pools)]
    labelled = Design.from_pools(design.pools(), design.n_items, spec.items, pools)
    return turn.store.designs.put(labelled, name, planned=True)[0].id
