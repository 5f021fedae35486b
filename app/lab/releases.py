"""Which calls have gone out, and which were taken back. Both follow from the history alone."""

from typing import Literal, NamedTuple

from app.lab.record import RunCall
from app.lab.run import Run, Stage

Key = tuple[str, str]  # a barcode, and a target or an analyte


class Release(NamedTuple):
    """One row for lab software. A run's rows never change, and later entries only add to them."""

    entry: int
    tube: int
    sample: str
    target: str
    call: RunCall | Literal["withdrawn"]
    amends: int | None  # the place, among the run's rows, of the one that this takes back


class Releases(NamedTuple):
    rows: list[Release]
    standing: dict[Key, Release]
    amended: set[Key]  # those that were taken back at some time


def releases_of(run: Run) -> Releases:
    is_automatic = run.protocol.rules.release == "automatic"
    rows: list[Release] = []
    out: dict[Key, int] = {}
    amended: set[Key] = set()
    final: dict[Key, tuple[int, RunCall]] = {}
    for before, stage in zip(run.stages, run.stages[1:], strict=False):
        has_changed = stage.answers is not before.answers or stage.samples is not before.samples
        final = _final_calls(stage) if has_changed else final
        event, chosen = stage.event, {*(stage.event.released or stage.samples)}
        releasing = event.event == "released" or (is_automatic and has_changed)
        for key in list(out) if has_changed else ():
            old, now = rows[out[key]], final.get(key)
            if now is None or now[1] != old.call:
                amended.add(key)
                call = now[1] if now and is_automatic else "withdrawn"
                rows.append(Release(stage.entry, old.tube, *key, call, out.pop(key)))
                if call != "withdrawn":
                    out[key] = len(rows) - 1
        for key, (tube, call) in final.items() if releasing else ():
            if key not in out and key[0] in chosen:
                out[key] = len(rows)
                rows.append(Release(stage.entry, tube, *key, call, None))
    return Releases(rows, {key: rows[place] for key, place in out.items()}, amended)


def _final_calls(stage: Stage) -> dict[Key, tuple[int, RunCall]]:
    """Those that wait for no further test."""
    pending = {name: set(answer.pending) for name, answer in stage.answers.items()}
    return {
        (sample, name): (tube, answer.calls[tube])
        for tube, sample in enumerate(stage.samples)
        for name, answer in stage.answers.items()
        if tube not in pending[name]
    }
