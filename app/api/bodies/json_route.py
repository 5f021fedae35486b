"""Reads JSON bodies: sized up before they are parsed, and whatever their content type."""

import json
from collections import Counter
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute

from app.api.bodies.surrogates import refuse_surrogates
from app.api.bodies.uploads import LIGHT_BYTES
from app.api.service import Service
from app.errors import InvalidInput, quote
from app.limits import Limits


class _ParsedRequest(Request):
    parsed: Any = None

    async def json(self) -> Any:
        return self.parsed


class JsonRoute(APIRoute):
    """`curl -d` labels JSON as a form. The checks on Origin and keys make it safe to accept."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()
        if self.body_field is None:
            return handler
        required = self.body_field.field_info.is_required()

        async def parse_then_handle(request: Request) -> Response:
            service: Service = request.app.state.service
            request.scope["headers"] = [
                (b"content-type", b"application/json"),
                *request.scope["headers"],
            ]
            request = _ParsedRequest(request.scope, request.receive)
            body = await request.body()
            with service.turn(light=len(body) <= LIGHT_BYTES):
                request.parsed = parse_json(body, service.settings) if body or required else None
            return await handler(request)

        return parse_then_handle


def parse_json(body: bytes, limits: Limits) -> Any:
    # Parsed, a value takes up to ten times its bytes and a list thirty times.
    limits.check("max_json_values", body.count(b",") + 1, "values in the body")
    limits.check("max_json_lists", body.count(b"[") + body.count(b"{"), "lists and objects")
    try:
        text = body.decode(json.detect_encoding(body))  # json itself would let surrogates pass
        parsed = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"{error.msg} at line {error.lineno}, column {error.colno}"
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not UTF-8"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError:
        cause = "a number has too many digits"
    else:
        refuse_surrogates(text, parsed)
        return parsed
    raise InvalidInput(
        f"the body is not valid JSON: {cause if body else 'it is empty'}", code="invalid_json"
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Otherwise the last of a pool's two outcomes would silently win."""
    result = dict(pairs)
    if len(result) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InvalidInput(f"the key {quote(key)} appears twice in one object", code="invalid_json")
    return result
