"""What an entry of the history leaves a run with: its status, its calls and its next tests."""

from collections.abc import Callable, Iterator
from typing import Any

from app.files.cells.problems import listing
from app.findings import Finding, check, stop
from app.lab.analytes import join
from app.lab.decoding import decode_targets
from app.lab.findings import taken_back
from app.lab.record import Event
from app.lab.rounds import next_round, progress
from app.lab.run import Run


def conclude(run: Run, event: Event) -> Run:
    """The run with `event` as its last entry, and the answer that it gives written into it."""
    after = run.then(event)
    event = event.model_copy(update=_without_calls(after) or _with_calls(after))
    reversals = taken_back(run.then(event).stages[-2:])
    return run.then(event.model_copy(update={"warnings": [*event.warnings, *reversals]}))


def _without_calls(run: Run) -> dict[str, Any] | None:
    outcome = {"round": 1, "asked": [], "answers": {}}
    if (change := run.history[-1].change) and change.void:
        voided = stop("run_void", "The run is void, so it has no calls. Do not report it.")
        return outcome | {"status": "void", "findings": [voided]}
    faults = [fault for _, checked in run.checks for fault in checked.failures]
    faults += (
        stop("plate_sent_twice", t) for t in _twins(run, lambda e: e.likeness, "the same Cts")
    )
    awaited = [pool.label for pool in run.expected if pool.label not in run.sources]
    if not (faults or awaited):
        return None
    findings: list[Finding] = list(dict.fromkeys(faults))
    if awaited and run.sources:
        text = (
            f"There are no calls until these pools have results: {listing(awaited)}. If one was "
            "lost, mark it as lost."
        )
        findings.append(check("results_awaited", text, pools=awaited))
    return outcome | {"status": "invalid" if faults else "awaiting_results", "findings": findings}


def _with_calls(run: Run) -> dict[str, Any]:
    so_far = progress(run)
    answers = decode_targets(run, so_far)
    number, asked = next_round(run, so_far, answers)
    stored = {name: answer for name, (_, answer) in run.decoded.items()}
    new = {name: answer for name, answer in answers.items() if answer is not stored.get(name)}
    for name, analyte in run.protocol.rules.analytes.items() if new else ():
        new[name] = join(run, analyte, answers)
    twins = _twins(run, lambda event: event.upload.sha256, "one file")
    return {
        "status": "awaiting_retests" if asked else "complete",
        "findings": [check("file_sent_twice", text) for text in twins],
        "answers": new,
        "round": number,
        "asked": asked,
    }


def _twins(run: Run, mark: Callable[[Event], str | None], what: str) -> Iterator[str]:
    """One plate's file, sent again under another plate's number."""
    first: dict[str, int] = {}
    for entry in sorted(set(run.sources.values())):
        if (key := mark(run.history[entry])) and (twin := first.setdefault(key, entry)) != entry:
            yield (
                f"Entries {twin} and {entry} of the history give {what} for different pools. "
                "Send each plate's own export."
            )
