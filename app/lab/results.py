"""A released call, as lab software gets it."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from app.lab.record import RunCall


class ReleasedResult(BaseModel):
    cursor: str = Field(description="It names this row, and no other row has it.")
    run: str
    sample: str
    target: str = Field(description="A target, or an analyte.")
    call: Literal[RunCall, "withdrawn"]
    pooled: bool
    largest_pool: int = Field(description="The samples in the largest test that held it.")
    released_at: datetime
    released_by: str | None = Field(description="The key's name, or else the operator.")
    amends: str | None = Field(description="The cursor of the row that this one takes back.")
