"""What a user may say about the files to fit."""

from typing import Any, Literal

from pydantic import Field

from app.files.results.options import Text, Texts, repeatable
from app.files.tables.source import SourceOptions


def _heading(of: str) -> Any:
    return Field(default=None, description=f"The heading or number of {of}. Default: detected.")


class CtOptions(SourceOptions):
    target: Text | None = Field(
        default=None, description="The target or dye to read, where a file has several."
    )
    target_column: Text | None = _heading("the targets")
    ignore_column: Texts = repeatable("The heading of a column to leave unread")
    negative: Texts = repeatable("A further text that means no amplification")
    no_result: Texts = repeatable("A further text that means no result")
    valid: Texts = repeatable("A further flag that is harmless, so that the well's result is used")


class FitOptions(CtOptions):
    column: Text | None = _heading("the standards' Cts")
    copies_column: Text | None = _heading("the standards' copies")
    pool_size_column: Text | None = _heading("the pairs' pool sizes")
    single_ct_column: Text | None = _heading("the pairs' single Cts")
    pool_ct_column: Text | None = _heading("the pairs' pooled Cts")
    positives_column: str | None = _heading("the past positives' Cts")
    blank: Literal["negative", "no_result"] | None = Field(
        default=None,
        description="What an empty Ct or `NA` means among standards and pairs. Default: "
        "`negative`, which is no amplification, with a finding.",
    )
