"""What is written down about a run. Every later release must read all of it.

Verdicts are written beside the readings that they rest on, so that no upgrade can change one.
"""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, JsonValue, StrictInt

from app.engine.answer import Call, Status
from app.files.tables.unused import Unused
from app.findings import Finding, check

RunStatus = Literal["awaiting_results", "awaiting_retests", "invalid", "complete", "void"]
RunCall = Literal[Call, "inconclusive"]  # only an analyte can be that
EventKind = Literal["created", "results", "retests", "changed", "released"]
Metadata = dict[str, str | bool | int | float | None]


RECORDED = "recorded_warning"


def _coded(given: object) -> object:
    """Format 2 kept only a finding's message."""
    return check("recorded_warning", given) if isinstance(given, str) else given


StoredFinding = Annotated[Finding, BeforeValidator(_coded)]


class Tube(BaseModel):
    sample: str
    position: str
    item: int | None  # of the protocol's design. A tube that came late has none
    priors: dict[str, float] = Field(default_factory=dict)  # by target


class Setup(BaseModel):
    """What a run is made with. The tubes are in the design's order."""

    code: str
    name: str | None
    metadata: Metadata
    tubes: list[Tube]


class WellReading(BaseModel):
    """One well, as it was posted."""

    well: str | None = Field(description="Where the upload says that it was.")
    outcomes: dict[str, float | None] = Field(
        description="By target. Null is no result, and a Ct of 0 is no amplification."
    )
    internal_control: float | None
    void: list[str] = Field(description="The targets whose outcome here does not count.")

    def counted(self, target: str) -> float | None:
        return None if target in self.void else self.outcomes.get(target)


class ControlCheck(BaseModel):
    name: str
    plate: int = Field(description="Counts from 1.")
    well: str
    expect: Literal["negative", "positive"]
    status: Literal["awaited", "passed", "failed", "missing"]
    readings: list[WellReading]


class PlateCheck(BaseModel):
    """Whether one upload's readings of a plate can be trusted."""

    plate: int
    controls: list[ControlCheck]
    faults: list[str] = Field(description="Any of these makes the readings invalid.")
    findings: list[Finding] = Field(default_factory=list, description="The faults, with codes.")
    carried_from: int | None = Field(
        default=None, description="The entry that gave the controls, if this one is a correction."
    )

    @property
    def failures(self) -> list[Finding]:
        """Format 2 kept only their messages."""
        return self.findings or [Finding(RECORDED, "stop", fault) for fault in self.faults]


class TargetAnswer(BaseModel):
    """The calls of one target or analyte. Its lists are in the order of the tubes."""

    evidence: str  # a fingerprint of all that was decoded
    status: Status
    calls: list[RunCall]
    probabilities: list[float] | None
    certain: list[bool] | None
    estimated_cts: list[float | None] | None
    suspect_pools: list[str]
    prevalence: float
    warnings: list[StoredFinding]
    withheld: dict[int, str] = Field(default_factory=dict)  # by tube, why it has no final call
    asked: list[int] | None = None  # the tubes that wait for a further test
    next_pools: list[list[int]] = Field(default_factory=list)

    @property
    def pending(self) -> list[int]:
        if self.asked is not None:
            return self.asked
        return [at for at, call in enumerate(self.calls) if call not in ("positive", "negative")]


class AskedTest(BaseModel):
    """A test of a round after the first."""

    name: str | None  # of a pool. A tube's own test goes by whatever its barcode is
    round: int
    tubes: list[int]
    wanted: dict[str, list[int]]  # by target, the tubes whose calls wait for it
    done: bool = False
    answered: list[str] = Field(default_factory=list)  # the targets that no longer wait for it

    @property
    def awaited(self) -> dict[str, list[int]]:
        """What is still `wanted`, since a test's targets may come in separate uploads."""
        return {target: of for target, of in self.wanted.items() if target not in self.answered}


def _one(description: str, **limits: Any) -> Any:
    return Field(None, description=description, exclude_if=lambda value: value is None, **limits)


class Change(BaseModel):
    """Exactly one of these."""

    withdraw: Annotated[StrictInt, Field(ge=0)] | None = _one(
        "This entry of the history, an upload, no longer counts."
    )
    lost_pools: list[str] | None = _one("These pools will have no result.", min_length=1)
    not_pooled: list[str] | None = _one(
        "These tubes never went into their pools. Their call is `not tested`.", min_length=1
    )
    used_up: list[str] | None = _one(
        "Nothing is left of these tubes. If one is in doubt, its call is `no call`.", min_length=1
    )
    relabel: dict[str, str] | None = _one("Each mistyped barcode, and the right one.", min_length=1)
    add: dict[str, str] | None = _one(
        "Late tubes: each position, and its barcode. They are tested alone in the next round.",
        min_length=1,
    )
    void: Literal[True] | None = _one("The run counts for nothing. Its record stays.")


class UploadRecord(BaseModel):
    sha256: str
    bytes: int
    typed: bool = Field(description="Whether it was JSON, and no file.")
    filename: str | None = None
    description: str = Field(default="JSON", description="How it was read.")
    parameters: dict[str, JsonValue] = Field(
        default_factory=dict, description="What the sender said about how to read the file."
    )
    unused: list[Unused] = Field(default_factory=list)


class Stamp(BaseModel):
    """Who did something, when, and with which release."""

    at: datetime
    operator: str | None
    note: str | None
    key: str | None = Field(description="The first 12 digits of the SHA-256 of the API key.")
    by: str | None = Field(default=None, description="The name of the API key, if it has one.")
    version: str
    engine_version: int

    @property
    def who(self) -> str | None:
        return self.by or self.operator


class Submission(BaseModel):
    """What one upload, change or release says."""

    event: EventKind
    readings: dict[str, list[WellReading]] = Field(default_factory=dict)  # by the test's name
    plates: list[PlateCheck] = Field(default_factory=list)
    likeness: str | None = None  # of a file's Cts: it is the same however the file is saved
    warnings: list[StoredFinding] = Field(default_factory=list)
    of_round: int | None = None  # whose tests it answers. A correction of single tests has none
    repeats: list[str] = Field(default_factory=list)  # samples that add to their earlier tests
    change: Change | None = None
    released: list[str] | None = None  # the samples, unless it was all of them
    # With a withdrawal: what later entries mean now that the withdrawn one is gone.
    revised: dict[int, "Submission"] = Field(default_factory=dict)


class Event(Submission):
    """One entry of the history: an upload, and the answer that it gave."""

    stamp: Stamp
    upload: UploadRecord
    request: str | None = None  # stands for the Idempotency-Key and the body
    status: RunStatus = "awaiting_results"  # of the run afterwards
    reason: str | None = None  # for a change
    findings: list[StoredFinding] = Field(default_factory=list)  # of the run, until the next entry
    round: int | None = None  # the run's afterwards, with that round's tests. Format 2 has neither
    asked: list[AskedTest] | None = None
    answers: dict[str, TargetAnswer] = Field(default_factory=dict)  # only those decoded anew


Evidence = Submission  # its name in a release
