"""What may be chosen about a picklist."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from app.engine.core.options import Options
from app.errors import InvalidInput
from app.files.cells.wells import PlateSize, WellOrder

_LOAD_NAME = r"^[a-z0-9][a-z0-9_.]{0,99}$"
_FORMATS_OF = {
    "source_labware": ["opentrons"],
    "pool_labware": ["opentrons"],
    "load": ["opentrons"],
    "source_plate_type": ["echo", "volumes", "json"],
    "droplet": ["echo"],
    "channels": ["multichannel"],
}


class TransferOptions(Options):
    """How transfers are written down, wherever their wells are."""

    format: Literal["csv", "multichannel", "volumes", "opentrons", "echo", "tecan", "json"] = Field(
        default="csv",
        description="`multichannel` joins neighbouring transfers into one move. `volumes` and "
        "`json` give each sample's and pool's well, and the microlitres that it gives or holds.",
    )
    volume: float | None = Field(
        default=None,
        ge=0.0025,
        le=10_000,
        allow_inf_nan=False,
        description="Microlitres per transfer, in every format. Default: 5, or 0.5 for Echo.",
    )
    pool_capacity: float | None = Field(
        default=None,
        gt=0,
        le=1e6,
        description="Microlitres that a pool's well holds. Default: what the labware's name says.",
    )
    dead_volume: float | None = Field(
        default=None,
        ge=0,
        le=1e6,
        description="Microlitres that stay in a source well. Default: `source_plate_type`'s, or 0.",
    )
    source_labware: str | None = Field(
        default=None,
        pattern=_LOAD_NAME,
        description="Opentrons only: the sample plates' load name.",
    )
    pool_labware: str | None = Field(
        default=None, pattern=_LOAD_NAME, description="Opentrons only: the pool plates' load name."
    )
    load: int | None = Field(
        default=None, ge=1, description="Opentrons only: which deck load, where it takes several."
    )
    source_plate_type: str | None = Field(
        default=None,
        pattern=r"^[A-Za-z0-9][A-Za-z0-9_.]{0,99}$",
        description="The sample plates' type on an Echo, such as `384PP_AQ_BP`.",
    )
    droplet: float | None = Field(
        default=None,
        ge=0.1,
        le=1000,
        description="Echo only: nanolitres in a droplet. Default: 2.5. An Echo 525 needs 25.",
    )
    channels: int | None = Field(
        default=None, ge=2, le=12, description="Multichannel only: the pipette's tips. Default: 12."
    )

    @property
    def microlitres(self) -> Decimal:
        is_echo = self.format == "echo" or self.source_plate_type
        return Decimal(repr(self.volume or (0.5 if is_echo else 5)))

    @property
    def droplet_nanolitres(self) -> Decimal:
        return Decimal(repr(self.droplet or 2.5))

    def refuse_inapplicable(self) -> None:
        for name, formats in _FORMATS_OF.items():
            if getattr(self, name) is not None and self.format not in formats:
                raise InvalidInput(
                    f"{name} applies to format={' or '.join(formats)} only",
                    code="option_not_applicable",
                )


class PicklistOptions(TransferOptions):
    plate: PlateSize | None = Field(
        default=None, description="Wells on a plate of pools. Default: 96."
    )
    source_plate: PlateSize | None = Field(
        default=None,
        description="Wells on a plate of samples. Default: as `source_plate_type`, or as `plate`.",
    )
    well_order: WellOrder = Field(
        default="rows", description="Fill plates along `rows` (A1, A2) or down `columns` (A1, B1)."
    )
