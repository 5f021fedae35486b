"""A change to a run, or a release of its calls, as an entry of the history."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from app.errors import InvalidInput, quote
from app.files.cells.problems import listing
from app.lab.intake.rack import check_barcode, rack_position
from app.lab.record import Change, Submission
from app.lab.run import Run


def take_change(run: Run, change: Change) -> Submission:
    """Refuses a change that cannot apply. Pools and positions are recorded in their usual form."""
    if change.withdraw is not None:
        _check_withdrawal(run, change.withdraw)
    elif change.lost_pools:
        change = Change(lost_pools=_lost_pools(run, change.lost_pools))
    elif change.not_pooled:
        _check_not_pooled(run, change.not_pooled)
    elif change.used_up:
        _check_once(
            "used_up", _tubes(run, "used_up", change.used_up), run.roster.used_up, run.samples
        )
    elif change.relabel:
        _tubes(run, "relabel", change.relabel)
        if same := [old for old, new in change.relabel.items() if old == new]:
            raise _invalid("relabel", f"{listing(same)} would keep its barcode")
        kept = [sample for sample in run.samples if sample not in change.relabel]
        _check_new_barcodes(run, "relabel", change.relabel.values(), kept)
    elif change.add:
        change = Change(add=_late_tubes(run, change.add))
    return Submission(event="changed", change=change)


def take_release(run: Run, samples: Sequence[str] | None) -> Submission:
    if not run.has_calls:
        raise InvalidInput(
            f"the run has no calls to release, since its status is {run.status}",
            code="nothing_to_release",
        )
    _tubes(run, "samples", samples or ())
    return Submission(event="released", released=None if samples is None else list(samples))


def _check_withdrawal(run: Run, entry: int) -> None:
    if entry in run.roster.withdrawn:
        raise _invalid("withdraw", f"entry {entry} was withdrawn already")
    if entry not in run.roster.counting:
        uploads = list(run.roster.counting)
        choice = (
            f"The run's uploads are the entries {listing(uploads)}"
            if uploads
            else ("The run has no upload that still counts")
        )
        raise _invalid(
            "withdraw", f"entry {entry} is not an upload of results or retests. {choice}"
        )


def _lost_pools(run: Run, given: Sequence[str]) -> list[str]:
    known = {name: name for name in run.asked_pools}
    known |= {name: pool.label for pool in run.filled for name in (pool.name, pool.label)}
    if unknown := [name for name in given if name not in known]:
        raise _invalid("lost_pools", f"no pool with samples is called {listing(unknown)}")
    labels = list(dict.fromkeys(known[name] for name in given))
    if again := [label for label in labels if label in run.roster.lost]:
        raise _invalid("lost_pools", f"{listing(again)} was marked as lost already")
    return labels


def _check_not_pooled(run: Run, given: Sequence[str]) -> None:
    tubes = _tubes(run, "not_pooled", given)
    _check_once("not_pooled", tubes, run.roster.not_pooled, run.samples)
    if late := [run.samples[tube] for tube in tubes if not run.pools_of[tube]]:
        raise _invalid("not_pooled", f"{listing(late)} has no pools. Mark it as used up instead")
    if not any({*pool.tubes} - {*tubes} for pool in run.filled):
        raise _invalid("not_pooled", "that would leave no tube in any pool. Void the run instead")


def _late_tubes(run: Run, given: dict[str, str]) -> dict[str, str]:
    held = {tube.position: tube.sample for tube in run.tubes}
    added = {}
    for position, barcode in given.items():
        at = rack_position(run.protocol, position, "add")
        if at in held:
            raise _invalid("add", f"position {at} holds {quote(held[at])} already")
        held[at] = added[at] = barcode
    _check_new_barcodes(run, "add", added.values(), run.samples)
    return added


def _check_new_barcodes(run: Run, field: str, new: Collection[str], kept: Sequence[str]) -> None:
    uses = Counter(name.strip() for name in (*kept, *new, *run.asked_pools))
    for barcode in new:
        check_barcode(run.protocol, barcode, field)
        if uses[barcode.strip()] > 1:
            raise _invalid(field, f"the barcode {quote(barcode)} is in use in this run")


def _tubes(run: Run, field: str, samples: Iterable[str]) -> list[int]:
    tube_of = {sample: tube for tube, sample in enumerate(run.samples)}
    if unknown := [sample for sample in samples if sample not in tube_of]:
        raise _invalid(field, f"the run has no sample {listing(unknown)}")
    return [tube_of[sample] for sample in samples]


def _check_once(field: str, tubes: list[int], marked: set[int], samples: list[str]) -> None:
    if again := [samples[tube] for tube in tubes if tube in marked]:
        raise _invalid(field, f"{listing(again)} was marked so already")


def _invalid(field: str, detail: str) -> InvalidInput:
    return InvalidInput(f"{field}: {detail}", code="invalid_change")
