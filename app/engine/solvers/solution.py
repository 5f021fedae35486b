"""What is known of a plate so far. Each solver settles some items and passes the rest on."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes, States
from app.engine.propagation.problem import OPEN, Problem, restrict
from app.engine.solvers.peeling import peel
from app.engine.solvers.search import SEEN_BOTH, Findings
from app.findings import Finding

Status = Literal["unique", "ambiguous", "consistent", "probable", "unresolved", "inconsistent"]

QUICK_STEPS = 20_000  # for the search that comes before BP, and the checks that come after it


class Part(NamedTuple):
    """A problem on some of a plate's items."""

    problem: Problem
    items: Indexes

    @classmethod
    def of(cls, problem: Problem, states: States) -> Self:
        """What is left of `problem` once these states are known."""
        return cls(*restrict(problem, states))

    @property
    def has_pools(self) -> bool:
        return bool(len(self.problem.graph.pool_items))

    def given(self, states: States) -> "Part":
        problem, items = restrict(self.problem, states)
        return Part(problem, self.items[items])


@dataclass
class Solution:
    posteriors: Floats
    certain: Flags
    noiseless: bool
    status: Status = "unresolved"
    exact: bool = True
    several: bool = False  # two vectors that fit have been seen
    iterations: int = 0
    doubts: list[Finding] = field(default_factory=list)  # for the answer, whatever its status
    suspects: list[int] = field(default_factory=list)  # pools that are probably wrong, worst first

    def proved_status(self) -> Status:
        """Once every item has been settled exactly."""
        if not self.noiseless:
            return "probable"
        return "ambiguous" if self.several else "unique"

    def fit_status(self, part: Part) -> Status:
        """Once a vector is known to fit. An item that no pool binds makes a second."""
        unbound = (np.diff(part.problem.graph.item_start) == 0).any()
        return "ambiguous" if self.several or unbound else "consistent"

    def take(self, part: Part, found: Findings) -> Part | None:
        """Keep the complete findings, and give what is left of `part`."""
        varies = found.seen == SEEN_BOTH
        self.several |= bool(varies.any())
        self.posteriors[part.items] = found.posteriors
        self.certain[part.items] = found.complete & ~varies
        if found.complete.all():
            return None
        if not found.complete.any():
            return part
        # Whole components go, and their pools with them, so any state serves.
        return part.given(np.where(found.complete, 0, OPEN).astype(np.int8))


def assuming(problem: Problem, states: States) -> tuple[States, Part] | None:
    """Peel on the assumption of some states. None if they contradict the results."""
    pinned = np.where(states == OPEN, problem.logits, np.where(states == 1, np.inf, -np.inf))
    peeled, possible = peel(problem._replace(logits=pinned))
    return (peeled, Part.of(problem, peeled)) if possible else None


def chances(logits: Floats) -> Floats:
    return np.exp(-np.logaddexp(0.0, -logits))


def calls(posteriors: Floats) -> States:
    return (posteriors > 0.5).view(np.int8)
