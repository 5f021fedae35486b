"""Telling replicates from a label typed twice, and from several runs or targets in one file."""

from collections.abc import Mapping, Sequence
from itertools import islice

from app.errors import quote
from app.files.cells.labels import shape
from app.files.cells.problems import ambiguous, listing
from app.files.cells.wells import parse_well
from app.files.results.judging import WellResult
from app.files.results.options import ReadingOptions
from app.files.results.pools.posted import Label
from app.files.results.records import Record, Results
from app.files.results.wording.names import is_bare_number
from app.findings import Finding, check

_REPLICATES = ("replicates", ["true"])


def check_repeats(
    pools: Mapping[Label, Sequence[WellResult]],
    results: Results,
    options: ReadingOptions,
    noun: str = "pool",
) -> list[Finding]:
    """Refuses repeats that may be something else. The findings are for those that it lets pass."""
    sizes = set(map(len, pools.values()))
    uniform = results.repeats == "plain" and len(sizes) == 1 and len(pools) > 1
    repeated = {label: wells for label, wells in pools.items() if len(wells) > 1}
    assumed = False
    for label, wells in repeated.items():
        who, records = f"{noun} {quote(label)}", [well.record for well in wells]
        if not options.replicates:
            _check_one_kind(who, records)
        if twice := _in_one_place(who, records):
            if options.replicates or results.repeats == "numbered":
                continue
            first, second = twice
            if (well := parse_well(first.well)) or not uniform:
                raise ambiguous(
                    f"{f'well {well} ({who})' if well else who} appears twice, at {first.place} "
                    f"and {second.place}: remove one, name a column of targets with "
                    "`target_column`, or set replicates=true if they are repeated tests",
                    *_REPLICATES,
                )
            assumed = True
    is_declared = options.replicates or results.repeats == "numbered"
    findings = [] if is_declared else _check_agreement(repeated, noun)
    if assumed:
        text = f"Every {noun} appears {sizes.pop()} times, so the rows were taken as repeated tests"
        findings.append(check("replicates_assumed", f"{text}. Confirm with replicates=true."))
    return findings


def _check_one_kind(who: str, records: list[Record]) -> None:
    runs = dict.fromkeys(record.run for record in records)
    runs = runs if len(runs) > 1 else dict.fromkeys(record.plate for record in records)
    if len(runs) > 1:
        raise ambiguous(
            f"{who} appears twice or more, in the runs {listing(runs, 4)}: choose one with `run`, "
            "or set replicates=true if they are repeated tests of the same pools",
            "run",
            runs,
        )
    tasks = {shape(record.task): record for record in records if record.task}
    if any(record.role != "sample" for record in tasks.values()):
        tasks |= {record.task: record for record in records if not record.task}
    if len(tasks) > 1:
        found = " and ".join(f"{quote(r.task)} ({r.place})" for r in islice(tasks.values(), 2))
        raise ambiguous(
            f"{who} has wells of the kinds {found}: rename the one that is a control or a "
            "standard; only if both are tests of it, set replicates=true",
            *_REPLICATES,
        )
    spellings = {is_bare_number(record.name): record for record in records if record.name}
    if len(spellings) > 1:
        found = " and ".join(f"{quote(r.name)} ({r.place})" for r in spellings.values())
        raise ambiguous(
            f"{found} could each be {who}: rename the one that is not, such as a standard, or set "
            "replicates=true if both are",
            *_REPLICATES,
        )


def _in_one_place(who: str, records: list[Record]) -> tuple[Record, Record] | None:
    """Two rows for one well, or with no well to tell them apart."""
    seen: dict[object, Record] = {}
    twice = None
    for record in records:
        well = parse_well(record.well) or record.well  # a rotor's tubes are numbered
        first = seen.setdefault((record.run, record.plate, well), record)
        if first.row == record.row:
            continue
        if first.dye != record.dye:
            raise ambiguous(
                f"{who} has the dyes {listing([first.dye, record.dye])} ({first.place} and "
                f"{record.place}): choose one with `target`",
                "target",
                [first.dye, record.dye],
            )
        twice = twice or (first, record)
    return twice


def _check_agreement(repeated: Mapping[Label, Sequence[WellResult]], noun: str) -> list[Finding]:
    """Replicates seldom disagree. A target and its control, with no column to say so, mostly do."""
    split = {
        label: sides
        for label, wells in repeated.items()
        if len(sides := {w.amplified: w.record for w in wells if w.outcome is not None}) > 1
    }
    if not split:
        return []
    label, sides = next(iter(split.items()))
    who = f"{noun} {quote(label)}"
    found = " and ".join(f"{quote(record.value)} ({record.place})" for record in sides.values())
    if len(split) > 2 and 2 * len(split) > len(repeated):
        raise ambiguous(
            f"{who} reads {found}, and most other repeats disagree too: if they are different "
            "targets, add a `target` column; only if they are repeated tests of one, set "
            "replicates=true",
            *_REPLICATES,
        )
    more = f", and so do those of {len(split) - 1} more" if len(split) > 1 else ""
    text = (
        f"The wells of {who} disagree, with {found}{more}. They were taken as repeated tests: "
        "check that none is a standard or another target, and confirm with replicates=true."
    )
    return [check("replicates_disagree", text, pools=split)]
