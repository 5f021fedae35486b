"""Released module paths that have moved. Programs that import them keep working."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Under `app`.
MOVED = {
    "api.access": "api.server.access",
    "api.answers": "api.decodes.answers",
    "api.decode": "api.decodes.routes",
    "api.decoding": "api.decodes.placement",
    "api.deputies": "api.request_processes",
    "api.deputies.deputy": "api.request_processes.child",
    "api.deputies.handover": "api.request_processes.handover",
    "api.deputies.line": "api.request_processes.channel",
    "api.deputies.pool": "api.request_processes.pool",
    "api.design_input": "api.designs.request",
    "api.fields": "api.bodies.fields",
    "api.file_bodies": "api.bodies.uploads",
    "api.gate": "api.server.gate",
    "api.openapi": "api.server.openapi",
    "api.paging": "api.bodies.paging",
    "api.problems": "api.server.problems",
    "api.queued_decodes": "api.decodes.queued",
    "api.runs.desk": "api.runs.recorder",
    "api.status": "api.server.status",
    "api.sweep_input": "api.sweeps.request",
    "api.validation": "api.server.validation",
    "cli.embedded.ballast": "cli.embedded.disk_reserve",
    "engine.arrays": "engine.core.arrays",
    "engine.decode.retest_list": "engine.decode.reasons",
    "engine.decode.retests": "engine.decode.follow_ups",
    "engine.graphs": "engine.families",
    "engine.graphs.patterns": "engine.families.patterns",
    "engine.graphs.rewiring": "engine.families.rewiring",
    "engine.jit": "engine.core.jit",
    "engine.options": "engine.core.options",
    "engine.planning": "engine.planner",
    "engine.planning.report": "engine.planner.report",
    "engine.planning.spec": "engine.planner.spec",
    "engine.planning.summary": "engine.planner.summary",
    "engine.planning.yardsticks": "engine.planner.yardsticks",
    "engine.plates": "engine.decode",
    "engine.plates.plate": "engine.decode.plate",
    "engine.plates.prevalence": "engine.evidence.prevalence",
    "engine.plates.priors": "engine.decode.priors",
    "engine.plates.suspects": "engine.evidence.suspects",
    "engine.plates.verdict": "engine.decode.verdict",
    "engine.problem": "engine.propagation.problem",
    "engine.quality": "engine.families.quality",
    "engine.randomness": "engine.core.randomness",
    "engine.solvers.basins": "engine.solvers.explanations",
    "engine.simulate.second_round": "engine.simulate.rounds",
    "engine.trials": "engine.simulate",
    "engine.trials.draws": "engine.evidence.draws",
    "engine.trials.scoring": "engine.simulate.scoring",
    "engine.wording": "engine.core.wording",
    "files.decode_options": "files.parameters.decode",
    "files.delimited": "files.tables.delimited",
    "files.designs.parts.leftovers": "files.designs.parts.other_columns",
    "files.designs.parts.strays": "files.designs.parts.non_members",
    "files.headings": "files.cells.headings",
    "files.labels": "files.cells.labels",
    "files.plot": "files.reports.sweep_plot",
    "files.problems": "files.cells.problems",
    "files.report": "files.reports.plate",
    "files.results.bare": "files.results.layouts.bare",
    "files.results.by_name": "files.results.pools.by_name",
    "files.results.by_well": "files.results.pools.by_well",
    "files.results.columns": "files.results.headed.columns",
    "files.results.controls": "files.results.pools.controls",
    "files.results.grid": "files.results.layouts.grid",
    "files.results.layouts.asides": "files.results.layouts.other_rows",
    "files.results.lone": "files.results.layouts.lone",
    "files.results.matching": "files.results.pools.matching",
    "files.results.outcomes": "files.results.pools.outcomes",
    "files.results.repeats": "files.results.pools.repeats",
    "files.results.tabular": "files.results.headed.tabular",
    "files.results.values": "files.results.wording.values",
    "files.robots": "files.picklists.robots",
    "files.source": "files.tables.source",
    "files.spreadsheet": "files.tables.spreadsheet",
    "files.summary": "files.reports.summary",
    "files.sweep_table": "files.reports.sweep_table",
    "files.table": "files.tables.table",
    "files.text": "files.tables.text",
    "files.transfers": "files.picklists.transfers",
    "files.wells": "files.cells.wells",
    "files.workbook": "files.tables.workbook",
    "files.workbook_child": "files.tables.workbook_child",
    "store.backup": "store.backups.backup",
    "store.cache": "store.work.cache",
    "store.jobs": "store.work.jobs",
    "store.leases": "store.work.leases",
    "store.pieces": "store.work.pieces",
    "store.protocols": "store.lab.protocols",
    "store.queues": "store.work.queues",
    "lab.grounds": "lab.clearing",
    "store.room": "store.server.storage_space",
    "store.run_index": "store.lab.run_index",
    "store.runs": "store.lab.runs",
    "store.upkeep": "store.server.upkeep",
    "store.workers": "store.work.workers",
}


class MovedModules(MetaPathFinder, Loader):
    """An old path gives the very module at the new one, so that classes stay identical."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self) if package == "app" and rest in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.removeprefix("app.")]
        sys.modules[module.__name__] = import_module(f"app.{new}")
