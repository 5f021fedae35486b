"""A decode's options as flat parameters, for a query string or a command line."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from pydantic import Field, TypeAdapter, ValidationError, create_model

from app.engine.answer import DecodeOptions, FollowUp
from app.engine.assays import Assay
from app.engine.core.options import CLEARING, Clearing, Integer, Options, Probability
from app.engine.decoders import Decoder
from app.engine.design import Design
from app.engine.evidence.readings import Outcome, PoolResult
from app.errors import InvalidInput, quote
from app.files.cells.problems import first_fault
from app.files.loads import LoadsOptions, read_loads
from app.files.parameters.flat import ASSAY_FIELDS, DECODER_FIELDS, AssayKind, DecoderName
from app.files.results.options import ResultsOptions
from app.files.tables.source import unique_keys
from app.limits import Limits

_ASSAY: TypeAdapter[Assay] = TypeAdapter(Assay)
_DECODER: TypeAdapter[Decoder] = TypeAdapter(Decoder)
_PRIOR: TypeAdapter[float | None] = TypeAdapter(Probability | None)
_RETEST: TypeAdapter[PoolResult] = TypeAdapter(Outcome | list[Outcome | None] | None)


class _FollowUp(Options):
    items: list[Integer | str]
    outcome: Outcome | list[Outcome | None] | None
    name: str | None = Field(default=None, max_length=100)  # for findings and errors


_FOLLOW_UPS = TypeAdapter(list[_FollowUp])

if TYPE_CHECKING:

    class AssayParameters(Options):
        assay: str | None = None

    class _DecoderParameters(Options):
        decoder: str = "auto"

else:
    AssayParameters = create_model(
        "AssayParameters",
        __base__=Options,
        assay=(
            AssayKind | None,
            Field(None, description="The kind of result that the test gives. Default: `count`."),
        ),
        **ASSAY_FIELDS,
    )
    _DecoderParameters = create_model(
        "DecoderParameters",
        __base__=Options,
        decoder=(DecoderName, Field("auto", description="The decoder. Default: `auto`.")),
        **DECODER_FIELDS,
    )


class FileDecodeOptions(_DecoderParameters, AssayParameters, ResultsOptions):
    prevalence: float | None = Field(
        default=None,
        allow_inf_nan=False,
        description="The chance that a sample is positive. Default: estimated.",
    )
    confidence: float = Field(
        default=0.99,
        allow_inf_nan=False,
        description="A sample whose call is less probable than this is retested.",
    )
    priors: str | None = Field(
        default=None,
        description="Samples' own chances of being positive, as JSON by label or index: "
        '`{"S5": 0.3, "S9": 0}`.',
    )
    retests: str | None = Field(
        default=None,
        description='Results of samples tested alone, as JSON by label or index: `{"S5": 24.1}`.',
    )
    confirm_positives: bool = Field(
        default=False, description="A positive that was not tested alone goes on the retest list."
    )
    clearing: Clearing = Field(default="probability", description=CLEARING)
    follow_ups: str | None = Field(
        default=None,
        description='Later tests, as JSON: `[{"items": ["S5", "S9"], "outcome": 0}]`.',
    )
    rounds_left: int = Field(
        default=1,
        description="The rounds that remain, counting the next. Above 1, the next round may "
        "pool samples again.",
    )

    def for_engine(self, design: Design) -> DecodeOptions:
        assay, decoder = given_fields(self, ASSAY_FIELDS), given_fields(self, DECODER_FIELDS)
        return DecodeOptions(
            _build(_ASSAY, "assay", "kind", self.assay or "count", assay),
            _build(_DECODER, "decoder", "name", self.decoder, decoder),
            self.prevalence,
            _by_item("priors", self.priors, design, _PRIOR, "a number from 0 to 1"),
            self.confidence,
            _by_item("retests", self.retests, design, _RETEST, "an outcome"),
            self.confirm_positives,
            self.clearing,
            _follow_ups(self.follow_ups),
            self.rounds_left,
        )


def given_fields(options: Options, names: Iterable[str]) -> dict[str, Any]:
    """Those of an assay's or a decoder's fields that are set, as JSON would give them."""
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    return {k: _parsed(k, value) if isinstance(value, str) else value for k, value in given.items()}


def _parsed(name: str, text: str) -> Any:
    """`loads` may also be the text of a file, as a form's part is."""
    if name != "loads" or "\n" not in text or text.lstrip().startswith("{"):
        return _json(name, text)
    try:
        return {"cts": read_loads(text.encode(), LoadsOptions(), Limits()).cts}
    except InvalidInput as error:
        raise InvalidInput(f"loads: {error.detail}", code=error.code) from None


def _build(
    adapter: TypeAdapter[Any], noun: str, tag: str, name: str, fields: dict[str, Any]
) -> Any:
    try:
        return adapter.validate_python({tag: name, **fields})
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "extra_forbidden":
            raise InvalidInput(
                f"`{fault['loc'][-1]}` does not apply to the {name} {noun}: check `{noun}`",
                code="option_not_applicable",
            ) from None
        if fault["type"] == "missing":
            raise InvalidInput(f"{noun}={name} needs `{fault['loc'][-1]}`") from None
        raise InvalidInput(first_fault(error).removeprefix(f"{name}.")) from None


def _json(name: str, text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=unique_keys)
    except (ValueError, RecursionError):
        raise InvalidInput(f"{name}: {quote(text)} is not valid JSON") from None


def _follow_ups(text: str | None) -> list[FollowUp] | None:
    try:
        tests = _FOLLOW_UPS.validate_python(_json("follow_ups", text)) if text else []
    except ValidationError as error:
        raise InvalidInput(f"follow_ups: {first_fault(error)}") from None
    return [FollowUp(test.items, test.outcome, test.name) for test in tests] or None


def _by_item(
    name: str, text: str | None, design: Design, adapter: TypeAdapter[Any], wanted: str
) -> list[Any] | dict[str, Any] | None:
    if text is None:
        return None
    if not isinstance(given := _json(name, text), list | dict):
        raise InvalidInput(f"{name}: expected a JSON object keyed by sample, or a list")
    checked: dict[Any, Any] = {}
    for item, value in given.items() if isinstance(given, dict) else enumerate(given):
        try:
            checked[item] = adapter.validate_python(value)
        except ValidationError:
            raise InvalidInput(
                f"{name}: {quote(value)} for sample {quote(item)} is not {wanted}"
            ) from None
    if isinstance(given, list):
        return list(checked.values())
    if design.items is not None:
        return checked
    by_index = [checked.pop(str(item), None) for item in range(design.n_items)]
    if checked:
        raise InvalidInput(
            f"{name}: {quote(next(iter(checked)))} is not a sample of the design. It has no "
            f"labels, so its samples are 0 to {design.n_items - 1}"
        )
    return by_index
