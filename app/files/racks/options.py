"""What a user may say about a rack's file."""

from typing import Annotated, Literal

from pydantic import Field

from app.files.tables.source import SourceOptions

NoRead = Annotated[
    Literal["refuse", "empty"] | None,
    Field(
        description="`empty`: the scanner also writes a no-read for an empty position. Default: "
        "`refuse`."
    ),
]


class RackOptions(SourceOptions):
    item_column: str | None = Field(
        default=None, description="The heading, or number from 1, of the tubes' barcodes."
    )
    well_column: str | None = Field(
        default=None, description="The heading or number of their positions."
    )
    plate_column: str | None = Field(
        default=None, description="The heading or number of their racks."
    )
    priors_column: str | None = Field(
        default=None,
        description="The heading or number of each tube's own risk, such as 0.3 or 30%.",
    )
    no_read: NoRead = None
