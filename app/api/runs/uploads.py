"""An upload of results or retests, typed or in a file, as what it would add to a run."""

import re
from collections.abc import Callable
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError

from app.api.bodies.json_route import parse_json
from app.api.runs.recorder import Delivery
from app.api.runs.request import ExportQuery, RetestsQuery, TypedResults, TypedRetests
from app.errors import InvalidInput
from app.lab.intake.posted import Posted
from app.lab.intake.results import take_results
from app.lab.intake.retests import take_retests
from app.lab.intake.typed import Typed
from app.lab.record import Submission
from app.lab.run import Run
from app.limits import Limits

IF_MATCH = {
    "parameters": [
        {
            "name": "If-Match",
            "in": "header",
            "required": False,
            "schema": {"type": "string"},
            "description": "The run's `ETag` as you read it. If it has changed, the answer is 412.",
        }
    ]
}
_JSON_OBJECT = re.compile(rb"(\xef\xbb\xbf)?\s*\{")


def read_upload(
    run: Run, data: bytes, query: ExportQuery, limits: Limits
) -> tuple[Callable[[Run], Submission], Delivery]:
    """The first takes the upload into the run as it then stands."""
    posted: Posted
    if _JSON_OBJECT.match(data):
        body = _typed(parse_json(data, limits), query)
        for results in body.outcomes.values():
            limits.check_wells([len(r) if isinstance(r, list) else 1 for r in results.values()])
        posted, delivery = Typed(run.protocol.rules, body.outcomes), Delivery(data, body)
    else:
        posted = query.read(run, data, limits)
        delivery = Delivery(data, query, reading=posted.reading)
    if isinstance(said := delivery.signed, TypedRetests | RetestsQuery):
        return lambda latest: take_retests(latest, posted, said.round), delivery
    return lambda latest: take_results(latest, posted), delivery


def _typed(fields: dict[str, Any], query: ExportQuery) -> TypedResults | TypedRetests:
    model = TypedRetests if isinstance(query, RetestsQuery) else TypedResults
    shared = query.model_dump(include={*model.model_fields}, exclude_none=True)
    if unused := query.model_dump(exclude_defaults=True).keys() - shared.keys():
        raise InvalidInput(f"{min(unused)} applies only to a file", code="option_not_applicable")
    try:
        return model.model_validate(shared | fields)
    except ValidationError as error:
        faults = [fault | {"loc": ("body", *fault["loc"])} for fault in error.errors()]
        raise RequestValidationError(faults, body=fields) from None
