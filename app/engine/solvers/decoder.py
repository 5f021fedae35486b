"""What a decoder must provide, and the options that several share."""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, Protocol

from pydantic import Field

from app.engine.core.arrays import States
from app.engine.core.options import Integer, Options, Real
from app.engine.design import Design
from app.engine.propagation.bp import Beliefs
from app.engine.propagation.problem import Problem
from app.engine.solvers.solution import Part, Solution, Status
from app.errors import InvalidInput

# What an assay's outcome tells of a pool: its count, a weight for each count, or its load.
EvidenceKind = Literal["count", "weights", "loads"]

SEARCH_STEP_SECONDS = 5e-8
PLATE_SECONDS = 1e-4
TYPICAL_ITERATIONS = 10


class Workload(NamedTuple):
    """A design under an assay, as far as a decoder's running time depends on them."""

    design: Design
    terms: float  # size times top, summed over the pools
    weighing_seconds: float  # to make one trial's weights for the lanes
    exact: bool

    @property
    def plate_seconds(self) -> float:
        """To take one plate through Python."""
        return PLATE_SECONDS + 3e-8 * (self.design.n_pairs + self.design.n_items)

    @property
    def lane_iteration_seconds(self) -> float:
        return 1e-10 * (6 * self.design.n_pairs + self.terms) + 4e-10 * self.design.n_items


class Opened(NamedTuple):
    """A plate after the opening that all decoders share."""

    problem: Problem
    states: States  # OPEN for the items that are not settled
    unsettled: int
    head_start: Beliefs | None  # the first pass, where the lanes have run it
    thorough: bool  # if not, a large plate's trusted vector of counts is not proved

    def open_part(self) -> Part:
        return Part.of(self.problem, self.states)


class BaseDecoder(Options):
    if TYPE_CHECKING:

        @property
        def name(self) -> str:
            """A subclass makes this a literal field."""

    reads: ClassVar[tuple[EvidenceKind, ...]] = ("count", "weights")

    def opening_steps(self) -> int:
        """The steps of exact search that a noiseless plate gets before `finish`."""
        return 0

    @abstractmethod
    def finish(self, plate: Opened, solution: Solution) -> Status:
        """Fill in what the opening left of `solution`, and say what may be claimed."""

    @abstractmethod
    def trial_cost(self, work: Workload) -> float:
        """Rough seconds for a typical simulated trial."""

    def worst_cost(self, work: Workload) -> float:
        """And for a plate that takes all the iterations and all the budget."""
        return PLATE_SECONDS + 5e-8 * (work.design.n_pairs + work.design.n_items)


class _Evidenced(Protocol):
    @property
    def evidence(self) -> EvidenceKind: ...

    @property
    def kind(self) -> str: ...


def check_pairing(decoder: BaseDecoder, assay: _Evidenced) -> None:
    """Refuse a decoder that cannot read this assay."""
    if assay.evidence not in decoder.reads:
        takes = "exact counts only, not" if decoder.reads == ("count",) else "no result of"
        raise InvalidInput(
            f"decoder: {decoder.name} takes {takes} the {assay.kind} assay; use bp or auto",
            code="option_not_applicable",
        )


class Iterative(BaseDecoder):
    term_seconds: ClassVar[float] = 2e-9

    max_iterations: Integer = Field(default=100, ge=1, description="Passes over all the pools.")
    damping: Real = Field(
        default=0.0, ge=0, lt=1, description="The share of its old value that a message keeps."
    )

    def trial_cost(self, work: Workload) -> float:
        iterations = min(self.max_iterations, TYPICAL_ITERATIONS)
        return work.plate_seconds + iterations * self._iteration_cost(work)

    def worst_cost(self, work: Workload) -> float:
        return super().worst_cost(work) + self.max_iterations * self._iteration_cost(work)

    def _iteration_cost(self, work: Workload) -> float:
        return self.term_seconds * (work.terms + 4 * work.design.n_pairs)


class Searching(Iterative):
    search_budget: Integer = Field(
        default=2_000_000,
        ge=0,
        description="Steps of search. A step tries one state of one sample.",
    )
