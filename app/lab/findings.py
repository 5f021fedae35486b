"""A run's findings as it stands now. Its history keeps those that no longer hold."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from app.errors import quote
from app.files.cells.problems import listing
from app.findings import Finding, check, note
from app.lab.intake.results import voided_pools
from app.lab.record import RECORDED
from app.lab.rounds import next_tests
from app.lab.run import SETTLED, Run, Stage

_CURRENT = ("call_taken_back", "calls_withdrawn")
_CURRENT_TEXTS = ("No longer ", "The calls that the run had are withdrawn.")  # in format 2
_OF_OTHER_WELLS = ("empty_pool_positive", "lost_pool_has_result")


def standing_findings(run: Run) -> list[Finding]:
    last = run.history[-1]
    found = [
        replace(each, level="stop") if each.code == RECORDED and last.status == "invalid" else each
        for each in last.findings
        if not is_about_earlier_calls(each)
    ]
    if last.status != "void":
        found += [*_of_uploads(run), *voided_pools({p.label: run.wells(p) for p in run.filled})]
    found += taken_back(run.stages)
    for target in run.protocol.rules.targets:
        found += (replace(f, message=f"{target}: {f.message}") for f in of_target(run, target))
    if any(test.done or test.answered for test in last.asked or ()):
        names = [test.name for test in next_tests(run)]
        text = f"Round {last.round} ends when these tests have a result: {listing(names)}."
        found.append(note("round_unfinished", text))
    return list(dict.fromkeys(found))


def of_target(run: Run, target: str) -> list[Finding]:
    if not run.has_calls:
        return []
    entry, answer = run.decoded[target]
    return [_relabelled(run, entry, finding.about(target)) for finding in answer.warnings]


def taken_back(stages: Sequence[Stage]) -> Iterator[Finding]:
    """Calls of the earlier stages that the last does not have. They may have been reported."""
    now = stages[-1]
    earlier = {id(of): (name, of) for stage in stages for name, of in stage.answers.items()}
    if earlier and not now.answers:
        text = "The calls that the run had are withdrawn. Check whether any was reported."
        yield check("calls_withdrawn", text)
        return
    changed: dict[tuple[str, str], set[int]] = {}
    for name, old in earlier.values():
        for tube, (was, call) in enumerate(zip_longest(old.calls, now.answers[name].calls)):
            if was != call and was in SETTLED:
                changed.setdefault((name, was), set()).add(tube)
    for (name, was), tubes in changed.items():
        samples = [now.samples[tube] for tube in sorted(tubes)]
        text = f"No longer {was} for {quote(name)}: {listing(samples)}."
        yield check("call_taken_back", text, samples=samples).about(name)


def _of_uploads(run: Run) -> Iterator[Finding]:
    """Without those about readings that later uploads have replaced."""
    latest = {(t.name, of): t.entry for t in run.follow_ups for w in t.wells for of in w.outcomes}
    given = {(label, entry) for label, entry in run.sources.items()}
    given |= {(name, entry) for (name, _), entry in latest.items() if name not in run.roster.lost}
    yield from run.history[0].warnings
    for entry in sorted({entry for _, entry in given}):
        submission = run.roster.counting[entry]
        for finding in (_relabelled(run, entry, each) for each in submission.warnings):
            if submission.event == "results" and finding.code == "internal_control_failed":
                continue
            named = [*finding.pools, *finding.samples]
            stands = not named or any((name, entry) in given for name in named)
            if (stands or finding.code in _OF_OTHER_WELLS) and not is_about_earlier_calls(finding):
                yield finding


def is_about_earlier_calls(finding: Finding) -> bool:
    """Such a finding is worked out afresh, since a later entry may have restored the call."""
    is_old = finding.code == RECORDED and finding.message.startswith(_CURRENT_TEXTS)
    return is_old or finding.code in _CURRENT


def _relabelled(run: Run, entry: int, finding: Finding) -> Finding:
    """With the barcodes that its tubes have now."""
    then = run.roster.labels_at[entry]
    if then is run.samples:
        return finding
    new = {old: now for old, now in zip(then, run.samples, strict=False) if old != now}
    quoted = {quote(old): quote(now) for old, now in new.items()}
    message = re.sub(
        "|".join(map(re.escape, quoted)) or "(?!)", lambda m: quoted[m[0]], finding.message
    )
    return replace(
        finding, message=message, samples=tuple(new.get(str(s), s) for s in finding.samples)
    )
