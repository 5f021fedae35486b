"""Decodes that are too large to answer at once."""

import json
import secrets
from collections.abc import Iterator, Sequence

from fastapi import APIRouter, Response
from pydantic_core import to_json

from app.api.decodes.answers import QueuedDecode
from app.api.jobs import Json, accepted, add_job_routes, render
from app.api.service import Service
from app.engine.answer import DecodeOptions, Outcomes
from app.engine.cost import decode_cost
from app.engine.decode import check_plates
from app.engine.design import Design
from app.jobs.decode import DecodeSpec
from app.store.formats import dump_design
from app.store.work.jobs import JobRecord

router = APIRouter(prefix="/v1/decodes", tags=["Decode"])

# Costs are worst cases, so a group usually takes a fraction of this.
_GROUP_SECONDS = 5.0
_GROUP_ITEMS = 1_000_000
_MOST_GROUPS = 1000


def queue_decode(
    service: Service,
    design: Design,
    plates: Sequence[Outcomes],
    options: DecodeOptions,
    batch: bool,
    warnings: Sequence[str],
) -> Response:
    """Blocks. Bad input is refused here and now, so that it never becomes a failed job."""
    check_plates(design, plates, options)
    affordable = len(plates) * _GROUP_SECONDS / decode_cost(design, len(plates), options)
    size = int(min(affordable, _GROUP_ITEMS / design.n_items))
    size = max(size, -(-len(plates) // _MOST_GROUPS))
    groups = [plates[first : first + size] for first in range(0, len(plates), size)]
    spec = DecodeSpec(batch=batch, groups=len(groups), warnings=list(warnings), **vars(options))
    fields = {f"input:plates:{index}": json.dumps(group) for index, group in enumerate(groups)}
    fields |= {"input:design": dump_design(design), "spec": spec.model_dump_json()}
    job_id, settings = secrets.token_hex(16), service.settings
    service.store.jobs.submit(
        "decode", job_id, fields, settings.max_queued_jobs, settings.decode_ttl_seconds
    )
    return accepted("decode", _view(service, job_id, True))


def _view(service: Service, job_id: str, with_request: bool) -> tuple[JobRecord, Json]:
    jobs = service.store.jobs
    record = jobs.get("decode", job_id)
    head = render(record, expires_at=to_json(record.expires_at).decode())[:-1] + b',"result":'
    if record.status != "finished":
        return record, head + b"null}"
    spec = DecodeSpec.model_validate_json(jobs.get("decode", job_id, "spec").fields["spec"])
    batch, groups = spec.batch, spec.groups

    def pieces() -> Iterator[bytes]:
        yield head + b'{"results":[' * batch
        for group in range(groups):
            for index, piece in enumerate(jobs.read_part("decode", job_id, str(group))):
                yield b"," * (group > 0 and index == 0) + piece.encode()
        yield b"]}" * batch + b"}"

    return record, pieces()


add_job_routes(router, "decode", QueuedDecode, _view)
