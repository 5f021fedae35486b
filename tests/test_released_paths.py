"""Programs written against a release import from these paths."""

from importlib import import_module

import pytest

from app.moved import MOVED

RELEASED = {
    "app.engine.decode": "decode decode_batch check_plates",
    "app.engine.families": "generate",
    "app.engine.simulate": "simulate Experiment",
    "app.engine.planner": "advance Pending Plan PlanSpec Probe",
    "app.engine.answer": "Answer DecodeOptions Outcomes PoolResult Priors Status",
    "app.engine.assays": (
        "Assay BinaryAssay ConfusionAssay CountAssay CtAssay GaussianCountAssay Outcome"
    ),
    "app.engine.decoders": "Auto Bp Decoder Paper Peeling",
    "app.engine.design": "Design",
    "app.engine.recipe": "Recipe",
    "app.engine.counts": "Counts Rate crossing",
    "app.engine.planning.spec": "PlanSpec",
    "app.engine.planning.report": "Performance PlanReport",
    "app.api.runs.desk": "Desk DeskDep",
    "app.lab.grounds": "groundless never_inhibited unexplained",
    "app.lab.record": "Evidence",
    "app.lab.rules": "Conduct",
    "app.files.results.records": "Brief Sought",
    "app.errors": "InvalidInput QgtError TooLarge",
}


@pytest.mark.parametrize("path", RELEASED)
def test_the_entry_points_and_their_types_are_where_they_were(path):
    module = import_module(path)
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_module_itself(old):
    assert import_module(f"app.{old}") is import_module(f"app.{MOVED[old]}")
