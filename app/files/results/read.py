"""One outcome per pool from a results file of any supported kind."""

from collections.abc import Sequence
from typing import NamedTuple

from pydantic import BaseModel, Field

from app.engine.assays import Assay, CountAssay
from app.engine.design import Design
from app.errors import quote
from app.files.cells.problems import counted, invalid
from app.files.cells.wells import parse_well
from app.files.results.export import read_export
from app.files.results.instruments import ResultsLayout
from app.files.results.options import ResultsOptions
from app.files.results.pools.controls import check_controls, check_misplaced
from app.files.results.pools.matching import Matched, MatchedBy, check_strangers, match
from app.files.results.pools.outcomes import PoolOutcome, check_assay, question, read_outcomes
from app.files.results.pools.repeats import check_repeats
from app.files.results.records import Record, Results, Sought
from app.files.tables.source import Reading
from app.findings import Finding, check, stop
from app.limits import Limits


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
        description="Per pool, in the design's order: its outcome, null for none, or a list for "
        "replicates. A Ct of 0 is no amplification."
    )
    wells: list[list[str]] = Field(description="Per pool, the wells that the file gives it.")
    ignored: list[IgnoredRow]
    failed_controls: list[str] = Field(
        default_factory=list,
        description="How the plate's controls failed. If any did, no sample is called negative.",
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
    sought = Sought(
        names=design.pool_labels or (),
        targets=() if options.target is None else (options.target,),
        prefer_ct=used.cell == "ct",
        n_pools=design.n_pools,
        plate=options.plate,
        prefer_count=used.cell != "binary",
    )
    export = read_export(data, options, limits, sought).of_run(options.run)
    results, target = export.results, export.name_of(options.target)
    internal = export.controls_for(options.target)
    matched = match(results, export.wells(options.target, used, internal), design, options)
    pools = {design.pool_name(pool): wells for pool, wells in enumerate(matched.pools)}
    warnings = [*export.warnings, *check_repeats(pools, results, options)]
    wells = [well for pool in matched.pools for well in pool]
    check_assay(results, wells, used, chosen=assay is not None)
    outcomes, gaps = read_outcomes(pools, used, design.pool_sizes.tolist())
    if all(well.outcome is None for well in wells):
        raise invalid(f"no pool has a result. {' '.join(gaps)}".removesuffix("."))
    controls = check_controls([*matched.ignored, *export.stray_controls(options.target, used)])
    failures = [*export.failures, *controls.failures]
    warnings += [*gaps, *question(outcomes, used), *failures, *controls.warnings]
    warnings += [*check_misplaced(pools, matched.by == "well"), *check_strangers(matched)]
    left_out = (well.record for well in matched.ignored)
    ignored = [_ignored(r) for r in left_out if r.value or r.name or r.task]
    reading = ResultsReading(
        **export.reading_fields(_summary(results, matched, used, target, len(ignored))),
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
            for pool in matched.pools
        ],
        ignored=ignored,
        failed_controls=failures,
    )
    may_be_binary = assay is None and all(outcome in (0, 1, None) for outcome in outcomes)
    findings = [
        stop("control_failed", text) if text in failures else check("file_remark", text)
        for text in warnings
    ]
    return ResultsFile(reading, warnings, may_be_binary, controls.contaminated, findings, [])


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
    results: Results, matched: Matched, assay: Assay, target: str | None, ignored: int
) -> str:
    text = f"{results.instrument.title} of {assay.outcomes_are}"
    if target:
        text += f" for {quote(target)}"
    elif results.heading:
        text += f" under {quote(results.heading)}"
    text += f": {counted(len(matched.pools), 'pool')} matched {matched.how}"
    if replicated := sum(len(wells) > 1 for wells in matched.pools):
        text += f", {replicated} with replicates"
    return text + (f"; {ignored} more left out" if ignored else "")
