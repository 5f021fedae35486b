"""All of a run's record as titled tables, which the workbook and the page both show."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from app.engine.assays import Assay
from app.files.cells.problems import counted
from app.lab.explain import shown_chance
from app.lab.findings import is_about_earlier_calls
from app.lab.record import RunCall
from app.lab.reports.readings import (
    Marked,
    Row,
    control_rows,
    pool_rows,
    replaced_rows,
    retest_rows,
)
from app.lab.run import SETTLED, WITH_CALLS, Run
from app.lab.views import RunView, SampleCall, Tally

_LONGEST_SHOWN = 1000  # a lab's own Cts can run to pages, and the protocol's id stands for them
_LEVELS = {"stop": Marked("Stop"), "check": Marked("Warning"), "note": "Note"}


class Section(NamedTuple):
    title: str
    headings: Row
    rows: Sequence[Row]
    n_targets: int = 0  # the last columns, where each target has one


def sections(run: Run, view: RunView) -> list[Section]:
    """Those that have rows."""
    read, n_read = ["Read in", *run.protocol.rules.measured], len(run.protocol.rules.measured)
    reported = run.protocol.rules.reported
    tables: list[tuple[str, Row, Iterator[Row], int]] = [
        ("Run", ["Field", "Value"], _facts(run, view), 0),
        (
            "Targets",
            ["Target", "Calls", "Assay", "Prevalence", "Decode", "Positivity"],
            _targets(run, view),
            0,
        ),
        ("Not negative", ["Sample", "Position", "Target", "Call"], _not_negative(view), 0),
        (
            "Changed calls",
            ["Sample", "Target", "Entry", "Time", "Was", "Became"],
            _changes(run, view),
            0,
        ),
        ("Releases", ["Entry", "Time", "By", "Released", "Amended"], _releases(view), 0),
        (
            "Controls",
            ["Control", "Entry", "Plate", "Expected", "Status", *read],
            control_rows(run, view),
            n_read,
        ),
        (
            "Samples",
            ["Sample", "Position", "Pools", "Pooled", *reported],
            _samples(view),
            len(reported),
        ),
        (
            "Pools",
            ["Pool", "Entry", "Plate", "Well", "Samples", *read],
            pool_rows(run, view),
            n_read,
        ),
        ("Replaced readings", ["Pool", "Entry", *read], replaced_rows(run), n_read),
        ("Retests", ["Sample", "Entry", "Round", "Pooled with", *read], retest_rows(run), n_read),
        ("History", ["Entry", "Time", "Event", "By", "Upload", "Remarks"], _history(view), 0),
    ]
    filled = (Section(title, headings, list(rows), n) for title, headings, rows, n in tables)
    return [section for section in filled if section.rows]


def time_text(at: datetime) -> str:
    return at.strftime("%Y-%m-%d %H:%M:%S UTC")


def assay_text(assay: Assay) -> str:
    options = assay.model_dump(mode="json", exclude={"kind"}, exclude_none=True)
    return ", ".join(filter(None, [assay.kind, _options_text(options)]))


def _options_text(options: Mapping[str, object]) -> str:
    text = ", ".join(f"{name} {json.dumps(of, ensure_ascii=False)}" for name, of in options.items())
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"


def _facts(run: Run, view: RunView) -> Iterator[Row]:
    rules, last = run.protocol.rules, view.history[-1]
    yield "Run", f"{view.name} ({view.code})" if view.name else view.code
    yield "Status", view.status
    yield from ((_LEVELS[found.level], found.message) for found in view.findings)
    if view.n_unreleased:
        yield Marked("Provisional"), f"{view.n_unreleased} calls have not been released."
    yield "Run id", view.id
    yield "Created", time_text(view.created_at)
    yield "Last changed", time_text(view.updated_at)
    yield "Operator", view.operator or "not given"
    yield "Protocol", f"{view.protocol_name} ({view.protocol})" if rules.name else view.protocol
    yield "Design", run.protocol.design.id
    yield "Size", f"{view.n_samples} samples in {len(run.filled)} pools"
    yield "Tests", f"{view.n_tests} so far, in round {view.round}"
    yield (
        "A negative needs",
        "a negative test" if rules.clearing == "negative_test" else "a low probability",
    )
    yield "Release", rules.release
    yield "Confidence", rules.confidence
    yield "Positives confirmed alone", "always" if rules.confirm_positives else "only if in doubt"
    if control := rules.internal_control:
        limit = f", before Ct {rules.latest_ct:g}" if rules.reads_cts else ""
        limit = f", at Ct {control.max_ct:g} or earlier" if control.max_ct else limit
        yield "Internal control", control.target + limit
    else:
        yield "Internal control", "none declared"
    if not rules.controls:
        yield "Plate controls", "none declared"
    for each in rules.controls:
        terms = each.model_dump(
            mode="json", include={"targets", "min_ct", "max_ct"}, exclude_none=True
        )
        what = f"{each.name} in {each.well}, to be {each.expect}"
        yield "Plate control", ", ".join(filter(None, [what, _options_text(terms)]))
    if reading := rules.reading.model_dump(mode="json", exclude_defaults=True):
        yield "Exports are read with", _options_text(reading)
    yield "Software", f"qgt {last.version}, engine {last.engine_version}"
    for name, value in view.metadata.items():
        yield f"Metadata: {name}", value if isinstance(value, str) else json.dumps(value)


def _targets(run: Run, view: RunView) -> Iterator[Row]:
    for name, target in view.targets.items():
        given = run.protocol.rules.targets[name]
        source = "given" if given.prevalence else "the decoder's working value"
        suspects = f"; suspect: {' '.join(target.suspect_pools)}" if target.suspect_pools else ""
        yield (
            name,
            _counts(target),
            assay_text(given.assay),
            target.prevalence and f"{target.prevalence:.3g} ({source})",
            target.status and f"{target.status}, at entry {target.entry}{suspects}",
            _positivity(target),
        )
    for name, analyte in view.analytes.items():
        rule = f"positive if {analyte.positive_if} of {', '.join(analyte.targets)}"
        yield name, _counts(analyte), rule, None, None, _positivity(analyte)


def _counts(tally: Tally) -> str:
    return ", ".join(f"{count} {call}" for call, count in sorted(tally.counts.items()))


def _positivity(tally: Tally) -> str | None:
    low, high = tally.positivity_interval
    return None if tally.positivity is None else f"{tally.positivity:.1%} ({low:.1%} to {high:.1%})"


def _releases(view: RunView) -> Iterator[Row]:
    for each in view.releases:
        who = (each.by or "not given") + " (automatic)" * each.automatic
        amended = Marked("; ".join(f"{c.sample} {c.target}: {c.call}" for c in each.amended))
        yield each.entry, time_text(each.at), who, counted(each.n_released, "call"), amended


def _not_negative(view: RunView) -> Iterator[Row]:
    amended = _amended(view)
    for target in [*view.targets, *view.analytes] if view.status in WITH_CALLS else ():
        for sample in view.samples:
            if (call := sample.calls[target]).call != "negative":
                yield (
                    sample.sample,
                    sample.position,
                    target,
                    _call_text(call, (sample.sample, target) in amended),
                )


def _samples(view: RunView) -> Iterator[Row]:
    pools, amended = defaultdict(list), _amended(view)
    for pool in view.pools:
        for label in pool.samples:
            pools[label].append(pool.pool)
    for sample in view.samples:
        calls = (_call_text(c, (sample.sample, of) in amended) for of, c in sample.calls.items())
        pooled = f"with up to {sample.largest_pool} in a pool" if sample.pooled else "no"
        yield sample.sample, sample.position, " ".join(pools[sample.sample]), pooled, *calls


def _amended(view: RunView) -> set[tuple[str, str]]:
    return {(call.sample, call.target) for each in view.releases for call in each.amended}


def _call_text(call: SampleCall, amended: bool) -> str:
    details = [
        "" if call.call == "not tested" else shown_chance(call),
        f"Ct about {call.estimated_ct:.1f}" if call.estimated_ct else "",
        "retested" if call.retest else "",
        "amended" if amended else "",
        "provisional" if call.call in SETTLED and not call.released else "",
    ]
    text = f"{call.call} ({', '.join(filter(None, details))})" if any(details) else call.call
    return text if call.call == "negative" else Marked(text)


def _changes(run: Run, view: RunView) -> Iterator[Row]:
    """Each positive or negative that was taken back for another call."""
    last: dict[str, list[RunCall]] = {}
    for entry, event in enumerate(run.history):
        for target, answer in event.answers.items():
            pairs = zip(view.samples, last.get(target, answer.calls), answer.calls, strict=False)
            for sample, was, now in pairs:
                if was != now and was in SETTLED:
                    yield sample.sample, target, entry, time_text(event.stamp.at), was, now
            last[target] = answer.calls


def _history(view: RunView) -> Iterator[Row]:
    for entry in view.history:
        upload, corrects = entry.upload, ", ".join(map(str, entry.corrects))
        remarks = [
            f"Left the run {entry.status}, by qgt {entry.version}, engine {entry.engine_version}.",
            corrects and f"Corrects entry {corrects}.",
            *(
                f"Rests on the controls of entry {plate.carried_from}."
                for plate in entry.plates
                if plate.carried_from and plate.controls
            ),
            "It was withdrawn, and does not count." * entry.withdrawn,
            "It was replaced." * entry.replaced,
            f"Change: {_options_text(entry.change.model_dump())}." if entry.change else "",
            entry.reason and f"Reason: {entry.reason}",
            *(found.message for found in entry.findings if not is_about_earlier_calls(found)),
            entry.note and f"Note: {entry.note}",
        ]
        source = filter(None, [upload.filename, upload.description.rstrip(".")])
        given = f" Read with {_options_text(upload.parameters)}." if upload.parameters else ""
        yield (
            entry.entry,
            time_text(entry.at),
            entry.event,
            ", ".join(filter(None, [entry.by, entry.operator, entry.key and f"key {entry.key}"])),
            f"{': '.join(source)}.{given} {upload.bytes} bytes, SHA-256 {upload.sha256}",
            " ".join(filter(None, remarks)),
        )
