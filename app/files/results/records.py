"""What a reader is told, and what it finds, before anything is matched to a design."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from app.files.cells.wells import PlateSize
from app.files.results.instruments import Instrument, ResultsLayout
from app.files.results.options import ReadingOptions, ResultsOptions
from app.files.results.wording.flags import Flag
from app.files.results.wording.names import numbered, target_key
from app.files.results.wording.tasks import Role, role_of
from app.files.results.wording.values import Vocabulary, spelling
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table
from app.files.tables.unused import Unused
from app.limits import Limits

_TALLY = re.compile(r"(?i)(?:(?:n|no\.|#)[ _]?)?(?:positive|negative)s?:?")


class Expected(NamedTuple):
    """What the caller expects. Columns are told by whether they hold it; none of it is required."""

    names: Sequence[str] = ()  # without them, the pools are numbered
    targets: Sequence[str] = ()
    prefer_ct: bool = True  # over a call or a count beside it
    by_item: bool = False  # the rows are samples that were tested alone
    n_pools: int = 0  # for a list with no names
    plate: PlateSize | None = None  # for wells that are numbered
    prefer_count: bool = True  # over a call beside it


@dataclass(frozen=True)
class ReadContext:
    """The options, what is expected and the limits, for one reading of a file."""

    options: ReadingOptions
    expected: Expected
    limits: Limits

    @cached_property
    def terms(self) -> Vocabulary:
        return Vocabulary(self.options.negative, self.options.positive, self.options.no_result)

    @cached_property
    def valid(self) -> frozenset[str | float]:
        return frozenset(map(spelling, self.options.valid))

    @cached_property
    def names(self) -> frozenset[str]:
        """As `numbered` gives them. Pools with no labels may count from 0 or from 1."""
        numbers = range(self.expected.n_pools + 1) if self.expected.n_pools else ()
        return frozenset(map(numbered, self.expected.names or map(str, numbers)))

    @property
    def n_names(self) -> int:
        return len(self.expected.names) or self.expected.n_pools

    def is_name(self, cell: str) -> bool:
        return numbered(cell) in self.names

    def is_plain_name(self, cell: str) -> bool:
        """A name that no counter and no result could be taken for."""
        is_barcode = cell.isdecimal() and (len(cell) > 4 or cell.startswith("00"))
        return self.is_name(cell) and (is_barcode or not self.terms.is_value(cell))

    @cached_property
    def targets(self) -> frozenset[str]:
        """As `target_key` gives them, with the internal control."""
        names = [*self.expected.targets, self.options.internal_control or "none"]
        return frozenset(map(target_key, names)) - {"none"}


class Record(NamedTuple):
    """One result. A text is blank where the file does not give it."""

    table: Table
    row: int
    column: int
    value: str
    name: str = ""
    well: str = ""
    plate: str = ""
    run: str = ""
    target: str = ""
    dye: str = ""
    task: str = ""  # what the well is for, such as NTC
    flags: tuple[Flag, ...] = ()

    @property
    def place(self) -> str:
        return self.table.place(self.row)

    @property
    def role(self) -> Role:
        # `Negative,38` below a table counts its negatives.
        is_tally = self.value.isdecimal() and _TALLY.fullmatch(self.name)
        return role_of(self.task, "" if is_tally and not self.well else self.name)


class OtherRows(NamedTuple):
    """Rows that hold no results. They may still name wells, or flag them."""

    table: Table
    rows: list[Row]


@dataclass
class Results:
    instrument: Instrument
    records: list[Record]
    heading: str | None = None
    holds_ct: bool = False
    plate: PlateSize | None = None  # where the file states it
    # `numbered`: the file marks its replicates. `plain`: it has no column that could hide a run.
    repeats: Literal["numbered", "plain", "unexplained"] = "plain"
    columns: dict[str, str] = field(default_factory=dict)  # the heading used for each role
    titled: bool = False  # whether its targets are the titles of tables or sheets
    controls: set[str] = field(default_factory=set)  # targets that are decoded only on request
    stray_controls: list[Record] = field(default_factory=list)  # of no stated target
    other_rows: list[OtherRows] = field(default_factory=list)
    other_sheets: set[str | None] = field(default_factory=set)  # that were used too
    unused: list[Unused] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # where the file says that the run failed


# Released programs may import these.
Aside, Brief, Sought = OtherRows, ReadContext, Expected
__all__ = ["Candidate", "ResultsLayout", "ResultsOptions"]
