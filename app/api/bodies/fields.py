"""Field types that several requests share."""

from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetPydanticSchema,
    StrictBool,
    StrictFloat,
    StrictInt,
    StrictStr,
    Tag,
)
from pydantic_core import core_schema

from app.engine.core.options import Name as Name
from app.engine.decoders import Decoder, Iterative
from app.engine.solvers.decoder import Searching
from app.files.parameters.flat import DecoderName
from app.limits import Limits


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


# A long list of bad values must not cost a long list of errors.
FAIL_FAST = Field(fail_fast=True)

Labels = Annotated[list[str], FAIL_FAST]


def one_error(message: str) -> GetPydanticSchema:
    """Makes a union give this message, in place of an error for each of its arms."""

    def build(source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.custom_error_schema(
            handler(source), "wrong_type", custom_error_message=message
        )

    return GetPydanticSchema(build)


_Outcome = StrictInt | StrictFloat | StrictBool | StrictStr | None
PoolResultInput = Annotated[
    _Outcome | Annotated[list[_Outcome], FAIL_FAST],
    one_error("should be a result, `null` for no result, or a list of repeated results"),
]


def _shape(value: object) -> str | None:
    return "<list>" if isinstance(value, list) else "<object>" if isinstance(value, dict) else None


# For a union of a list and an object keyed by label. The JSON type chooses the arm.
AS_LIST, AS_OBJECT = Tag("<list>"), Tag("<object>")
BY_SHAPE = Discriminator(
    _shape,
    custom_error_type="wrong_type",
    custom_error_message="should be a list, or an object keyed by label",
)


def name_as_object(value: object) -> object:
    return {"name": value} if isinstance(value, str) else value


DecoderInput = Annotated[
    Decoder, BeforeValidator(name_as_object, json_schema_input_type=DecoderName | Decoder)
]


def check_decoder(limits: Limits, decoder: Decoder) -> None:
    if isinstance(decoder, Iterative):
        limits.check("max_iterations", decoder.max_iterations, "iterations")
    if isinstance(decoder, Searching):
        limits.check("max_search_budget", decoder.search_budget, "steps of search")
