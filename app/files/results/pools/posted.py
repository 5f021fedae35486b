"""What is matched: the wells that were posted, and the tests that are expected."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from app.engine.assays import Outcome
from app.files.cells.wells import Spot, Well, parse_well
from app.files.results.judging import WellResult
from app.files.results.records import Record

DEFAULT_NAME = r"(?i)(sample|unk|unkn|unknown)[\W_]*\d*"  # of a well that nobody named

Label = str | int


class ExpectedTest(NamedTuple):
    """A pool of any round, a sample alone, or a control."""

    label: Label
    names: tuple[str, ...]  # that it may go by, the usual one first
    spot: Spot | None = None  # a control has its well on every plate
    exact: bool = False  # as a barcode is: `7` is not `P7`
    is_control: bool = False


class Matching(NamedTuple):
    """How a caller wants wells matched."""

    by: Literal["name", "well"] | None = None
    plate: int | None = None  # that an upload of bare wells holds
    ignore_others: bool = False  # the plate was shared with other runs
    mixed: bool = False  # each well goes by its name or else by its place, as typed ones do
    unlabelled: bool = False  # the design only counts its pools, so a file may count from 0
    default_name: str | None = DEFAULT_NAME

    def is_unnamed(self, name: str) -> bool:
        return not name or bool(self.default_name and re.fullmatch(self.default_name, name))


@dataclass(eq=False)
class PostedWell:
    name: str
    well: Well | None = None
    batch: str = ""  # the upload's own word for the plate that it was run on
    plate: int | None = None  # of the picklist, where the upload says
    # By target, the internal control's too. One that the upload does not give is absent.
    outcomes: dict[str, Outcome | None] = field(default_factory=dict)
    rows: dict[str, WellResult] = field(default_factory=dict)  # the same, if it came in a file
    passed: bool | None = None  # an internal control that no protocol declares, if it has one
    key: str = field(init=False)  # the part of its name that says which test it is

    def __post_init__(self) -> None:
        self.key = self.name

    @property
    def record(self) -> Record:
        """Of a well that came in a file."""
        return next(iter(self.rows.values())).record

    @property
    def is_control(self) -> bool:
        """By its task or its name, whatever a protocol declares."""
        return any(row.record.role != "sample" for row in self.rows.values())

    @property
    def where(self) -> str:
        """As a refusal begins."""
        return f"{self.record.place}: " if self.rows else ""

    def take_name_for(self, well: Well) -> None:
        for target, row in self.rows.items() if self.well is None else ():
            self.rows[target] = row._replace(record=row.record._replace(name="", well=self.key))
        self.well, self.key = well, ""


def posted_wells(
    target: str, rows: Sequence[WellResult], passed: Sequence[bool | None]
) -> list[PostedWell]:
    """One for each row of a file. In a file with no names, a well's cell may hold one."""
    wells, has_names = [], any(row.record.name for row in rows)
    for row, verdict in zip(rows, passed, strict=True):
        record, well = row.record, parse_well(row.record.well)
        if not (has_names or well):
            row = row._replace(record=record._replace(name=record.well, well=""))
        batch, outcome = f"{record.run} {record.plate}".strip(), row.outcome
        wells.append(
            PostedWell(
                row.record.name, well, batch, None, {target: outcome}, {target: row}, verdict
            )
        )
    return wells


def rows_of(wells: Sequence[PostedWell], target: str) -> list[WellResult]:
    return [well.rows[target] for well in wells if target in well.rows]
