"""What a decode is asked, and what it answers."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from app.engine.assays import Assay, CountAssay
from app.engine.core.arrays import Flags, Floats
from app.engine.core.options import Clearing
from app.engine.decoders import Auto, Decoder
from app.engine.design import Design
from app.engine.evidence.readings import Outcomes, PoolResult
from app.engine.solvers.solution import Status
from app.findings import Finding, check

__all__ = [
    "Answer",
    "Call",
    "Conditions",
    "DecodeOptions",
    "FollowUp",
    "Outcomes",
    "PoolResult",
    "Priors",
    "Status",
]

# An item that is not named, or is None, takes the prevalence.
Priors = Sequence[float | None] | Mapping[str, float | None]

Call = Literal["positive", "negative", "retest", "not tested", "no call"]


class FollowUp(NamedTuple):
    """A test after the first round: a pool, or one item alone."""

    items: Sequence[int | str]  # by index or by label
    outcome: PoolResult
    name: str | None = None  # for findings


class Conditions(NamedTuple):
    """What a lab knows of a plate beside its outcomes."""

    inhibited: Sequence[int] = ()  # pools whose internal control failed, though they gave a signal
    doubted: Sequence[int] = ()  # items that only a test of their own may call


@dataclass(frozen=True)
class DecodeOptions:
    assay: Assay = field(default_factory=CountAssay)
    decoder: Decoder = field(default_factory=Auto)
    prevalence: float | None = None
    priors: Priors | None = None
    confidence: float = 0.99
    retests: Outcomes | None = None  # of items tested alone, by label or in item order
    confirm_positives: bool = False
    clearing: Clearing = "probability"
    follow_ups: Sequence[FollowUp] | None = None
    rounds_left: int = 1  # counting the round that the answer asks for


@dataclass(frozen=True)
class Answer:
    """Items and pools are indexes. `posteriors` and `certain` are None on an inconsistent plate."""

    status: Status
    posteriors: Floats | None
    posterior_kind: Literal["exact", "approximate"]
    certain: Flags | None
    retest: list[int]
    suspect_pools: list[int]
    prevalence: float
    iterations: int
    warnings: list[str]
    untested: list[int]
    n_items: int = 0
    called_alone: dict[int, bool] = field(default_factory=dict)  # what each retest found
    estimated_cts: Floats | None = None  # NaN where there is none
    findings: list[Finding] = field(default_factory=list)  # `warnings` are their messages
    next_tests: list[tuple[int, ...]] = field(default_factory=list)
    uncalled: list[int] = field(default_factory=list)  # no further test of them will give a call
    reasons: dict[int, int] = field(default_factory=dict)  # but for the plainly called items

    def add(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.findings.append(finding)
            self.warnings.append(finding.message)

    def withdrawn(self) -> Self:
        """As it stands after a plate's control has failed: no item has a call."""
        if self.certain is None:
            return self
        items = list(range(len(self.certain)))
        return replace(
            self,
            status="unresolved",
            certain=np.zeros_like(self.certain),
            retest=items,
            next_tests=[(item,) for item in items],
            uncalled=items,
        )

    @property
    def defective(self) -> Flags | None:
        if self.posteriors is None:
            return None
        defective = self.posteriors > 0.5
        for item, positive in self.called_alone.items():
            defective[item] = positive
        return defective

    @cached_property
    def calls(self) -> list[Call]:
        """One word for each item, so that an item in doubt is never also a negative."""
        if (defective := self.defective) is None:
            return ["no call"] * self.n_items
        calls: list[Call] = ["negative"] * len(defective)
        for item in np.flatnonzero(defective).tolist():
            calls[item] = "positive"
        for item in self.retest:
            calls[item] = "no call" if self.status == "unresolved" else "retest"
        for item in self.untested:
            calls[item] = "not tested"
        for item in self.uncalled:
            calls[item] = "no call"
        return calls

    def to_json(self, design: Design) -> dict[str, Any]:
        """The answer as the API gives it, by label where the design has labels."""
        result: dict[str, Any] = {
            "status": self.status,
            "calls": self.calls,
            "counts": Counter(self.calls),
            "defective": None,
            "posteriors": None,
            "posterior_kind": self.posterior_kind,
            "certain": None,
            "positives": None,
            "retest": [design.item_name(item) for item in self.retest],
            "next_tests": [{"items": [*map(design.item_name, test)]} for test in self.next_tests],
            "untested": [design.item_name(item) for item in self.untested],
            "suspect_pools": [design.pool_name(pool) for pool in self.suspect_pools],
            "items": None if design.items is None else list(design.items),
            "prevalence": self.prevalence,
            "iterations": self.iterations,
            "warnings": self.warnings,
            "findings": [finding.to_json() for finding in self.findings],
        }
        defective = self.defective
        if self.posteriors is not None and self.certain is not None and defective is not None:
            result["defective"] = defective.view(np.int8).tolist()
            result["posteriors"] = self.posteriors.tolist()
            result["certain"] = self.certain.tolist()
            result["positives"] = [design.item_name(i) for i in np.flatnonzero(defective).tolist()]
        if self.estimated_cts is not None:
            cts = self.estimated_cts.round(2).tolist()
            result["estimated_cts"] = [None if math.isnan(ct) else ct for ct in cts]
        return result


def design_findings(warnings: Iterable[str]) -> list[Finding]:
    """What a recipe or a design's file was warned of, for each answer that rests on it."""
    return [check("design_warning", warning) for warning in warnings]
