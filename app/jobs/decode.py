"""A queued decode as it is stored."""

from dataclasses import fields
from typing import Any

from pydantic import BaseModel

from app.engine.answer import DecodeOptions, FollowUp
from app.engine.assays import Assay
from app.engine.core.options import Clearing
from app.engine.decoders import Decoder


class DecodeSpec(BaseModel):
    """The plates are stored beside this, in `groups` groups that are decoded one at a time."""

    batch: bool
    groups: int
    assay: Assay
    decoder: Decoder
    prevalence: float | None
    priors: list[float | None] | dict[str, float | None] | None
    confidence: float
    retests: list[Any] | dict[str, Any] | None = None
    confirm_positives: bool = False
    clearing: Clearing = "probability"
    follow_ups: list[FollowUp] | None = None
    rounds_left: int = 1
    warnings: list[str] = []  # about the design, for every answer

    def options(self) -> DecodeOptions:
        return DecodeOptions(**{f.name: getattr(self, f.name) for f in fields(DecodeOptions)})
