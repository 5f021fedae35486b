"""What is written down about a run. Every later release must read all of it.

Verdicts are written beside the readings that they rest on, so that no upgrade can change one.
"""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, Field, JsonValue

from app.engine.answer import Call, Status
from app.files.tables.unused import Unused
from app.findings import Finding, check

RunStatus = Literal["awaiting_results", "awaiting_retests", "invalid", "complete"]
Metadata = dict[str, str | bool | int | float | None]


def _coded(given: object) -> object:
    """Format 2 kept only a finding's message."""
    return check("recorded_warning", given) if isinstance(given, str) else given


StoredFinding = Annotated[Finding, BeforeValidator(_coded)]


class Tube(BaseModel):
    sample: str
    position: str
    item: int  # of the protocol's design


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


class TargetAnswer(BaseModel):
    """A decode of one target. Its lists are in the order of the tubes."""

    evidence: str  # a fingerprint of all that was decoded
    status: Status
    calls: list[Call]
    probabilities: list[float] | None
    certain: list[bool] | None
    estimated_cts: list[float | None] | None
    suspect_pools: list[str]
    prevalence: float
    warnings: list[str]
    withheld: dict[int, str] = Field(default_factory=dict)  # by tube, why it is not negative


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
    version: str
    engine_version: int


class Evidence(BaseModel):
    """What one upload says."""

    event: Literal["created", "results", "retests"]
    readings: dict[str, list[WellReading]] = Field(default_factory=dict)  # by pool, or by sample
    plates: list[PlateCheck] = Field(default_factory=list)
    likeness: str | None = None  # of a file's Cts: it is the same however the file is saved
    warnings: list[StoredFinding] = Field(default_factory=list)


class Event(Evidence):
    """One entry of the history: an upload, and the answer that it gave."""

    stamp: Stamp
    upload: UploadRecord
    request: str | None = None  # stands for the Idempotency-Key and the body
    status: RunStatus = "awaiting_results"  # of the run afterwards
    findings: list[str] = Field(default_factory=list)  # of the run as a whole, until the next entry
    answers: dict[str, TargetAnswer] = Field(default_factory=dict)  # only those decoded anew
