"""Telling whether an entry changes anything, and taking uploads again after a withdrawal."""

from collections.abc import Callable
from contextlib import suppress

from app.errors import Choices, InvalidInput
from app.files.cells.problems import listing
from app.lab.calling import conclude
from app.lab.findings import is_about_earlier_calls
from app.lab.record import Event, Submission
from app.lab.releases import releases_of
from app.lab.run import Run


def revisions(
    run: Run, withdrawn: int, retake: Callable[[Run, int], Submission]
) -> dict[int, Submission]:
    """What the later uploads would have meant, had that entry never been posted.

    An upload's meaning can rest on earlier ones: a typed correction borrows their controls, and a
    retest is a repeat only if it was asked for. `retake` reads an entry's upload for a given run.
    """
    counting = {at: each for at, each in run.roster.counting.items() if at != withdrawn}
    if max(counting, default=0) < withdrawn:
        return {}
    first = min([withdrawn, *run.roster.withdrawn])
    replayed, revised = run.after(first - 1), {}
    for entry in range(first, max(counting) + 1):
        event = run.history[entry]
        submission = counting.get(entry) or Submission(event="released", released=[])
        if event.change and event.change.withdraw is None:
            submission = Submission(event="changed", change=event.change)
        elif submission.readings.keys() & run.asked_pools.keys():
            break  # the pools that it names were asked for on other results, so it stays as it is
        elif entry in counting:
            with suppress(InvalidInput):
                submission = revised[entry] = retake(replayed, entry)
        fields = {name: getattr(submission, name) for name in Submission.model_fields}
        replayed = conclude(replayed, Event(**fields, stamp=event.stamp, upload=event.upload))
    return revised


def changes_nothing(run: Run, event: Event) -> bool:
    """Whether it only says again what stands."""
    if event.event == "released":
        after = conclude(run, event)
        return len(releases_of(after).rows) == len(releases_of(run).rows)
    if event.event == "retests":
        latest = {test.name: test for test in run.follow_ups}
        entries = {name: test.entry for name, test in latest.items()}
    else:
        entries = run.sources
    if event.change or event.repeats or not event.readings.keys() <= entries.keys():
        return False
    earlier = {name: run.roster.counting[entries[name]] for name in event.readings}
    return all(
        old.readings.get(name) == event.readings[name]
        and event.of_round in (None, old.of_round)
        and _is_judged_alike(old, event)
        for name, old in earlier.items()
    )


def _is_judged_alike(old: Submission, new: Event) -> bool:
    """A file may be sent again with an option that settles a doubt about it."""
    checks = [(check.plate, check.controls, check.faults) for check in old.plates]
    if any((check.plate, check.controls, check.faults) not in checks for check in new.plates):
        return False
    doubts = [
        {f for f in each.warnings if f.code != "file_seen_before" and not is_about_earlier_calls(f)}
        for each in (old, new)
    ]
    return doubts[0] == doubts[1] or (new.upload.typed and len(new.readings) < len(old.readings))


def check_is_new_file(run: Run, event: Event) -> None:
    """One file sent twice must not pass for two tests of a sample that agree."""
    if not event.repeats or event.upload.typed or "round" in event.upload.parameters:
        return
    for entry in run.roster.counting:
        if run.history[entry].upload.sha256 == event.upload.sha256:
            raise InvalidInput(
                f"this is the file of entry {entry} again, and the run asks for a new test of "
                f"{listing(event.repeats)}. If it is that test's file, set round={event.of_round}",
                code="file_sent_already",
                choices=Choices("round", (str(event.of_round),)),
            )
