"""What is posted to a run: as JSON, and as the parameters beside a file."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, StrictInt, model_validator

from app.api import examples
from app.api.bodies.fields import (
    AS_LIST,
    AS_OBJECT,
    BY_SHAPE,
    FAIL_FAST,
    PoolResultInput,
    one_error,
)
from app.engine.core.options import Options, Real
from app.files.racks import RackOptions
from app.files.results.options import ReadingOptions
from app.lab.intake.exported import Exported
from app.lab.intake.posted import Matching
from app.lab.record import Change
from app.lab.rules import Label, Prevalence, visible
from app.lab.run import Run
from app.limits import Limits

_Text = Annotated[str, Field(max_length=1000)]
_Fact = Annotated[
    _Text | StrictBool | StrictInt | Real | None,
    one_error("should be a number, true, false, null, or text of up to 1000 characters"),
]
_Outcomes = dict[str, Annotated[dict[str, PoolResultInput], FAIL_FAST]]
_Samples = Annotated[
    Annotated[list[str | None], FAIL_FAST, AS_LIST]
    | Annotated[dict[str, str | None], FAIL_FAST, AS_OBJECT],
    BY_SHAPE,
]
_ROUND = "The round that these tests are of. Default: the run's. Give an earlier one to correct it."


class Signed(Options):
    operator: Label | None = Field(default=None, description="Who did it, for the record.")
    note: _Text | None = Field(default=None, description="Such as the reason for a correction.")


class _Filed(Signed):
    filename: Annotated[str, Field(max_length=255)] | None = Field(
        default=None, description="For the record. Default: as in the form."
    )


class RunInput(Signed):
    protocol: str = Field(description="A protocol's id.")
    samples: _Samples = Field(
        description="Each tube's barcode, by position: `A1`, or `2:A1` in a second rack. Or a list "
        "of barcodes, which take the positions in well order."
    )
    priors: dict[str, Annotated[dict[str, Prevalence], FAIL_FAST]] = Field(
        default_factory=dict,
        description="Tubes' own chances of being positive, by target and then by barcode.",
    )
    name: Label | None = None
    metadata: dict[Label, _Fact] = Field(default_factory=dict, max_length=50)


class RackQuery(RackOptions, _Filed):
    protocol: str | None = Field(
        default=None,
        description="A protocol's id. It is needed, here or in the form.",
        json_schema_extra={"example": examples.PROTOCOL_ID},  # the docs fill in no `examples`
    )
    name: Label | None = None
    priors_target: str | None = Field(
        default=None, description="The target that `priors_column` is for. Default: every target."
    )


class ChangeInput(Change, Signed):
    """A `reason`, and one change."""

    reason: Annotated[_Text, AfterValidator(visible)] = Field(description="For the record.")

    @model_validator(mode="after")
    def _is_one_change(self) -> Self:
        if len(self.change.model_dump()) != 1:
            raise ValueError(f"give exactly one of {', '.join(Change.model_fields)}")
        return self

    @property
    def change(self) -> Change:
        return Change(**{name: getattr(self, name) for name in Change.model_fields})


class ReleaseInput(Signed):
    samples: Annotated[list[str], FAIL_FAST, Field(min_length=1)] | None = Field(
        default=None, description="The barcodes whose calls to release. Default: all."
    )


class TypedResults(Signed):
    outcomes: _Outcomes = Field(
        description="By target, then by pool or control. Every target, and the internal control, "
        "gives the same pools. Null is no result, and a list holds replicate wells."
    )


class TypedRetests(Signed):
    outcomes: _Outcomes = Field(
        description="By target, then by the test's name. Null is no result, and withdraws an "
        "earlier one."
    )
    round: Annotated[StrictInt, Field(ge=2)] | None = Field(default=None, description=_ROUND)


class ExportQuery(ReadingOptions, _Filed):
    """A reading option that is given overrides the protocol's."""

    others: Literal["ignore"] | None = Field(
        default=None, description="The plate was shared: leave out other runs' pools or samples."
    )

    @abstractmethod
    def read(self, run: Run, data: bytes, limits: Limits) -> Exported: ...

    def _reading(self, run: Run, plate: int | None = None) -> tuple[ReadingOptions, Matching]:
        given = self.model_dump(include={*ReadingOptions.model_fields}, exclude_defaults=True)
        options = run.protocol.rules.reading_with(given)
        return options, Matching(options.match, plate, self.others == "ignore")


class ResultsQuery(ExportQuery):
    plate_number: int | None = Field(
        default=None, ge=1, description="Which of the run's plates a file of bare wells holds."
    )

    def read(self, run: Run, data: bytes, limits: Limits) -> Exported:
        return Exported(run, data, *self._reading(run, self.plate_number), limits)


class RetestsQuery(ExportQuery):
    target: str | None = Field(
        default=None, description="Read this target alone. Needed if the file names none."
    )
    round: int | None = Field(default=None, ge=2, description=_ROUND)

    def read(self, run: Run, data: bytes, limits: Limits) -> Exported:
        return Exported(run, data, *self._reading(run), limits, retests=True, target=self.target)
