"""A request that is read from a JSON file, and the flags that override it."""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from app.errors import InvalidInput

CLEARING_FLAG: dict[str, Any] = {
    "choices": ("probability", "negative_test"),
    "help": "2 rounds or more: what a negative call needs (default: probability)",
}


def read_spec(path: Path) -> dict[str, Any]:
    try:
        spec = json.loads(path.read_bytes())
    except ValueError as error:
        raise InvalidInput(f"{path} is not valid JSON: {error}") from None
    if not isinstance(spec, dict):
        raise InvalidInput(f"{path} should hold a JSON object")
    return spec


def flags_given(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}
