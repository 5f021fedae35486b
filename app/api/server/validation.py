"""Pydantic's errors as a sentence that names the place in the request."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.errors import quote
from app.files.cells.problems import plainly

_MOST_SHOWN = 3


def describe(errors: Sequence[Mapping[str, Any]], body: object) -> tuple[str | None, str]:
    """The first field at fault, and the message."""
    places = [_place(error, body) for error in errors[:_MOST_SHOWN]]
    lines = [f"{place or 'body'}: {_reason(e)}" for place, e in zip(places, errors, strict=False)]
    more = [f"and {len(errors) - _MOST_SHOWN} more"] if len(errors) > _MOST_SHOWN else []
    return places[0] or None, "; ".join([*dict.fromkeys(lines), *more])


def _place(error: Mapping[str, Any], body: Any) -> str:
    """Follows the location through the body, which drops the steps that only name a union's arm."""
    source, *steps = error["loc"]
    if source != "body":
        return ".".join(map(str, steps[:1]))
    place = ""
    for position, step in enumerate(steps):
        absent = error["type"] == "missing" and position == len(steps) - 1
        if isinstance(body, list) and isinstance(step, int):
            place, body = f"{place}[{step}]", body[step] if step < len(body) else None
        elif isinstance(body, dict) and (step in body or absent):
            plain = step.isidentifier() and len(step) <= 60
            place, body = place + (f".{step}" if plain else f"[{quote(step)}]"), body.get(step)
    return place.removeprefix(".")


def _reason(error: Mapping[str, Any]) -> str:
    context, value = error.get("ctx", {}), error.get("input")
    match error["type"]:
        case "missing":
            return "this is required"
        case "extra_forbidden":
            owner = str(error["loc"][-2]).strip("<>")
            if {"assay", "decoder", "decoders"} & set(error["loc"][:-2]):
                return f"this option does not apply to {owner}"
            return "there is no such field"
        case "value_error":
            return str(context["error"])
        case "union_tag_invalid":
            return f"{quote(context['tag'])} is not one of {context['expected_tags']}"
        case "union_tag_not_found":
            return f"{context['discriminator']} is required"
        case "model_attributes_type" | "model_type" | "dict_type":
            reason = "should be a JSON object"
        case _:
            reason = plainly(error["msg"]).removeprefix("Input ")
    reason = reason[0].lower() + reason[1:]
    return reason if isinstance(value, dict | list | bytes) else f"{reason}, not {_literal(value)}"


def _literal(value: object) -> str:
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return "NaN" if value != value else quote(value)
