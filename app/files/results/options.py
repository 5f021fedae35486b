"""What a user may say about a results file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from app.errors import quote
from app.files.cells.wells import PlateSize, WellOrder
from app.files.results.wording.values import spelling
from app.files.tables.source import SourceOptions


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Texts = Annotated[tuple[Text, ...], Field(max_length=100), BeforeValidator(_listed)]


def _heading(of: str) -> Any:
    return Field(default=None, description=f"The heading of the column of {of}. Default: detected.")


def repeatable(that: str) -> Any:
    return Field(default=(), description=f"{that}. May be repeated.")


class ReadingOptions(SourceOptions):
    """How to read an instrument's or a lab's files. It holds for any plate and any target."""

    column: str | None = _heading("results")
    pool_column: Text | None = _heading("pools' names")
    item_column: Text | None = _heading("samples' names, which are never taken for pools")
    well_column: Text | None = _heading("wells")
    plate_column: Text | None = _heading("plates")
    target_column: Text | None = _heading("targets")
    status_column: Text | None = _heading("flags, such as Invalid")
    ignore_column: Texts = repeatable("The heading of a column that has no bearing on the results")
    negative: Texts = repeatable("A further text that means negative, or no amplification")
    positive: Texts = repeatable("A further text that means positive")
    no_result: Texts = repeatable("A further result or flag that means no result")
    valid: Texts = repeatable(
        "A further flag or remark that is harmless, so that the well's result is used"
    )
    blank: Literal["negative", "no_result"] | None = Field(
        default=None,
        description="What an empty result cell means. Default: no result, unless the file is an "
        "export of an instrument that leaves negatives empty.",
    )
    internal_control: Text | None = Field(
        default=None,
        description="The target that must amplify for a well's negative to count, or `none`. "
        "Default: a target with a control's name, such as IC.",
    )
    match: Literal["name", "well"] | None = Field(
        default=None, description="Match rows to pools by `name` or by `well`. Default: detected."
    )
    replicates: bool = Field(
        default=False, description="Take a pool's repeated rows or columns as repeated tests."
    )

    @model_validator(mode="after")
    def _each_text_has_one_meaning(self) -> Self:
        meanings: dict[object, str] = {}
        for name in ("negative", "positive", "no_result", "valid"):
            for text in getattr(self, name):
                if (other := meanings.setdefault(spelling(text), name)) != name:
                    raise ValueError(f"{quote(text)} is given as both `{other}` and `{name}`")
        return self


class ResultsOptions(ReadingOptions):
    target: str | None = Field(
        default=None, description="The target or dye to decode, where the file has several."
    )
    run: str | None = Field(
        default=None,
        description="The run to decode, where a `run`, `case` or `plate` column has several.",
    )
    plate: PlateSize | None = Field(
        default=None, description="Wells on a plate of pools, as in the picklist. Default: 96."
    )
    well_order: WellOrder = Field(
        default="rows", description="How the pools fill a plate, as in the picklist."
    )
