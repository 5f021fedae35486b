"""The rows of a report that show wells: controls, pools and retests."""

from collections.abc import Iterator, Sequence

from app.files.tables.spreadsheet import Cell
from app.lab.explain import shown_outcome
from app.lab.intake.readings import assays_of
from app.lab.record import WellReading
from app.lab.run import Run
from app.lab.views import RunView

Row = Sequence[Cell]


class Marked(str):
    """What a reader must not miss."""


def control_rows(run: Run, view: RunView) -> Iterator[Row]:
    """Those of every upload, also of the retests and of results that were replaced."""
    checks = [
        (entry.entry, control)
        for entry in view.history
        for plate in entry.plates
        if plate.carried_from is None
        for control in plate.controls
    ]
    awaited = [(None, control) for control in view.controls if control.status == "awaited"]
    for entry, control in [*checks, *awaited]:
        status: str = control.status if control.status == "passed" else Marked(control.status)
        if entry in run.roster.withdrawn:
            status = f"{status} (withdrawn)"
        for cells in _wells(run, control.readings):
            yield control.name, entry, control.plate, control.expect, status, *cells


def pool_rows(run: Run, view: RunView) -> Iterator[Row]:
    for pool in view.pools:
        for cells in _wells(run, pool.readings):
            name = Marked(f"{pool.name} (lost)") if pool.lost else pool.name
            yield name, pool.entry, pool.plate, pool.well, len(pool.samples), *cells


def replaced_rows(run: Run) -> Iterator[Row]:
    """Readings of pools that a later entry changed or withdrew."""
    for pool in run.filled:
        for entry, event in enumerate(run.history):
            wells = event.readings.get(pool.label) if event.event == "results" else None
            if wells and wells != run.wells(pool):
                yield from ((pool.name, entry, *cells) for cells in _wells(run, wells))


def retest_rows(run: Run) -> Iterator[Row]:
    for entry in range(len(run.history)):
        for test in run.follow_ups_in(entry):
            name = (
                Marked(f"{test.name} (withdrawn)") if entry in run.roster.withdrawn else test.name
            )
            held = (
                " ".join(run.samples[tube] for tube in test.tubes) if len(test.tubes) > 1 else None
            )
            yield from (
                (name, entry, test.round, held, *cells) for cells in _wells(run, test.wells)
            )


def _wells(run: Run, wells: list[WellReading]) -> Iterator[Row]:
    """A row for each well, or a blank one."""
    assays, control = assays_of(run.protocol.rules), run.protocol.rules.internal_control
    if not wells:
        yield [None] * (1 + len(assays))
    for well in wells:
        outcomes = dict(well.outcomes)
        if control and well.internal_control is not None:
            outcomes[control.target] = well.internal_control
        shown = {name: shown_outcome(assays[name], of) for name, of in outcomes.items()}
        if control and well.internal_control == 1:  # as a word such as `Pass` is recorded
            shown[control.target] = "detected"
        shown |= {target: Marked(f"{shown[target]} (void)") for target in well.void}
        yield well.well, *map(shown.get, assays)
