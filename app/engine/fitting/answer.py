"""What a fit answers."""

from typing import Literal

from pydantic import BaseModel, Field

from app.engine.assays import QpcrAssay
from app.findings import Finding

LEAST_AGREEMENT = 0.85

Source = Literal["standards", "pairs", "positives", "default"]


class StandardCurve(BaseModel):
    """Ct against log₁₀ of the nominal copies."""

    slope: float
    intercept: float = Field(description="The Ct at one nominal copy. It is not `one_copy_ct`.")
    efficiency: float = Field(description="1 doubles the product each cycle.")
    r_squared: float
    wells: int = Field(description="The wells that it rests on.")


class LevelDetection(BaseModel):
    copies: float
    wells: int
    detected: int
    predicted: float = Field(description="The share of wells that `assay` expects to amplify.")


class PoolAgreement(BaseModel):
    pool_size: int
    pairs: int
    detected: int
    mean_shift: float | None = Field(description="Cycles from the single Ct to the pool's.")
    agreement: float = Field(description="The share of the pools that amplified.")
    agreement_interval: tuple[float, float] = Field(description="Wilson's 95% interval.")
    expected_agreement: float | None = Field(
        description="The share of `positives` that `assay` expects such a pool to detect."
    )


class AssayFit(BaseModel):
    """A figure is null where the data do not measure it, and a finding says what would."""

    assay: QpcrAssay = Field(description="Ready for a decode, a plan or a protocol.")
    sources: dict[str, Source] = Field(description="What each of the assay's fields came from.")
    standard_curve: StandardCurve | None
    lod95: float | None = Field(description="The nominal copies at which 95% of wells amplify.")
    lod95_interval: tuple[float, float] | None = Field(description="At 95%.")
    detection: list[LevelDetection] = Field(description="Weakest first. 0 copies is the blanks.")
    pooling: list[PoolAgreement]
    largest_pool: int | None = Field(
        description="The largest pool, up to 1,024, that is expected to detect 85% of `positives`. "
        "It is 1 if no pool is."
    )
    findings: list[Finding]
    warnings: list[str] = Field(description="The findings' messages.")
