"""What a user may say about a design file."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.files.cells.headings import Side
from app.files.designs.draft import DesignLayout
from app.files.tables.source import SourceOptions
from app.limits import Limits

Cells = Literal["labels", "lists"]
_Headings = Annotated[
    tuple[str, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]


class DesignOptions(SourceOptions):
    layout: DesignLayout | None = Field(
        default=None,
        description="`matrix` of 0 and 1; `pairs` of a pool and a sample; `members`, a label and "
        "then its members; `unnamed`, members with no label; or `alist`. Default: detected.",
    )
    rows: Side | None = Field(
        default=None,
        description="Whether a row is a pool or a sample (`items`). In pairs, it says what the "
        "first column holds. Default: what the headings say, or else the longer side is the "
        "samples.",
    )
    pool_column: _Headings = Field(
        default=(),
        max_length=100,
        description="The column of pools, by heading or by number from 1. Repeat it if a sample's "
        "pools fill several columns. Default: detected.",
    )
    item_column: _Headings = Field(
        default=(),
        max_length=100,
        description="The column of samples, by heading or by number from 1.",
    )
    well_column: str | None = Field(
        default=None,
        description="The column of the pools' wells, which then name the pools. If no column "
        "names the samples, it is the column of the samples' wells.",
    )
    plate_column: str | None = Field(
        default=None,
        description="The column that tells apart pools of one name, which become `1:A1`, `2:A1`. "
        "Under a heading such as `Source plate`, it tells samples apart.",
    )
    ignore_column: _Headings = Field(
        default=(), max_length=100, description="A column to leave unread. May be repeated."
    )
    cells: Cells | None = Field(
        default=None,
        description="`labels` keeps each cell whole, as typed. `lists` reads `1/2` as a list, "
        "`1-3` as a range and a last `0` as padding. Default: detected.",
    )

    def named(self, side: Side) -> tuple[str, ...]:
        return self.pool_column if side == "pools" else self.item_column

    @property
    def columns(self) -> list[str]:
        """Every column that a parameter gives a use."""
        places = filter(None, (self.well_column, self.plate_column))
        return [*self.pool_column, *self.item_column, *places]


NO_OPTIONS, USUAL_LIMITS = DesignOptions(), Limits()
