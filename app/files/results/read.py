"""One outcome per pool from a results file of any supported kind."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from pydantic import BaseModel, Field

from app.engine.assays import Assay, CountAssay
from app.engine.design import Design
from app.errors import quote
from app.files.cells.problems import counted, invalid, listing
from app.files.cells.wells import parse_well
from app.files.results.export import Export, read_export
from app.files.results.instruments import ResultsLayout
from app.files.results.judging import Gap
from app.files.results.options import ResultsOptions
from app.files.results.pools.controls import NOTHING_AMPLIFIED, is_silent, latest_ct, vouched_wells
from app.files.results.pools.matching import Matched, MatchedBy
from app.files.results.pools.outcomes import PoolOutcome, file_findings, read_target
from app.files.results.pools.posted import PostedWell, posted_wells, rows_of
from app.files.results.pools.whole_design import check_strangers, match_design
from app.files.results.records import Expected, Record, Results
from app.files.tables.source import Reading
from app.findings import Finding, messages
from app.limits import Limits

_MOST_TARGETS = 50


class IgnoredRow(BaseModel):
    """A row or well that is no pool of the design, such as a control."""

    name: str | None
    well: str | None
    value: str
    place: str


class ResultsReading(Reading):
    """How a results file was read."""

    layout: ResultsLayout
    matched_by: MatchedBy
    column: str | None = Field(description="The heading above the results.")
    columns: dict[str, str] = Field(
        default_factory=dict,
        description="The headings above the `pool`, `well`, `plate`, `target` and so on.",
    )
    target: str | None
    targets: list[str] = Field(description="Every target in the file.")
    internal_controls: list[str] = Field(
        default_factory=list, description="The targets that had to amplify for a negative to count."
    )
    outcomes: list[PoolOutcome] = Field(
        description="For each pool, in the design's order: its result, null for none, or a list "
        "for replicates. A Ct of 0 is no amplification."
    )
    wells: list[list[str]] = Field(description="For each pool, the wells that the file gives it.")
    ignored: list[IgnoredRow]
    failed_controls: list[str] = Field(
        default_factory=list,
        description="How the plate's controls failed. If any did, no sample has a call.",
    )


class ResultsFile(NamedTuple):
    reading: ResultsReading
    warnings: list[str]
    may_be_binary: bool  # only zeros and ones, taken for counts because no assay was named
    contaminated: bool = False  # a negative control amplified, so positives may be false too
    findings: Sequence[Finding] = ()  # `warnings` are their messages
    inhibited: Sequence[int] = ()  # pools with a signal, whose internal control passed in no well


def read_results(
    data: bytes, design: Design, assay: Assay | None, options: ResultsOptions, limits: Limits
) -> ResultsFile:
    """With no `assay` the values are counts, unless they look like Ct values: those are refused."""
    used = assay or CountAssay()
    expected = Expected(
        names=design.pool_labels or (),
        targets=() if options.target is None else (options.target,),
        prefer_ct=used.cell == "ct",
        n_pools=design.n_pools,
        plate=options.plate,
        prefer_count=used.cell != "binary",
    )
    export = read_export(data, options, limits, expected).of_run(options.run)
    results, target = export.results, export.name_of(options.target)
    internal = export.controls_for(options.target)
    wells = posted_wells("", *vouched_wells(export, options.target, used, internal))
    matched, how = match_design(results, wells, design, options)
    pools = {design.pool_name(pool): rows_of(of, "") for pool, of in enumerate(matched.wells)}
    outcomes, found = read_target(
        export,
        options.target,
        used,
        pools,
        rows_of(matched.others, ""),
        design.pool_sizes.tolist(),
        by_well=matched.by == "well",
        chosen=assay is not None,
    )
    if all(w.outcome is None and w.gap is not Gap.CONTROL for of in pools.values() for w in of):
        gaps = messages(finding for finding in found if finding.code == "no_result")
        raise invalid(f"no pool has a result. {' '.join(gaps)}".removesuffix("."))
    if used.cell == "ct" and (silent := _silent_plates(export, matched, options.target, used)):
        which = f" The file calls it {listing(sorted(silent))}." if any(silent) else ""
        found.append(replace(NOTHING_AMPLIFIED, message=NOTHING_AMPLIFIED.message + which))
    findings = [*file_findings(export), *matched.findings, *(f.about(target) for f in found)]
    findings += check_strangers(matched)
    left_out = (well.record for well in matched.others)
    ignored = [_ignored(r) for r in left_out if r.value or r.name or r.task]
    reading = ResultsReading(
        **export.reading_fields(_summary(results, matched, how, used, target, len(ignored))),
        layout=results.instrument.layout,
        matched_by=matched.by,
        column=results.heading,
        columns=results.columns,
        target=target,
        targets=export.targets,
        internal_controls=internal,
        outcomes=outcomes,
        wells=[
            list(dict.fromkeys(_well(well.record) for well in pool if well.record.well))
            for pool in matched.wells
        ],
        ignored=ignored,
        failed_controls=messages(finding for finding in findings if finding.level == "stop"),
    )
    may_be_binary = assay is None and all(outcome in (0, 1, None) for outcome in outcomes)
    contaminated = any(finding.code == "negative_control_failed" for finding in findings)
    inhibited = [pool for pool, of in enumerate(matched.wells) if _is_inhibited(of)]
    return ResultsFile(
        reading, messages(findings), may_be_binary, contaminated, findings, inhibited
    )


def _silent_plates(export: Export, matched: Matched, target: str | None, assay: Assay) -> set[str]:
    """Any of a plate's targets, and any of its controls, can show that it worked."""
    silent = {well.batch for of in matched.wells for well in of}
    if not (silent := silent & _silent(chain(*matched.wells, matched.others), assay)):
        return silent
    rows = [row for name in export.targets[:_MOST_TARGETS] for row in export.wells(name, assay)]
    rows += [*export.wells(target, assay), *export.stray_controls(target, assay)]
    return silent & _silent(posted_wells("", rows, [None] * len(rows)), assay)


def _silent(wells: Iterable[PostedWell], assay: Assay) -> set[str]:
    plates = defaultdict(list)
    for well in wells:
        plates[well.batch].append(well)
    return {
        batch
        for batch, of in plates.items()
        if is_silent(of, (row.outcome for row in rows_of(of, "")), latest_ct(assay))
    }


def _is_inhibited(wells: list[PostedWell]) -> bool:
    has_result = any(well.outcomes[""] is not None for well in wells)
    return has_result and all(well.passed is False for well in wells)


def _well(record: Record) -> str:
    return str(parse_well(record.well) or record.well)


def _ignored(record: Record) -> IgnoredRow:
    return IgnoredRow(
        name=record.name or record.task or None,
        well=_well(record) or None,
        value=record.value,
        place=record.place,
    )


def _summary(
    results: Results, matched: Matched, how: str, assay: Assay, target: str | None, ignored: int
) -> str:
    text = f"{results.instrument.title} of {assay.outcomes_are}"
    if target:
        text += f" for {quote(target)}"
    elif results.heading:
        text += f" under {quote(results.heading)}"
    text += f": {counted(len(matched.wells), 'pool')} matched {how}"
    if replicated := sum(len(wells) > 1 for wells in matched.wells):
        text += f", {replicated} with replicates"
    return text + (f"; {ignored} more left out" if ignored else "")
