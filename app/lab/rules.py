"""What a protocol says, apart from its design."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictBool, ValidationError, model_validator

from app.engine.assays import Assay
from app.engine.core.options import CLEARING, Clearing, Options, Real, Rounds
from app.engine.planner.sizing import Sizing
from app.errors import InvalidInput, quote
from app.files.cells.problems import first_fault
from app.files.cells.wells import PlateSize, WellOrder, parse_well
from app.files.racks.options import NoRead
from app.files.results.options import ReadingOptions
from app.files.results.pools.controls import is_in_time, latest_ct


def visible(text: str) -> str:
    if not text.strip():
        raise ValueError("it is blank")
    return text


def _well(text: str) -> str:
    if (well := parse_well(text)) is None:
        raise ValueError(f"{quote(text)} is not a well, such as H12")
    return str(well)


Label = Annotated[
    str,
    Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f\x7f]*$"),
    AfterValidator(visible),
]
Dye = Annotated[
    Label | None,
    Field(description="Such as FAM, for set-up sheets.", exclude_if=lambda dye: dye is None),
]
Prevalence = Annotated[Real, Field(gt=0, lt=1)]
MOST_TARGETS = 32
UNNAMED_TARGET = "Target"  # as a protocol's only one, it stands for a file's only one
ANY_SIZE = 2**30  # a control stands for no set number of samples


def is_signal(assay: Assay, outcome: float | None) -> bool:
    if outcome is None:
        return False
    return bool(assay.positive(np.array([assay.read(outcome, ANY_SIZE)]))[0])


class Target(Options):
    assay: Assay
    prevalence: Prevalence | None = Field(
        default=None, description="Estimated from each run's results if left out."
    )
    dye: Dye = None


class InternalControl(Options):
    target: Label = Field(description="It must amplify for a well's negatives to count.")
    max_ct: Annotated[Real, Field(gt=0)] | None = Field(
        default=None,
        description="A later Ct fails. By default, it must come before the `cutoff` or the "
        "`one_copy_ct` of a target.",
    )
    dye: Dye = None


class Control(Options):
    name: Label
    well: Annotated[str, AfterValidator(_well)] = Field(description="On every plate of pools.")
    expect: Literal["negative", "positive"]
    targets: Annotated[tuple[Label, ...], Field(min_length=1)] | None = Field(
        default=None, description="The targets that it is judged on. Default: all."
    )
    max_ct: Annotated[Real, Field(gt=0)] | None = Field(
        default=None, description="A positive control with a later Ct fails."
    )
    min_ct: Annotated[Real, Field(gt=0)] | None = Field(
        default=None, description="A positive control with an earlier Ct fails."
    )


class BenchLayout(Options):
    plate: PlateSize | None = Field(
        default=None, description="Wells on a plate of pools. Default: 96."
    )
    source_plate: PlateSize | None = Field(
        default=None, description="Positions in a rack of tubes. Default: as `plate`."
    )
    well_order: WellOrder = Field(
        default="rows", description="Fill along `rows` (A1, A2) or down `columns` (A1, B1)."
    )
    volume: Annotated[Real, Field(ge=0.0025, le=10_000)] | None = Field(
        default=None, description="Microlitres per transfer. Default: the picklist's."
    )


class Analyte(Options):
    targets: tuple[Label, ...] = Field(min_length=1, max_length=MOST_TARGETS)
    positive_if: Literal["any", "all"] = Field(
        default="any",
        description="With `all`, a sample that is positive for only some targets is tested alone. "
        "If it still is, its call is `inconclusive`.",
    )


class ProtocolReading(ReadingOptions):
    """How the instrument's exports and the scanner's racks are read."""

    no_read: NoRead = None

    @model_validator(mode="before")
    @classmethod
    def _from_options(cls, given: object) -> object:
        return dict(given) if isinstance(given, ReadingOptions) else given


class CommonRules(Options):
    """The rules that a request gives just as they are stored."""

    name: Label | None = None
    internal_control: InternalControl | None = None
    controls: tuple[Control, ...] = Field(default=(), max_length=32)
    confidence: Real = Field(
        default=0.99, ge=0.5, le=1, description="Samples less sure than this are to be retested."
    )
    confirm_positives: StrictBool = Field(
        default=False, description="Retest every positive before it is called."
    )
    clearing: Clearing = Field(default="probability", description=CLEARING)
    rounds: Rounds = Field(
        default=2,
        description="The last round tests samples alone, and those before it may pool them again. "
        "A sample that is still in doubt after it is tested alone once more.",
    )
    release: Literal["automatic", "manual"] = Field(
        default="automatic",
        description="Whether calls go to lab software at once, or when a reviewer releases them.",
    )
    analytes: dict[Label, Analyte] = Field(
        default_factory=dict,
        max_length=MOST_TARGETS,
        description="Results that join several targets, such as two genes of one virus.",
    )
    sizing: Sizing | None = Field(
        default=None,
        description="Makes each run a design for its own tubes. A plan with `min_items` gives it.",
    )
    layout: BenchLayout = Field(default_factory=BenchLayout)
    reading: ProtocolReading = Field(default_factory=ProtocolReading)


class Rules(CommonRules):
    targets: dict[Label, Target] = Field(min_length=1, max_length=MOST_TARGETS)

    @property
    def measured(self) -> list[str]:
        """Every target that a well is read for."""
        return [*self.targets, *([self.internal_control.target] if self.internal_control else [])]

    @property
    def reported(self) -> list[str]:
        """Everything that a sample gets a call for."""
        return [*self.targets, *self.analytes]

    @property
    def reads_cts(self) -> bool:
        return any(target.assay.cell == "ct" for target in self.targets.values())

    @property
    def must_amplify(self) -> bool:
        """Whether even a plate of negative samples has something to show that it worked."""
        return bool(self.internal_control) or any(c.expect == "positive" for c in self.controls)

    @property
    def latest_ct(self) -> float:
        cts = (latest_ct(t.assay) for t in self.targets.values() if t.assay.cell == "ct")
        return max(cts, default=math.inf)

    def is_uninhibited(self, outcome: float | None) -> bool:
        """Whether this outcome of the internal control passes."""
        limit = self.internal_control.max_ct if self.internal_control else None
        return bool(outcome and is_in_time(outcome, self.latest_ct, limit))

    def reading_with(self, given: dict[str, object]) -> ReadingOptions:
        """How to read one upload, whose own options come first."""
        try:
            options = ReadingOptions.model_validate(
                self.reading.model_dump(exclude={"no_read"}) | given
            )
        except ValidationError as error:
            raise InvalidInput(first_fault(error)) from None
        control = self.internal_control
        if control and options.internal_control not in (None, control.target):
            raise InvalidInput(
                f"internal_control: the protocol's is {quote(control.target)}",
                code="option_not_applicable",
            )
        return options

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        for what, names in (
            ("the target", self.measured),
            ("the name", [*self.measured, *self.analytes]),
            *(("an analyte's target", list(of.targets)) for of in self.analytes.values()),
            ("the control", [control.name for control in self.controls]),
            ("the control well", [control.well for control in self.controls]),
        ):
            folded = [name.strip().casefold() for name in names]
            for position, name in enumerate(folded):
                if name in folded[:position]:
                    raise ValueError(f"{what} {quote(names[position])} appears twice")
        for who, targets in (
            *((f"the control {quote(c.name)}", c.targets or ()) for c in self.controls),
            *((f"the analyte {quote(name)}", of.targets) for name, of in self.analytes.items()),
        ):
            if unknown := [target for target in targets if target not in self.targets]:
                raise ValueError(f"{who} names {quote(unknown[0])}, which is not in targets")
        for control in self.controls:
            limit = "max_ct" if control.max_ct else control.min_ct and "min_ct"
            if limit and not (control.expect == "positive" and self.reads_cts):
                raise ValueError(
                    f"the control {quote(control.name)} has a {limit}, which applies only to a "
                    "positive control of Ct values"
                )
            if control.min_ct and control.min_ct >= (latest := control.max_ct or self.latest_ct):
                raise ValueError(
                    f"the control {quote(control.name)} could never pass: its min_ct must be "
                    f"below {'its max_ct of' if control.max_ct else 'the latest Ct,'} {latest:g}"
                )
        return self


Conduct = CommonRules  # its name in a release
