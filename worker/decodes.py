"""A turn of a queued decode."""

import json
from collections import Counter

from pydantic_core import to_json

from app.engine.answer import design_findings
from app.engine.decode import decode, decode_batch
from app.jobs.decode import DecodeSpec
from app.store.formats import load_design
from worker.turn import Turn


def advance_decode(turn: Turn) -> float | str:
    """The answers stay in the job's parts, a group in each, so the result itself is empty."""
    spec = DecodeSpec.model_validate_json(turn.job.spec)
    saved = turn.job.saved_parts()
    for group in map(str, range(spec.groups)):
        if turn.over:
            break
        if group not in saved:
            with turn.lease(f"plate group {group}") as held:
                if held and not turn.job.has_part(group):
                    _decode_group(turn, spec, group)
    done = len(turn.job.saved_parts())
    return "" if done == spec.groups else done / spec.groups


def _decode_group(turn: Turn, spec: DecodeSpec, group: str) -> None:
    design = load_design(turn.job.input("design"))
    plates = json.loads(turn.job.input(f"plates:{group}"))
    if spec.batch:
        answers = decode_batch(design, plates, spec.options())
    else:
        answers = [decode(design, plates[0], spec.options())]
    for answer in answers:
        answer.add(design_findings(spec.warnings))
    turn.job.save_part(group, b",".join(to_json(a.to_json(design)) for a in answers).decode())
    for status, count in Counter(answer.status for answer in answers).items():
        turn.store.workers.add_to_counter(f"plates:{status}", count)
