"""What a summary needs of one run."""

from typing import NamedTuple

from app.lab.describe import controls_of, tests_made
from app.lab.record import RunStatus
from app.lab.rounds import next_tests
from app.lab.run import Run


class RunFigures(NamedTuple):
    """It is stored as a JSON list, so a new field goes last and has a default."""

    created: float
    protocol: str
    status: RunStatus
    samples: int
    tests: int
    tests_asked: int  # and not made yet
    calls: dict[str, list[int]]  # by target and analyte: the positive, negative and waiting samples
    controls: dict[str, dict[str, list[float]]]  # by control and target, the Cts


def figures_of(run: Run) -> RunFigures:
    return RunFigures(
        run.history[0].stamp.at.timestamp(),
        run.protocol.id,
        run.status,
        len(run.tubes),
        tests_made(run),
        len(next_tests(run)),
        {name: _counts(run, name) for name in run.protocol.rules.reported},
        _control_cts(run),
    )


def _counts(run: Run, target: str) -> list[int]:
    calls = run.calls(target)
    return [calls.count("positive"), calls.count("negative"), len(run.to_retest(target))]


def _control_cts(run: Run) -> dict[str, dict[str, list[float]]]:
    """Of the first round's plates that stand, passed or failed, in the wells that amplified."""
    rules, checks = run.protocol.rules, controls_of(run, set(run.plates))
    found = {}
    for control in rules.controls:
        wells = [well for check in checks if check.name == control.name for well in check.readings]
        found[control.name] = {
            target: [ct for well in wells if (ct := well.outcomes.get(target))]
            for target in control.targets or rules.targets
            if rules.targets[target].assay.cell == "ct"
        }
    return found
