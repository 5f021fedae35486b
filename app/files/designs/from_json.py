"""A design saved as JSON: as it is posted, as it is read back, or a bare matrix."""

import re
from typing import Any

from pydantic import Field, StrictStr, ValidationError

from app.engine.core.options import Integer, Options
from app.engine.cost import generate_cost
from app.engine.design import Design
from app.engine.families import generate
from app.engine.recipe import Recipe
from app.errors import quote
from app.files.cells.labels import counting_labels
from app.files.cells.problems import first_fault, invalid
from app.files.designs.options import DesignOptions
from app.limits import Limits

_BARE_MATRIX = re.compile(r"\[\s*\[[01,\s\[\]]*")
# What the service adds to a design that it has stored.
_DERIVED = {
    "id",
    "name",
    "created_at",
    "n_pools",
    "n_pairs",
    "rate",
    "four_cycles",
    "warnings",
    "read",
}


class _Labels(Options):
    items: list[StrictStr] | None = Field(default=None, fail_fast=True)
    pool_labels: list[StrictStr] | None = Field(default=None, fail_fast=True)


class _Generated(_Labels):
    generate: Recipe


class _Listed(_Labels):
    n_items: Integer | None = None


def is_design_json(text: str, options: DesignOptions) -> bool:
    """Other text in brackets, and a bare matrix that comes with options, are read as a table."""
    start = re.sub(r"\A(?:\s*+#.*+)*+\s*+", "", text)
    if not start.startswith("["):
        is_lists = re.match(r'\{\s*"[^"]*"\s*:\s*\[', start)
        return not is_lists or re.search(r'"(pools|matrix|generate|design)"\s*:', start) is not None
    is_bare = _BARE_MATRIX.fullmatch(start) and not re.search(r"\d\s*[\d\[]|\]\s*\[", start)
    return bool(is_bare and not (options.layout or options.rows))


def read_json(value: Any, limits: Limits) -> tuple[Design, list[str]]:
    """The design, and its recipe's warnings."""
    design = design_from_json(value, limits)
    fields = _fields(value) if isinstance(value, dict) else {}
    recipe = _Generated.model_validate(fields).generate if "generate" in fields else None
    return design, recipe.warnings if recipe else []


def _fields(value: dict[str, Any]) -> dict[str, Any]:
    inner = value["design"] if isinstance(value.get("design"), dict) else value
    return {name: field for name, field in inner.items() if name not in _DERIVED}


def design_from_json(value: Any, limits: Limits) -> Design:
    if isinstance(value, list):
        rows = _lists(value, int, "the matrix")
        width = len(rows[0]) if rows else 0
        design = Design.from_matrix(rows, counting_labels(width), counting_labels(len(rows)))
    else:
        try:
            design = _build(_fields(value), limits)
        except ValidationError as error:
            raise invalid(first_fault(error)) from None
    limits.check_design(design.n_items, design.n_pools, design.n_pairs, design.largest_pool)
    return design


def _build(fields: dict[str, Any], limits: Limits) -> Design:
    if "generate" in fields:
        return _generate(_Generated.model_validate(fields), limits)
    if "matrix" in fields:
        matrix = _lists(fields.pop("matrix"), int, "matrix")
        labels = _Labels.model_validate(fields)
        return Design.from_matrix(matrix, labels.items, labels.pool_labels)
    if "pools" not in fields:
        raise invalid("the JSON has none of `pools`, `matrix` and `generate`")
    pools = fields.pop("pools")
    given = _Listed.model_validate(fields)
    if not isinstance(pools, dict):
        pools = _lists(pools, int, "pools")
        return Design.from_pools(pools, given.n_items, given.items, given.pool_labels)
    _lists(list(pools.values()), str, "pools")
    design = Design.from_labels(pools, given.items, given.pool_labels)
    if given.n_items not in (None, design.n_items):
        raise invalid(
            f"n_items is {quote(given.n_items)}, but {design.n_items} samples have labels"
        )
    return design


def _generate(given: _Generated, limits: Limits) -> Design:
    recipe = given.generate
    limits.check_design(recipe.n_items, recipe.pool_count, recipe.n_pairs, recipe.largest_pool)
    seconds = round(generate_cost(recipe))
    limits.check("max_generate_seconds", seconds, "estimated seconds to generate the design")
    return Design.from_pools(
        generate(recipe).pools(), recipe.n_items, given.items, given.pool_labels
    )


def _lists(value: Any, kind: type, field: str) -> list[list[Any]]:
    noun = "whole numbers" if kind is int else "labels"
    if not isinstance(value, list):
        raise invalid(f"{field} is not a list of lists of {noun}")
    for index, row in enumerate(value):
        if not isinstance(row, list) or any(type(cell) is not kind for cell in row):
            raise invalid(f"{field}: entry {index} is not a list of {noun}")
    return value
