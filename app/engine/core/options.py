"""The base of every option object."""

from typing import Annotated, Any, Literal, NamedTuple, get_args

from pydantic import BaseModel, ConfigDict, Field

# Strict, so that true or "3" is refused where a number belongs. An integer is a valid Real.
Integer = Annotated[int, Field(strict=True)]
Real = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Probability = Annotated[Real, Field(ge=0, le=1)]
Seed = Annotated[Integer, Field(ge=0, lt=2**63)]
Name = Annotated[str, Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f\x7f]*$")]
MOST_ROUNDS = 4
Rounds = Annotated[Integer, Field(ge=1, le=MOST_ROUNDS)]
Clearing = Literal["probability", "negative_test"]
CLEARING = (
    "What a negative call needs: a low `probability`, or also a `negative_test` that held the "
    "sample, pooled or alone."
)


class Options(BaseModel):
    """Frozen and hashable. An unknown field is refused."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Shown(NamedTuple):
    """How a form shows a field. Put it in the field's `Annotated`."""

    label: str
    style: Literal["number", "percent", "matrix", "loads"] = "number"


def table_of(union: Any, tag: str) -> dict[str, Any]:
    """The classes of a discriminated union, by their tag."""
    return {arm.model_fields[tag].default: arm for arm in get_args(get_args(union)[0])}


def options_of_rounds(given: Any, of_one: dict[str, Any], of_two: dict[str, Any]) -> Any:
    """Fill in the defaults of a request's number of rounds, and refuse the options of the others.

    The schema has no such defaults, since a generated client would send them all.
    """
    if not isinstance(given, dict):
        return given
    if (rounds := given.get("rounds", 1)) not in range(1, MOST_ROUNDS + 1):
        return given
    own, other = (of_one, of_two) if rounds == 1 else (of_two, of_one)
    for name in other:
        if given.get(name) is not None:
            raise ValueError(
                f"{name} applies only when rounds is {'2 or more' if rounds == 1 else 1}"
            )
    return given | {name: default for name, default in own.items() if given.get(name) is None}
