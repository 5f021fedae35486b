"""A run's files for the bench: picklists, and the wells' names for the instrument."""

from typing import NamedTuple, Self

from app.engine.design import Design
from app.errors import Choices, InvalidInput, quote
from app.files.cells.problems import listing
from app.files.cells.wells import Layout, parse_well
from app.files.picklists import TransferOptions, write_transfers
from app.files.picklists.setup_sheets import NamedWell, SetupFormat, write_setup
from app.files.tables.spreadsheet import Download
from app.lab.positions import spot_of
from app.lab.rounds import next_tests
from app.lab.run import Run
from app.limits import Limits


class Plating(NamedTuple):
    """Some of a run's tubes, and the named wells that they go into."""

    run: Run
    tubes: list[int]
    design: Design
    wells: Layout

    @classmethod
    def of_pools(cls, run: Run) -> Self:
        members, names = [p.tubes for p in run.filled], [p.name for p in run.filled]
        design = Design.from_pools(members, items=run.samples, pool_labels=names)
        wells = Layout(run.protocol.pools.size, [pool.spot for pool in run.filled])
        return cls(run, list(range(len(run.samples))), design, wells)

    @classmethod
    def of_retests(cls, run: Run, target: str | None) -> Self:
        """The next round's tests that this target needs, or all of them."""
        rules = run.protocol.rules
        if target is not None and target not in rules.targets:
            raise InvalidInput(f"target: {quote(target)} is not one of {listing(rules.targets)}")
        if not (tests := [t for t in next_tests(run) if target in (None, *t.targets)]):
            raise InvalidInput(
                f"no sample is to be retested; the run's status is {run.status}",
                code="nothing_to_retest",
            )
        tubes = sorted({tube for test in tests for tube in test.tubes})
        index = {tube: at for at, tube in enumerate(tubes)}
        design = Design.from_pools(
            [[index[tube] for tube in test.tubes] for test in tests],
            items=[run.samples[tube] for tube in tubes],
            pool_labels=[test.name for test in tests],
        )
        return cls(run, tubes, design, Layout(run.protocol.pools.size, [t.spot for t in tests]))

    def picklist(self, options: TransferOptions, limits: Limits) -> Download:
        protocol, layout = self.run.protocol, self.run.protocol.rules.layout
        spots = [spot_of(self.run.tubes[tube].position) for tube in self.tubes]
        sources = Layout(protocol.racks.size, list(filter(None, spots)))
        options = options.model_copy(update={"volume": options.volume or layout.volume})
        return write_transfers(self.design, sources, self.wells, layout.well_order, options, limits)

    def setup_sheet(self, plate: int | None, format: SetupFormat = "csv") -> Download:
        plates = sorted({spot.plate for spot in self.wells.spots})
        if plate not in plates and (plate is not None or (format != "csv" and len(plates) > 1)):
            raise InvalidInput(
                (f"there is no plate {plate}" if plate else f"a {format} file holds one plate")
                + f". Set plate_number to one of {listing(plates)}",
                choices=Choices("plate_number", tuple(map(str, plates))),
            )
        rules, names = self.run.protocol.rules, self.design.pool_labels or ()
        wells = [NamedWell(*spot, name) for spot, name in zip(self.wells.spots, names, strict=True)]
        for control in rules.controls:
            blank_for = (control.targets or rules.measured) if control.expect == "negative" else ()
            if well := parse_well(control.well):
                wells += [NamedWell(number, well, control.name, blank_for) for number in plates]
        dyes = {name: target.dye for name, target in rules.targets.items()}
        if internal := rules.internal_control:
            dyes[internal.target] = internal.dye
        shown = sorted(well for well in wells if plate in (None, well.plate))
        sheet = write_setup(format, shown, self.wells.size, dyes)
        return sheet._replace(suffix=f"-plate{plate}{sheet.suffix}") if plate else sheet
