"""A run as the API answers it, and as its reports show it."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from app.engine.answer import Status
from app.engine.assays import Assay
from app.findings import Finding
from app.lab.record import (
    Change,
    ControlCheck,
    EventKind,
    Metadata,
    PlateCheck,
    RunCall,
    RunStatus,
    Stamp,
    UploadRecord,
    WellReading,
)
from app.lab.rules import Analyte, BenchLayout


class RunSummary(BaseModel):
    id: str
    code: str = Field(description="It begins the name of each of the run's pools.")
    name: str | None
    status: RunStatus
    protocol: str
    protocol_name: str | None
    operator: str | None
    n_samples: int
    created_at: datetime
    updated_at: datetime


class RunPool(BaseModel):
    pool: str
    name: str = Field(description="For the instrument.")
    plate: int = Field(description="Counts from 1.")
    well: str
    samples: list[str] = Field(description="A pool with none needs no result.")
    readings: list[WellReading] = Field(description="Several for replicates.")
    entry: int | None = Field(description="The entry of the history that gave the readings.")
    lost: bool


class RunTest(BaseModel):
    name: str = Field(description="Results are keyed by it. One sample's test has its barcode.")
    plate: int = Field(description="Counts from 1.")
    well: str
    samples: list[str]
    targets: list[str] = Field(description="Those that need its result.")


class RunFollowUp(BaseModel):
    name: str
    round: int | None = Field(
        description="Null for a correction, or a test that was not asked for."
    )
    samples: list[str]
    readings: list[WellReading]
    entry: int = Field(description="The entry of the history that gave the readings.")


class SampleCall(BaseModel):
    call: RunCall
    probability: float | None = Field(description="That the sample is positive.")
    certain: bool
    estimated_ct: float | None
    retest: list[float] = Field(
        description="The sample's own tests that count: each well's result."
    )
    released: bool = Field(description="Whether it has gone to lab software.")


class ReleasedCall(BaseModel):
    sample: str
    target: str
    call: Literal[RunCall, "withdrawn"]
    was: RunCall | None = Field(description="The released call that this takes back.")


class RunRelease(BaseModel):
    """What one entry of the history sent to lab software."""

    entry: int
    at: datetime
    by: str | None = Field(description="The key's name, or else the operator.")
    automatic: bool
    n_released: int
    amended: list[ReleasedCall] = Field(description="The calls that it took back.")


class RunSample(BaseModel):
    sample: str
    position: str
    calls: dict[str, SampleCall] = Field(description="By target, and by analyte.")
    pooled: bool
    largest_pool: int = Field(description="The samples in the largest test that held it.")
    priors: dict[str, float] = Field(description="Its own risk, by target.")
    not_pooled: bool = Field(description="It never went into its pools.")
    used_up: bool


class Tally(BaseModel):
    counts: dict[str, int] = Field(description="How many samples have each call.")
    positivity: float | None = Field(description="Positive calls, over positive and negative ones.")
    positivity_interval: tuple[float, float] = Field(description="Wilson's, at 95%.")


class RunAnalyte(Tally, Analyte):
    pass


class RunTarget(Tally):
    assay: Assay
    status: Status | None = Field(description="The decode's. Null while the run has no calls.")
    retest: list[str] = Field(description="The samples that wait for a further test.")
    suspect_pools: list[str]
    prevalence: float | None = Field(
        description="The value that the decoder worked with, which is never 0. It is no estimate "
        "to report: use `positivity` for that."
    )
    warnings: list[str]
    findings: list[Finding]
    entry: int | None = Field(description="The entry of the history that gave the calls.")


class HistoryEntry(Stamp):
    entry: int = Field(description="Counts from 0.")
    event: EventKind
    round: int | None = Field(description="The round whose results it gave.")
    reason: str | None = Field(description="Why a change was made.")
    change: Change | None
    released: list[str] | None = Field(description="The samples, if a release named some.")
    withdrawn: bool
    replaced: bool = Field(description="Later entries have given all of its results anew.")
    status: RunStatus = Field(description="The run's, afterwards.")
    upload: UploadRecord
    corrects: list[int] = Field(description="Earlier entries that gave the same pools or retests.")
    plates: list[PlateCheck] = Field(description="The controls that came with the upload.")
    warnings: list[str]
    findings: list[Finding]


class RunView(RunSummary):
    metadata: Metadata
    layout: BenchLayout
    internal_control: str | None
    targets: dict[str, RunTarget]
    analytes: dict[str, RunAnalyte]
    design_id: str = Field(description="A hash of the first round's design.")
    confidence: float
    rounds: int = Field(description="The protocol's.")
    round: int = Field(description="The round whose results are awaited, or else the last.")
    next_tests: list[RunTest] = Field(description="Empty when nothing is asked for.")
    follow_ups: list[RunFollowUp] = Field(description="The tests after the first round, so far.")
    n_tests: int = Field(description="The first round's pools, and the follow-ups so far.")
    release: Literal["automatic", "manual"]
    n_unreleased: int = Field(description="Final calls that have not been released.")
    releases: list[RunRelease]
    controls: list[ControlCheck]
    pools: list[RunPool]
    samples: list[RunSample]
    warnings: list[str] = Field(description="All that still apply, the targets' too.")
    findings: list[Finding] = Field(description="They describe the run as it stands.")
    history: list[HistoryEntry]


class SampleRetest(WellReading):
    entry: int


class CallChange(BaseModel):
    entry: int
    at: datetime
    target: str
    call: RunCall


class SampleView(RunSample):
    run: RunSummary
    reasons: dict[str, str] = Field(description="By target, the reasons for the call, in words.")
    pools: list[RunPool]
    controls: list[ControlCheck] = Field(description="The controls that were run with its pools.")
    retests: list[SampleRetest] = Field(description="Every one, also those that do not count.")
    follow_ups: list[RunFollowUp] = Field(description="Every later test that held it.")
    next_tests: list[RunTest] = Field(description="Those that are to hold it.")
    releases: list[RunRelease] = Field(description="Of its own calls.")
    changes: list[CallChange] = Field(description="Each call that it has had.")
    warnings: list[str] = Field(description="The run's.")
    findings: list[Finding] = Field(description="The run's.")
