"""The numbers from which a design is generated. Sizes are known without generating anything."""

import math
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from app.engine.core.options import Integer, Options, Seed
from app.engine.families.classical import CHANNELS

_MOST = 2**31 - 1

# The families that are laid out by rule: their pools per item, and the fields that size them.
_CLASSICAL = {"dorfman": (1, ("pool_size",)), "array": (2, ("rows", "columns"))}


def _side(description: str) -> Any:
    """Left out of the dump unless set, since stored ids and cache keys hash the dump."""
    return Field(
        default=None, ge=1, le=_MOST, description=description, exclude_if=lambda side: side is None
    )


def fitting_blocks(n_pools: int, pools_per_item: int) -> int:
    """About the best length for a chain.

    With fewer blocks its ends waste pools, and with more each block is too small to decode
    reliably. The factor was found by simulation, on 384 to 16,380 items.
    """
    return min(round(math.sqrt(n_pools * pools_per_item) / 2), n_pools - pools_per_item + 1)


class Recipe(Options):
    """The same recipe gives the same design in every release.

    `array` takes `rows` and `columns`, and `dorfman` takes `pool_size`. The other families take
    `pools_per_item`, and `n_pools` or `pool_size`.
    """

    model_config = ConfigDict(json_schema_extra={"required": ["n_items"]})

    family: Literal["regular", "optimized", "coupled", "dorfman", "array", "quick"] = Field(
        default="regular",
        description="`regular`: random, and where the sizes allow, no two samples share two "
        "pools. `optimized`: the same, but improved so that few sets of positives give the same "
        "results; the best for up to a few thousand samples. `coupled`: a chain of blocks; the "
        "best for counts on many thousands of samples. `dorfman`: each sample in one pool. "
        "`array`: a pool for each row and each column, in as many arrays as the samples fill. "
        "Those two need retests, and can be pooled with a multichannel pipette. `quick`: "
        "`optimized` with only some milliseconds of rewiring, for a design made as a run starts.",
    )
    n_items: Integer = Field(ge=1, le=_MOST)
    pools_per_item: Integer = Field(ge=1, le=_MOST)
    n_pools: Integer | None = Field(default=None, ge=1, le=_MOST)
    pool_size: Integer | None = Field(
        default=None, ge=1, le=_MOST, description="The most samples that a pool may hold."
    )
    blocks: Integer | None = Field(
        default=None,
        ge=1,
        le=_MOST,
        description="`coupled` only: blocks of samples. The default is one per 400 samples, up to "
        "30, which is often far too few: about half the root of pools times `pools_per_item` is "
        "best.",
    )
    seed: Seed = 0
    rows: Integer | None = _side("`array` only: the rows of one array.")
    columns: Integer | None = _side("`array` only: the samples in a row.")

    @model_validator(mode="before")
    @classmethod
    def _with_the_familys_pools_per_item(cls, given: Any) -> Any:
        if isinstance(given, dict) and (rule := _CLASSICAL.get(str(given.get("family")))):
            return {"pools_per_item": rule[0]} | given
        return given

    @model_validator(mode="after")
    def _has_the_familys_fields(self) -> Self:
        if not self.is_classical:
            if self.rows or self.columns:
                raise ValueError(f"rows and columns apply to an array, not to {self.family}")
            if (self.n_pools is None) == (self.pool_size is None):
                raise ValueError("give exactly one of n_pools and pool_size")
            return self
        degree, needed = _CLASSICAL[self.family]
        takes = f"the {self.family} family takes {' and '.join(needed)}"
        for field in ("n_pools", "pool_size", "rows", "columns", "seed"):
            if getattr(self, field) and field not in needed:
                raise ValueError(f"{field} does not apply: {takes}")
        if missing := [field for field in needed if getattr(self, field) is None]:
            raise ValueError(f"{missing[0]} is missing: {takes}")
        if self.pools_per_item != degree:
            raise ValueError(
                f"pools_per_item is {degree} in the {self.family} family, not {self.pools_per_item}"
            )
        return self

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.blocks is not None and self.family != "coupled":
            raise ValueError(f"blocks applies to the coupled family, not to {self.family}")
        if self.pool_size is not None and self.pool_size > self.n_items:
            raise ValueError(f"pool_size {self.pool_size} is above n_items, {self.n_items}")
        if self.pools_per_item > self.pool_count:
            raise ValueError(
                f"pools_per_item {self.pools_per_item} is above the number of pools, "
                f"{self.pool_count}"
            )
        if self.pool_count > self.n_pairs:
            raise ValueError(
                f"{self.pool_count} pools cannot be filled by {self.n_items} samples with "
                f"pools_per_item {self.pools_per_item}"
            )
        if self.family == "coupled":
            if self.pool_count < self.pool_blocks:
                raise ValueError(
                    f"{self.item_blocks} blocks need at least {self.pool_blocks} pools, "
                    f"not {self.pool_count}: lower blocks"
                )
            if -(-self.pool_count // self.pool_blocks) > self.n_items // self.item_blocks:
                raise ValueError(
                    f"with {self.item_blocks} blocks the pools at the ends of the chain would be "
                    "empty: lower blocks, or use fewer pools"
                )
        return self

    @property
    def is_classical(self) -> bool:
        """Whether the pools are laid out by rule, with nothing random."""
        return self.family in _CLASSICAL

    @property
    def warnings(self) -> list[str]:
        """What the recipe's own numbers give away. `assess` finds a design's other weaknesses."""
        enough = fitting_blocks(self.pool_count, self.pools_per_item)
        if self.family != "coupled" or self.item_blocks >= min(3 * self.pools_per_item, enough / 3):
            return []
        return [
            f"The chain has far too few blocks ({self.item_blocks}) for {self.pools_per_item} "
            "pools per sample, and will fail plates that more would decode. Set blocks to about "
            f"{enough}, or let the planner choose."
        ]

    @property
    def n_pairs(self) -> int:
        return self.n_items * self.pools_per_item

    @property
    def item_blocks(self) -> int:
        if self.family != "coupled":
            return 1
        return self.blocks or max(min(self.n_items // 400, 30), 2 if self.n_items > 3 else 1)

    @property
    def pool_blocks(self) -> int:
        """An item of block b is in one pool of each of `pools_per_item` pool blocks, from b on."""
        return self.item_blocks + self.pools_per_item - 1 if self.family == "coupled" else 1

    @property
    def pool_count(self) -> int:
        """The number of pools, whether it was given or follows from the other sizes."""
        if self.rows and self.columns:
            arrays, left = divmod(self.n_items, self.rows * self.columns)
            column_pools = arrays * self.columns + min(left, self.columns)
            return column_pools + -(-self.n_items // self.columns)
        if self.pool_size is None:
            return self.n_pools or 0
        return self.pool_blocks * -(-self._fullest_block // self.pool_size)

    @property
    def largest_pool(self) -> int:
        """No pool is larger than this."""
        if self.rows and self.columns:
            longest_column = min(self.rows, -(-self.n_items // self.columns))
            return max(min(self.columns, self.n_items), longest_column)
        if self.family == "dorfman":
            # A row of twelve full pools comes first, if there are the items for one.
            return min(self.pool_size or 1, -(-self.n_items // min(self.pool_count, CHANNELS)))
        return -(-self._fullest_block // (self.pool_count // self.pool_blocks))

    @property
    def _fullest_block(self) -> int:
        """The most pairs that one block of pools takes."""
        if self.family != "coupled":
            return self.n_pairs
        span = min(self.pools_per_item, self.item_blocks)
        return -(-self.n_items * span // self.item_blocks)
