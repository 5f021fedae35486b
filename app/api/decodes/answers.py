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
    """Items and pools are named by label where the design has labels, else by index from 0.

    On an `inconsistent` plate, `defective`, `posteriors`, `certain` and `positives` are null.
    """

    status: Status = Field(
        description="With proof: `unique` (one set of defectives fits), `ambiguous` (several do), "
        "`inconsistent` (none does). Without: `consistent` (this set fits), `probable` (a noisy "
        "assay's settled estimate), `unresolved` (the decoder gave up, and this is a guess)."
    )
    calls: list[Call] = Field(description="For each item, what to report.")
    counts: dict[str, int] = Field(
        default_factory=dict, description="How many samples have each call."
    )
    defective: list[Literal[0, 1]] | None = Field(
        description="1 where the posterior is over 0.5. An item's own retest overrules that."
    )
    posteriors: list[float] | None = Field(description="Each item's chance of being defective.")
    posterior_kind: Literal["exact", "approximate"]
    certain: list[bool] | None = Field(description="True where logic proves the item's state.")
    positives: list[int | str] | None = Field(description="The items called defective.")
    retest: list[int | str] = Field(description="Items neither proved nor known to `confidence`.")
    next_tests: list[NextTest] = Field(
        default_factory=list, description="The next round. They hold the samples of `retest`."
    )
    untested: list[int | str] = Field(
        description="Items with no result in any pool, and no prior of 0 or 1. Their posterior is "
        "just the prior, however low, so they must not be reported as negative."
    )
    suspect_pools: list[int | str] = Field(description="Pools likely to be wrong, worst first.")
    items: list[str] | None = Field(description="The items' labels, in the order of the lists.")
    prevalence: float = Field(description="As given, or as estimated from the outcomes.")
    iterations: int
    warnings: list[str] = Field(description="The messages of `findings`.")
    findings: list[Finding] = Field(default_factory=list)
    estimated_cts: list[float | None] | None = Field(
        default=None,
        description="`qpcr` only: the Ct that each item would give alone, if it is positive. Null "
        "where it is called negative or was not tested.",
    )


class BatchAnswer(BaseModel):
    results: list[DecodeAnswer] = Field(description="One for each plate, in order.")


class QueuedDecode(Job):
    expires_at: datetime = Field(description="When the outcomes and the result are deleted.")
    result: DecodeAnswer | BatchAnswer | None = Field(description="Null until it has finished.")


QUEUED: dict[int | str, dict[str, Any]] = {
    202: {
        "model": QueuedDecode,
        "description": "Too much to answer at once. The answer will be `result` at the `Location`.",
    }
}
