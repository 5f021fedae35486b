"""A design as a request gives it, and the checked design that it stands for."""

from dataclasses import replace
from itertools import chain
from typing import Annotated, Any, Self

from pydantic import Field, StrictStr, model_validator

from app.api.bodies.fields import (
    AS_LIST,
    AS_OBJECT,
    BY_SHAPE,
    FAIL_FAST,
    Body,
    Labels,
    Name,
    one_error,
)
from app.api.service import Service
from app.engine.core.options import Integer
from app.engine.cost import generate_cost
from app.engine.design import Design, checked_labels
from app.engine.families import generate
from app.engine.recipe import Recipe
from app.errors import InvalidInput
from app.kernels.needs import FOR_A_DESIGN
from app.limits import Limits

_Member = Annotated[Integer | StrictStr, one_error("should be a sample's index or label")]
_Pool = Annotated[list[_Member], FAIL_FAST]
_Pools = Annotated[
    Annotated[list[_Pool], FAIL_FAST, AS_LIST] | Annotated[dict[str, _Pool], FAIL_FAST, AS_OBJECT],
    BY_SHAPE,
]
_Matrix = Annotated[list[Annotated[list[Integer], FAIL_FAST]], FAIL_FAST]

# Each form, and the fields that may go with it.
_FORMS = {
    "pools": ("n_items", "items", "pool_labels"),
    "matrix": ("items", "pool_labels"),
    "generate": ("items", "pool_labels"),
    "id": (),
}


class DesignInput(Body):
    """Give one of `pools`, `matrix`, `generate` and `id`."""

    pools: _Pools | None = Field(
        default=None,
        description="Each pool's samples, as indexes from 0 or as labels. An object's keys label "
        "the pools.",
    )
    matrix: _Matrix | None = Field(default=None, description="0s and 1s, one row per pool.")
    generate: Recipe | None = None
    id: str | None = Field(default=None, description="A stored design's id.")
    n_items: Annotated[Integer, Field(ge=1)] | None = Field(
        default=None,
        description="The number of samples, with `pools`. The default is the highest index "
        "plus one.",
    )
    items: Labels | None = Field(
        default=None, description="The samples' labels, in order. By default, as they first appear."
    )
    pool_labels: Labels | None = Field(default=None, description="The pools' labels, in order.")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        forms = [form for form in _FORMS if getattr(self, form) is not None]
        if len(forms) != 1:
            given = f", not {' and '.join(forms)}" if forms else ""
            raise ValueError(f"a design takes one of pools, matrix, generate and id{given}")
        for option in _FORMS["pools"]:
            if getattr(self, option) is not None and option not in _FORMS[forms[0]]:
                raise ValueError(f"{option} does not apply to a design given by {forms[0]}")
        return self

    @property
    def warnings(self) -> list[str]:
        """About the recipe, which the design that it gives no longer shows."""
        return self.generate.warnings if self.generate else []

    def resolve(self, service: Service) -> Design:
        """Blocks. Limits are checked before the work that they bound."""
        if self.id is not None:
            return service.design(self.id)
        limits = service.settings
        if self.generate is not None:
            check_recipe(limits, self.generate)
            service.wait_for_kernels(groups=FOR_A_DESIGN)
            return self._labelled(generate(self.generate))
        if self.matrix is not None:
            sizes = [len(row) - row.count(0) for row in self.matrix]
            width = max(map(len, self.matrix), default=0)
            limits.check_design(width, len(sizes), sum(sizes), max(sizes, default=0))
            return Design.from_matrix(self.matrix, self.items, self.pool_labels)
        design = self._from_pools(limits)
        limits.check("max_items", design.n_items, "items")
        return design

    def labels_for(self, n_items: int, n_pools: int) -> tuple[tuple[str, ...] | None, ...]:
        """The items' labels and the pools', checked against a design of that size."""
        return (
            checked_labels(self.items, n_items, "items"),
            checked_labels(self.pool_labels, n_pools, "pool_labels"),
        )

    def _from_pools(self, limits: Limits) -> Design:
        pools: Any = self.pools
        lists = list(pools.values()) if isinstance(pools, dict) else pools
        sizes = list(map(len, lists))
        n_items = self.n_items or len(self.items or ())
        limits.check_design(n_items, len(sizes), sum(sizes), max(sizes, default=0))
        kinds = set(map(type, chain.from_iterable(lists)))
        if len(kinds) > 1:
            raise _invalid("pools mixes sample indexes and sample labels: use one or the other")
        if isinstance(pools, list) and str not in kinds:
            return Design.from_pools(pools, self.n_items, self.items, self.pool_labels)
        if isinstance(pools, list):
            # Pools with no labels of their own borrow their indexes while the items are looked up.
            by_index = {str(index): pool for index, pool in enumerate(pools)}
            design = Design.from_labels(by_index, self.items)
            design = Design.from_pools(design.pools(), None, design.items, self.pool_labels)
        elif str in kinds:
            design = Design.from_labels(pools, self.items, self.pool_labels)
        else:
            order = list(pools) if self.pool_labels is None else self.pool_labels
            if sorted(order) != sorted(pools):
                raise _invalid("pool_labels must list each key of pools once")
            design = Design.from_pools([pools[p] for p in order], self.n_items, self.items, order)
        if self.n_items not in (None, design.n_items):
            raise _invalid(f"n_items is {self.n_items}, but {design.n_items} samples have labels")
        return design

    def _labelled(self, design: Design) -> Design:
        items, pool_labels = self.labels_for(design.n_items, design.n_pools)
        return replace(design, items=items, pool_labels=pool_labels)


class NamedDesignInput(DesignInput):
    """Give one of `pools`, `matrix`, `generate` and `id`."""

    name: Name | None = Field(
        default=None, description="For lists and legends. It does not change the id."
    )


def check_recipe(limits: Limits, recipe: Recipe) -> None:
    limits.check_design(recipe.n_items, recipe.pool_count, recipe.n_pairs, recipe.largest_pool)
    seconds = round(generate_cost(recipe))
    limits.check("max_generate_seconds", seconds, "estimated seconds to generate the design")


def _invalid(detail: str) -> InvalidInput:
    return InvalidInput(detail, code="invalid_design")
