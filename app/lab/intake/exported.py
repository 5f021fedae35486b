"""Outcomes that came as a file: each target's rows, joined into wells."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from app.errors import InvalidInput, quote
from app.files.cells.headings import VALUE_WORDS, key
from app.files.cells.problems import counted, invalid, listing
from app.files.results.export import read_export
from app.files.results.judging import WellResult, spot
from app.files.results.options import ReadingOptions
from app.files.results.pools.by_well import plate_number
from app.files.results.pools.controls import vouched_wells
from app.files.results.pools.outcomes import file_findings, read_outcomes, read_target
from app.files.results.pools.posted import Label, posted_wells, rows_of
from app.files.results.pools.repeats import check_repeats
from app.files.results.records import Expected
from app.files.results.wording.flags import is_fine
from app.findings import Finding, check
from app.lab.intake.matching import retest_tubes
from app.lab.intake.posted import Matching, Posted, PostedWell, Sorted
from app.lab.intake.readings import assays_of
from app.lab.rules import ANY_SIZE, UNNAMED_TARGET
from app.lab.run import Run
from app.limits import Limits

_OF_EVERY_TARGET = ("replicates_assumed", "control_as_pool")


class Exported(Posted):
    """A file of pools must hold every target. One of `retests` may hold some, or one `target`."""

    typed = False

    def __init__(
        self,
        run: Run,
        data: bytes,
        options: ReadingOptions,
        matching: Matching,
        limits: Limits,
        *,
        retests: bool = False,
        target: str | None = None,
    ) -> None:
        self._rules = rules = run.protocol.rules
        self._assays, self.matching = assays_of(rules), matching
        pools = [name for pool in run.pools for name in (pool.name, pool.label)]
        expected = Expected(
            names=[*(retest_tubes(run) if retests else pools), *(c.name for c in rules.controls)],
            targets=rules.measured,
            prefer_ct=rules.reads_cts,
            prefer_count=any(target.assay.cell != "binary" for target in rules.targets.values()),
            by_item=retests,
            plate=run.protocol.pools.size,
        )
        self._export = read_export(data, options, limits, expected)
        self._names = self._names_in_file(retests, target)
        self.wells = self._joined(numbered=any(pool.spot.plate > 1 for pool in run.pools))
        what = f"{counted(len(self.wells), 'well')} for {listing(self._names)}"
        self.reading = self._export.reading(what)

    def vet(self, wells: Sorted, noun: str) -> list[Finding]:
        export = self._export
        findings = [*file_findings(export), *self._strangers(wells.others, noun), *self._unread()]
        for target, name in self._names.items():
            assay, is_control = self._assays[target], target not in self._rules.targets
            rows: dict[Label, list[WellResult]] = {
                label: found for label, of in wells.tests.items() if (found := rows_of(of, target))
            }
            if wells.tests and not rows and (noun == "pool" or is_control):
                raise invalid(f"the target {quote(target)} is missing for every {noun}")
            sizes, others = [ANY_SIZE] * len(rows), rows_of(wells.others, target)
            if is_control:
                own = check_repeats(rows, export.results, export.options, noun)
                read_outcomes(rows, assay, sizes, noun)  # refuses a cell that cannot be read
            else:
                own = read_target(export, name, assay, rows, others, sizes, noun=noun)[1]
                for label, of in wells.controls.items():
                    for row in filter(lambda row: row.record.value, rows_of(of, target)):
                        own += read_outcomes({label: [row]}, assay, [ANY_SIZE], "control")[1]
            findings += [
                f
                if f.code in _OF_EVERY_TARGET
                else replace(f, message=f"{target}: {f.message}", target=target)
                for f in own
            ]
        return list(dict.fromkeys(findings))

    def _names_in_file(self, retests: bool, chosen: str | None) -> dict[str, str | None]:
        """For each target to be read, its name in the file. None is the file's only one."""
        rules, export = self._rules, self._export
        if chosen is not None and chosen not in rules.targets:
            raise InvalidInput(f"target: {quote(chosen)} is not one of {listing(rules.targets)}")
        wanted = list(rules.targets) if chosen is None else [chosen]
        control = [name for name in rules.measured if name not in rules.targets]
        names = {t: export.name_of(t) for t in (*wanted, *control) if export.has(t)}
        named = {name for name in export.targets if key(name) not in VALUE_WORDS}
        nameless = wanted == [UNNAMED_TARGET] or named <= {*names.values()}
        if len(wanted) == 1 and nameless:
            names = {wanted[0]: None, **names}
        optional = wanted if retests and names.keys() & {*wanted} else []
        if missing := [t for t in (*wanted, *control) if t not in names and t not in optional]:
            advice = "say which target it holds with `target`" if retests else "see `target_column`"
            has = f"has {listing(named)}" if named else f"names no target: {advice}"
            raise invalid(f"the target {quote(missing[0])} is missing. The file {has}")
        if len(set(names.values())) < len(names):
            raise invalid(
                f"the file's {listing(export.targets)} do not tell {listing(names)} apart"
            )
        return names

    def _joined(self, numbered: bool) -> list[PostedWell]:
        """Unless the run's plates are `numbered`, a file's `Plate 2` is only a name."""
        wells: dict[object, PostedWell] = {}
        for target in self._names:
            seen: Counter[object] = Counter()
            for fresh in posted_wells(target, *self._read(target)):
                seen[place := (spot(fresh.record), fresh.name)] += 1
                fresh.plate = plate_number(fresh.record.plate) if numbered else None
                well = wells.setdefault((place, seen[place]), fresh)
                well.outcomes |= fresh.outcomes
                well.rows |= fresh.rows
                well.passed = well.passed or fresh.passed
        return list(wells.values())

    def _read(self, target: str) -> tuple[list[WellResult], list[bool | None]]:
        name, control = self._names[target], self._rules.internal_control
        # One that the protocol does not declare voids negatives all the same.
        found = [] if control else self._export.controls_for(name)
        undeclared = [each for each in found if each not in self._names.values()]
        rows, passed = vouched_wells(self._export, name, self._assays[target], undeclared)
        if control and target == control.target and not control.max_ct:
            rows = [
                row._replace(outcome=1, fault="")  # a word such as `Pass` will do
                if row.fault and (row.amplified or is_fine(row.record.value))
                else row
                for row in rows
            ]
        return rows, passed

    def _unread(self) -> Iterator[Finding]:
        """One may be a misspelt target of the protocol, with a positive under it."""
        export = self._export
        known = {export.name_of(name) for name in self._names.values()}
        known |= {export.name_of(name) for name in self._rules.targets if export.has(name)}
        if self._rules.internal_control is None:
            known |= {c for name in self._names.values() for c in export.controls_for(name)}
        if unread := [name for name in export.targets if name not in known]:
            text = (
                f"These targets are not in the protocol, so they were not read: {listing(unread)}."
            )
            yield check("unknown_targets", text)

    def _strangers(self, others: list[PostedWell], noun: str) -> Iterator[Finding]:
        names = dict.fromkeys(
            well.name
            for well in others
            if not (self.matching.is_unnamed(well.name) or well.is_control)
        )
        if not names or self.matching.ignore_others:
            return
        if noun != "pool":
            raise invalid(
                f"the run has no {noun} called {listing(names)}. If the plate was shared with "
                "other runs, set others=ignore"
            )
        text = (
            f"These are not pools or controls of this run, so they were left out: {listing(names)}."
        )
        yield check("unknown_names", text)
