"""A results file as wells, for any number of targets. Nothing here knows a design."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from app.engine.assays import Assay
from app.errors import quote
from app.files.cells.problems import invalid
from app.files.results.judging import WellResult, judge, spot
from app.files.results.layouts.locate import find_results, open_results
from app.files.results.layouts.other_rows import account_for
from app.files.results.options import ReadingOptions
from app.files.results.records import Expected, ReadContext, Record, Results
from app.files.results.selecting import Targets, select_run
from app.files.results.wording.names import caseless, mentions, target_key
from app.files.results.wording.tasks import is_internal_control
from app.files.tables.source import Reading, Source
from app.files.tables.table import Table
from app.limits import Limits

_MOST_CONTROLS = 4
_MOST_TARGETS = 50


@dataclass(frozen=True)
class Export:
    source: Source
    table: Table
    results: Results
    ctx: ReadContext

    @property
    def options(self) -> ReadingOptions:
        return self.ctx.options

    @property
    def targets(self) -> list[str]:
        return self._targets.names

    @property
    def warnings(self) -> list[str]:
        return self.results.warnings

    @property
    def failures(self) -> list[str]:
        """Where the file itself says that the run failed."""
        return self.results.failures

    def has(self, target: str) -> bool:
        return self._targets.find(target) is not None

    def of_run(self, run: str | None) -> "Export":
        records = select_run(self.results.records, run)
        return replace(self, results=replace(self.results, records=records))

    def name_of(self, target: str | None) -> str | None:
        """As the file has it. With no `target`, the file's only one."""
        return self._select(target)[0]

    def controls_for(self, target: str | None) -> list[str]:
        """The `internal_control`, or else the other targets that have a control's name."""
        decoded = self.name_of(target) or ""
        if self.ctx.options.internal_control is not None:
            if decoded in self._stated_controls:
                raise invalid(f"`target` and `internal_control` are both {quote(decoded)}")
            return self._stated_controls
        if is_internal_control(decoded):
            return []
        named = list(filter(is_internal_control, self.targets))[:_MOST_TARGETS]
        blank = "" in self.results.instrument.silent  # then a control may have failed throughout
        spots = {n: {spot(r) for r in self._select(n)[1] if r.value or blank} for n in named}
        own = set(map(spot, self._select(target)[1]))
        if any(own & each for each in spots.values()):
            # It has a control of its own, so one that shares wells only with others is theirs.
            tests = set(self.targets).difference(named)
            others = {spot(r) for r in self.results.records if (r.target or r.dye) in tests}
            named = [name for name in named if spots[name] & own or not spots[name] & others]
        return [name for name in named if spots[name]][:_MOST_CONTROLS]

    def wells(
        self, target: str | None, assay: Assay, controls: Iterable[str] | None = None
    ) -> list[WellResult]:
        """Every well of the target, in the file's order. `controls` are no other targets."""
        name, records = self._select(target)
        instrument, ctx, own = self.results.instrument, self.ctx, caseless(name or "")
        others = {caseless(t) for t in self.targets if not is_internal_control(t)} - {own}
        others.difference_update(map(caseless, controls or ()))
        elsewhere = {
            spot(record)
            for record in (self.results.records if others else ())
            if caseless(record.target or record.dye) in others and ctx.terms.shows(record.value)
        }
        return [
            judge(record, assay, instrument, ctx, bool(elsewhere) and spot(record) in elsewhere)
            for record in records
        ]

    def stray_controls(self, target: str | None, assay: Assay) -> list[WellResult]:
        """Controls that stand apart from the results, or whose rows name no target."""
        results, (name, own) = self.results, self._select(target)
        found = list(results.stray_controls)
        if all(record.target or record.dye for record in own):
            found += [r for r in results.records if r.value and not (r.target or r.dye)]
        others = [target_key(t) for t in self.targets[:_MOST_TARGETS] if t != name]
        # Among several targets, a positive control may be another's. Contamination is everyone's.
        roles = ["negative", *["positive"] * all(map(is_internal_control, others))]
        return [
            judge(record, assay, results.instrument, self.ctx, False)
            for record in found
            if record.role in roles and not any(mentions(record.name, t) for t in others)
        ]

    def reading(self, what: str) -> Reading:
        return Reading(**self.reading_fields(what))

    def reading_fields(self, what: str) -> dict[str, Any]:
        """The fields of a `Reading`, for a file found to hold `what`."""
        fields = self.source.reading(self.table, what, self.results.unused)
        used = self.results.other_sheets
        unused = [u for u in fields["unused"] if u.kind != "sheet" or u.name not in used]
        return fields | {"unused": unused}

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self.results.records, self.results.titled)

    @cached_property
    def _stated_controls(self) -> list[str]:
        stated = self.ctx.options.internal_control
        if stated is None or stated.casefold() == "none":
            return []
        return [self._targets.require(stated, "internal_control")[0]]

    def _select(self, target: str | None) -> tuple[str | None, list[Record]]:
        if target is not None:
            return self._targets.require(target)
        return self._targets.only({*self.results.controls, *self._stated_controls})


def read_export(data: bytes, options: ReadingOptions, limits: Limits, expected: Expected) -> Export:
    ctx = ReadContext(options, expected, limits)
    opened = open_results(data, ctx)
    table, results = find_results(opened, ctx)
    _check_applies(options, results, expected)
    if not results.records:
        raise invalid("the file has headings, but no results below them")
    others = [t for t in opened.tables if t is not table and t.sheet not in results.other_sheets]
    results.other_rows += opened.other_rows
    for sheet in (other.sheet or "" for other in others if options.internal_control is None):
        if is_internal_control(sheet):
            results.warnings.append(
                f"The sheet {quote(sheet)} may hold an internal control, and was not checked. To "
                "use it, give `target` and `internal_control`, and no `sheet`."
            )
    account_for(results, others, ctx)
    return Export(opened.source, table, results, ctx)


def _check_applies(options: ReadingOptions, results: Results, expected: Expected) -> None:
    """A list or a grid has no columns to name."""
    if options.column is not None and results.heading is None and not results.columns:
        raise invalid(f"column: the file has no heading {quote(options.column)}")
    name = "item_column" if expected.by_item else "pool_column"
    for parameter in (name, "well_column", "plate_column", "target_column", "status_column"):
        heading = getattr(options, parameter)
        if heading and not results.columns and results.instrument.layout != "grid":
            raise invalid(f"{parameter}: the file has no heading {quote(heading)}")
