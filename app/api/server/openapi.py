"""Adds to FastAPI's schema what the middleware and the error handlers do."""

import json
from typing import Any

from app.api.server.access import needs_key
from app.api.server.idempotency import PARAMETER, creates
from app.api.server.permissions import permission_for
from app.api.server.problems import MEDIA_TYPE, Problem

DESCRIPTION = """\
Mix samples into pools, test the pools, and post the results: the service says which samples are
positive, how sure that is, and what to retest. It is not a validated diagnostic device.

Start with **POST /v1/decode**: press *Try it out*, then *Execute*.

- In field names, an `item` is a sample, an `outcome` is a result, and `defective` means positive.
- An integer that names a sample or a pool is an index from 0. A string is a label, kept as typed.
- Unknown fields are refused, and so are options that the chosen assay or decoder does not use.
- An error has a stable `code`, and a `detail` that gives the cause and the place.
- Long work answers 202. Read its `Location`, or follow `/events` under it.
"""

TAGS = [
    {"name": "Decode", "description": "From the pools' results to the samples' calls."},
    {"name": "Protocols", "description": "How a lab runs one test, day after day."},
    {"name": "Runs", "description": "A day's samples, their calls, and the record of both."},
    {"name": "Designs", "description": "Which samples go into which pools."},
    {"name": "Files", "description": "Spreadsheets, instrument exports and picklists."},
    {"name": "Assays", "description": "Fitting the qPCR assay to a lab's own data."},
    {"name": "Prevalence", "description": "Estimates from surveys whose pools do not overlap."},
    {"name": "Plans", "description": "The design with the fewest tests that meets a target."},
    {"name": "Sweeps", "description": "Error rates by simulation."},
    {
        "name": "Thresholds",
        "description": "The highest prevalence that a very large design can decode.",
    },
    {"name": "Status", "description": "For operators."},
]

_PROBLEMS = {
    "4XX": "The request was refused: 401 for the key, 403 for too low a role or a foreign Host or "
    "Origin, 404, 408 for a stalled upload, 413 past a limit, 422 for invalid input, 429 when "
    "busy.",
    "503": "Redis is unreachable or full, or the kernels are not loaded. See `Retry-After`.",
}


def complete(schema: dict[str, Any], *, key_required: bool) -> dict[str, Any]:
    components = schema["components"]
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    components["schemas"] |= {**problem.pop("$defs"), "Problem": problem}
    components["securitySchemes"] = {
        "key": {
            "type": "http",
            "scheme": "bearer",
            "description": "A key of `QGT_API_KEYS` or `QGT_NAMED_KEYS`.",
        }
    }
    for model in components["schemas"].values():
        for field in model.get("properties", {}).values():
            _suit_generators(field)
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            operation["responses"].pop("422", None)
            _type_downloads(operation)
            for status, description in _PROBLEMS.items():
                operation["responses"][status] = {"description": description, "content": content}
            if method == "post" and creates(path, operation["responses"]):
                operation.setdefault("parameters", []).append(PARAMETER)
            if needs_key(path):
                operation["x-least-role"] = permission_for(method.upper(), path).role
            if key_required and needs_key(path):
                operation["security"] = [{"key": []}]
    return schema


def _suit_generators(field: dict[str, Any]) -> None:
    """Generators of clients drop an operation whose body has an object as a default value.

    And openapi-python-client writes `2and` for a constant number, which Python warns of.
    """
    default = field.get("default")
    values = default if isinstance(default, list) else [default]
    if any(isinstance(value, dict) for value in values):
        words = f"Default: `{json.dumps(field.pop('default'))}`."
        field["description"] = f"{field.get('description', '')} {words}".lstrip()
    if field.get("type") == "integer" and "const" in field:
        field["enum"] = [field.pop("const")]


def _type_downloads(operation: dict[str, Any]) -> None:
    """A generated client reads the first media type alone, and text only as a plain string."""
    content = operation["responses"].get("200", {}).get("content", {})
    for media_type, about in content.items():
        if media_type.startswith("text/") and "description" not in about.get("schema", {}):
            content[media_type] = about | {"schema": {"type": "string"}}
    formats = [p["schema"] for p in operation.get("parameters", ()) if p["name"] == "format"]
    if formats and formats[0].get("default") != "json" and "application/json" in content:
        content["application/json"] = content.pop("application/json")
