"""Values that a request gives for some of its items, by label or as a list in item order."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from app.engine.design import Design
from app.errors import InvalidInput, quote

_Value = TypeVar("_Value")


def by_item(
    design: Design, given: Sequence[_Value | None] | Mapping[str, _Value | None], field: str
) -> dict[int, _Value]:
    """Those that are not None, by index."""
    if isinstance(given, Mapping):
        if design.items is None and given:
            raise refusal(
                field,
                "the design has no sample labels, so give a list in sample order, with `null` for "
                "the other samples",
            )
        index = {label: item for item, label in enumerate(design.items or ())}
        for label in given:
            if label not in index:
                raise refusal(field, f"the design has no sample {quote(label)}")
        return {index[label]: value for label, value in given.items() if value is not None}
    if len(given) != design.n_items:
        raise refusal(field, f"there are {len(given)}, but the design has {design.n_items} samples")
    return {item: value for item, value in enumerate(given) if value is not None}


def refusal(field: str, detail: str) -> InvalidInput:
    return InvalidInput(f"{field}: {detail}", code=f"invalid_{field}")
