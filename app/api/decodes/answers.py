"""What a decode answers, as the OpenAPI schema describes it."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from app.api.jobs import Job
from app.engine.answer import Call, Status
from app.findings import Finding


class NextTest(BaseModel):
    items: list[int | str] = Field(description="The samples to put into one well.")


class DecodeAnswer(BaseModel):
    """Samples and pools are named by label where the design has labels, else by index from 0.

    On an `inconsistent` plate, `defective`, `posteriors`, `certain` and `positives` are null.
    """

    status: Status = Field(
        description="`probable`: the calls are the most probable ones, as is usual with a real "
        "assay. `unique`, `ambiguous` and `inconsistent`: it is proved that one set of positives "
        "fits the results, that several do, or that none does. `consistent`: this set fits, and "
        "others may. `unresolved`: the decoder gave up or a control failed, so the probabilities "
        "are a guess."
    )
    calls: list[Call] = Field(description="For each sample, what to report.")
    counts: dict[str, int] = Field(
        default_factory=dict, description="How many samples have each call."
    )
    defective: list[Literal[0, 1]] | None = Field(
        description="1 for a sample that is more likely positive than not, or was called positive "
        "by its own test. Report from `calls`, since it may still need a retest."
    )
    posteriors: list[float] | None = Field(
        description="Each sample's probability of being positive."
    )
    posterior_kind: Literal["exact", "approximate"]
    certain: list[bool] | None = Field(description="True where logic proves the sample's state.")
    positives: list[int | str] | None = Field(
        description="The samples that have a 1 in `defective`."
    )
    retest: list[int | str] = Field(description="The samples that need a further test.")
    next_tests: list[NextTest] = Field(
        default_factory=list, description="The next round. They hold the samples of `retest`."
    )
    untested: list[int | str] = Field(
        description="Samples with no result in any pool, and no prior of 0 or 1. Their "
        "probability is only the one that was assumed, so they must not be reported as negative."
    )
    suspect_pools: list[int | str] = Field(description="Pools likely to be wrong, worst first.")
    items: list[str] | None = Field(description="The samples' labels, in the order of the lists.")
    prevalence: float = Field(description="As given, or as estimated from the results.")
    iterations: int
    warnings: list[str] = Field(description="The messages of `findings`.")
    findings: list[Finding] = Field(default_factory=list)
    estimated_cts: list[float | None] | None = Field(
        default=None,
        description="`qpcr` only: the Ct that each sample would give alone, if it is positive. "
        "Null where it is called negative or was not tested.",
    )


class BatchAnswer(BaseModel):
    results: list[DecodeAnswer] = Field(description="One for each plate, in order.")


class QueuedDecode(Job):
    expires_at: datetime = Field(description="When the request and its answer are deleted.")
    result: DecodeAnswer | BatchAnswer | None = Field(description="Null until it has finished.")


QUEUED: dict[int | str, dict[str, Any]] = {
    202: {
        "model": QueuedDecode,
        "description": "Too much to answer at once. The answer will be `result` at the `Location`.",
    }
}
