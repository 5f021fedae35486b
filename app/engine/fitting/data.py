"""What a lab measured."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from app.engine.core.options import Integer, Name, Options, Real

_MOST_WELLS = 20_000
_MOST_POSITIVES = 1_000_000


def _amount(copies: float) -> float:
    if 0 < copies < 1e-12:
        raise ValueError("this is too few copies to fit: give 0 for a blank")
    return copies


Ct = Annotated[Real, Field(ge=0, le=100)] | None


class Standard(Options):
    """One well of a dilution series."""

    copies: Annotated[Real, AfterValidator(_amount)] = Field(
        ge=0, le=1e15, description="The nominal copies in the well. 0 is a blank."
    )
    ct: Ct = Field(description="0 is no amplification, and null is no result.")
    well: Name | None = Field(default=None, description="What findings should call it.")


class Pair(Options):
    """One positive, tested alone and in a pool whose other samples are negative."""

    sample: Name | None = Field(default=None, description="It ties one sample's pools together.")
    pool_size: Integer = Field(ge=2, le=100_000)
    single_ct: Ct
    pool_ct: Ct = Field(description="0 is no amplification, and null is no result.")


class LabData(Options):
    """Give any of these. What they do not measure keeps its default."""

    standards: tuple[Standard, ...] = Field(default=(), max_length=_MOST_WELLS, fail_fast=True)
    pairs: tuple[Pair, ...] = Field(default=(), max_length=_MOST_WELLS, fail_fast=True)
    positives: tuple[Ct, ...] = Field(
        default=(),
        max_length=_MOST_POSITIVES,
        fail_fast=True,
        description="The Cts of past positives, each tested alone.",
    )

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not (self.standards or self.pairs or self.positives):
            raise ValueError("there is nothing to fit: give standards, pairs or positives")
        return self
