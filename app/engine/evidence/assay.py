"""What an assay must provide."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar, Literal

from app.engine.core.arrays import Flags, Floats, Singles
from app.engine.core.options import Options
from app.engine.design import Design
from app.engine.evidence.draws import Trials
from app.engine.evidence.readings import Outcome, PoolResult, Readings
from app.engine.solvers.decoder import BaseDecoder, EvidenceKind
from app.engine.solvers.solution import Solution
from app.findings import Finding


class WeighedPlate(ABC):
    """A plate's readings, in whatever form its assay decodes them from."""

    design: Design
    readings: Readings  # those that are used
    wild_pools: list[int]  # pools with a reading that was left out as impossible

    @abstractmethod
    def estimate_prevalence(self) -> float: ...

    @abstractmethod
    def solve(self, logits: Floats, decoder: BaseDecoder) -> Solution:
        """`logits` are the logs of the items' prior odds."""

    def suspects(self, logits: Floats, decoder: BaseDecoder, solution: Solution) -> list[int]:
        """The other pools whose result is probably wrong, worst first."""
        return solution.suspects

    def estimated_cts(self, solution: Solution) -> Floats | None:
        """The Ct that each item would give alone if it is positive, where the assay can tell."""
        return None


class BaseAssay(Options):
    if TYPE_CHECKING:

        @property
        def kind(self) -> str:
            """A subclass makes this a literal field."""

    title: ClassVar[str]  # its name in a form
    outcomes_are: ClassVar[str]  # as in "a table of counts"
    # How a file's cell is read: as a whole number, any number, a word or 0/1, or a Ct.
    cell: ClassVar[Literal["whole", "number", "binary", "ct"]]
    evidence: ClassVar[EvidenceKind]

    @abstractmethod
    def read(self, outcome: Outcome, pool_size: int) -> float:
        """The outcome as `weigh` takes it. A `ValueError` says what is wrong with it."""

    def read_plainly(self, outcomes: list[PoolResult], design: Design) -> Readings | None:
        """A short cut for a whole plate. None sends it through `read`, outcome by outcome."""
        return None

    def is_signal(self, outcome: float) -> bool:
        """Whether this number, from one item or control tested alone, is a positive."""
        return outcome >= 0.5

    def positive(self, values: Floats) -> Flags:
        """The same, for values as `read` and `draw` give them."""
        return values >= 0.5

    def cautions(
        self, design: Design, results: list[PoolResult], plate: WeighedPlate, solution: Solution
    ) -> Iterable[Finding]:
        """What the posteriors do not show. `results` are as the user gave them."""
        return ()

    @abstractmethod
    def weigh(self, design: Design, readings: Readings) -> WeighedPlate: ...

    def solve_each(
        self, plates: Sequence[tuple[WeighedPlate, Floats]], decoder: BaseDecoder
    ) -> list[Solution]:
        """Plates of one design, with their logits. Each gets just what its own `solve` gives."""
        return [plate.solve(logits, decoder) for plate, logits in plates]

    @abstractmethod
    def draw(self, trials: Trials) -> Floats | Singles:
        """Simulated results as `read` would give them, with a row of pools for each trial."""

    @abstractmethod
    def channel(self, largest_pool: int) -> Floats:
        """The chance of each outcome, with a row for each count. It gives the counting bound."""

    def sample_cts(self, trials: Trials) -> Floats | None:
        """(trials, items) the Ct that each would give alone, where the assay simulates one."""
        return None

    def copies_in_a_well(self, cts: Floats) -> Floats | None:
        """What items of these `estimated_cts` would give a pooled well, before it dilutes them."""
        return None

    def bits_in_a_signal(self) -> float:
        """The most that a positive outcome can tell beyond what `channel` shows."""
        return 0.0

    @abstractmethod
    def trial_cost(self, design: Design, decoder: BaseDecoder) -> float:
        """Rough seconds for a typical simulated trial."""

    @abstractmethod
    def worst_cost(self, design: Design, decoder: BaseDecoder) -> float:
        """And for a plate on which the decoder uses all its iterations and all its budget."""
