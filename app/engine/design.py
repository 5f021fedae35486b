"""A design: which items go into which pools, and what they are called."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple, Self

import numpy as np

from app.engine.core.arrays import Indexes
from app.engine.core.wording import listing
from app.errors import InvalidInput, TooLarge, quote

_INDEX_RANGE = 2**31 - 1


class Graph(NamedTuple):
    """A design as the kernels read it. A pair is one item's place in one pool."""

    pool_start: Indexes  # (pools + 1,) pool p owns pairs pool_start[p] to pool_start[p + 1]
    pool_items: Indexes  # (pairs,)
    item_start: Indexes  # (items + 1,) the same layout, seen from the items
    item_pools: Indexes  # (pairs,)


@dataclass(frozen=True, eq=False)
class Design:
    """Build one with a `from_` method, which checks it. Each pool's items are in index order.

    Nothing of length `n_items` is allocated before `graph` is read, so limits can be checked first.
    """

    n_items: int
    pool_start: Indexes
    pool_items: Indexes
    items: tuple[str, ...] | None = None
    pool_labels: tuple[str, ...] | None = None

    @classmethod
    def from_pools(
        cls,
        pools: Sequence[Sequence[int]],
        n_items: int | None = None,
        items: Sequence[str] | None = None,
        pool_labels: Sequence[str] | None = None,
    ) -> Self:
        """From each pool's item indexes."""
        members = list(chain.from_iterable(pools))
        if not members:
            raise _invalid("the design puts no sample in any pool")
        lowest, highest = min(members), max(members)
        if n_items is None:
            n_items = highest + 1 if items is None else len(items)
        labels = checked_labels(items, n_items, "items")
        pool_names = checked_labels(pool_labels, len(pools), "pool_labels")

        def name(pool: int) -> str:
            return quote(pool_names[pool] if pool_names else pool)

        if lowest < 0 or highest >= n_items:
            outside = lowest if lowest < 0 else highest
            pool = next(p for p, held in enumerate(pools) if outside in held)
            raise _invalid(
                f"pool {name(pool)} holds sample index {quote(outside)}, which is out of range: "
                f"indexes run from 0 to {quote(max(n_items - 1, 0))}"
            )
        if n_items > _INDEX_RANGE:
            raise TooLarge(f"{quote(n_items)} samples is more than a design can hold")
        sizes = np.fromiter(map(len, pools), np.int64, len(pools))
        owner = np.repeat(np.arange(len(pools)), sizes)
        keys = np.sort(owner * n_items + np.array(members, np.int64))
        repeated = np.flatnonzero(keys[1:] == keys[:-1])
        if repeated.size:
            pool, item = divmod(int(keys[repeated[0]]), n_items)
            raise _invalid(
                f"sample {quote(labels[item] if labels else item)} is in pool {name(pool)} twice"
            )
        return cls(n_items, starts(sizes), (keys % n_items).astype(np.int32), labels, pool_names)

    @classmethod
    def from_labels(
        cls,
        pools: Mapping[str, Sequence[str]],
        items: Sequence[str] | None = None,
        pool_labels: Sequence[str] | None = None,
    ) -> Self:
        """From each pool's item labels. The default order is that of first appearance."""
        order = list(pools) if pool_labels is None else pool_labels
        for label in order:
            if label not in pools:
                raise _invalid(f"pool_labels names {quote(label)}, which is not in pools")
        listed = set(order)
        for label in pools:
            if label not in listed:
                raise _invalid(f"pool {quote(label)} is missing from pool_labels")
        if items is None:
            items = list(dict.fromkeys(chain.from_iterable(pools.values())))
        index = {label: i for i, label in enumerate(items)}
        for pool, held in pools.items():
            for label in held:
                if label not in index:
                    raise _invalid(
                        f"pool {quote(pool)} holds {quote(label)}, which is not in `items`"
                    )
        return cls.from_pools([[index[i] for i in pools[p]] for p in order], None, items, order)

    @classmethod
    def from_matrix(
        cls,
        matrix: Sequence[Sequence[int]],
        items: Sequence[str] | None = None,
        pool_labels: Sequence[str] | None = None,
    ) -> Self:
        """From a 0/1 matrix with one row per pool."""
        width = len(matrix[0]) if len(matrix) else 0
        for row, cells in enumerate(matrix):
            if len(cells) != width:
                raise _invalid(f"matrix row {row} has {len(cells)} entries, but row 0 has {width}")
            if not set(cells) <= {0, 1}:
                column = next(c for c, cell in enumerate(cells) if cell not in (0, 1))
                raise _invalid(
                    f"matrix row {row}, column {column} is {quote(cells[column])}, not 0 or 1"
                )
        pools = [[item for item, cell in enumerate(cells) if cell] for cells in matrix]
        return cls.from_pools(pools, width, items, pool_labels)

    @property
    def n_pools(self) -> int:
        return self.pool_start.size - 1

    @property
    def n_pairs(self) -> int:
        return self.pool_items.size

    @property
    def rate(self) -> float:
        """Pools per item tested."""
        return self.n_pools / self.n_items

    @cached_property
    def pool_sizes(self) -> Indexes:
        return np.diff(self.pool_start)

    @cached_property
    def largest_pool(self) -> int:
        return int(self.pool_sizes.max())

    @cached_property
    def pools_per_item(self) -> Indexes:
        return np.diff(self.graph.item_start)

    @cached_property
    def unpooled_items(self) -> list[int]:
        return np.flatnonzero(self.pools_per_item == 0).tolist()

    @cached_property
    def graph(self) -> Graph:
        owner = np.repeat(np.arange(self.n_pools, dtype=np.int32), self.pool_sizes)
        return Graph(
            self.pool_start,
            self.pool_items,
            starts(np.bincount(self.pool_items, minlength=self.n_items)),
            owner[np.argsort(self.pool_items, kind="stable")],
        )

    @cached_property
    def structure_id(self) -> str:
        """A hash of the membership alone. It seeds trials and keys their cached counts."""
        digest = hashlib.sha256(f"{self.n_items} {self.n_pools} ".encode())
        digest.update(self.pool_start.astype("<i4").tobytes())
        digest.update(self.pool_items.astype("<i4").tobytes())
        return digest.hexdigest()[:32]

    @cached_property
    def id(self) -> str:
        """A hash of the membership and the labels."""
        content = json.dumps([self.structure_id, self.items, self.pool_labels])
        return hashlib.sha256(content.encode()).hexdigest()[:32]

    def pools(self) -> list[list[int]]:
        members = self.pool_items.tolist()
        return [members[start:stop] for start, stop in pairwise(self.pool_start.tolist())]

    def item_name(self, item: int) -> str | int:
        return self.items[item] if self.items else int(item)

    def pool_name(self, pool: int) -> str | int:
        return self.pool_labels[pool] if self.pool_labels else int(pool)

    def name_items(self, items: Sequence[int]) -> str:
        """As a warning lists them."""
        return listing("sample", self.item_name, items)

    def name_pools(self, pools: Sequence[int]) -> str:
        return listing("pool", self.pool_name, pools)


def starts(sizes: np.ndarray) -> Indexes:
    """Where each run begins when runs of these sizes are laid end to end, and the total."""
    result = np.zeros(sizes.size + 1, np.int32)
    np.cumsum(sizes, out=result[1:])
    return result


def _invalid(detail: str) -> InvalidInput:
    return InvalidInput(detail, code="invalid_design")


def checked_labels(labels: Sequence[str] | None, count: int, field: str) -> tuple[str, ...] | None:
    if labels is None:
        return None
    if len(labels) != count:
        raise _invalid(f"{field} has {len(labels)} labels, but the design needs {quote(count)}")
    seen: set[str] = set()
    for position, label in enumerate(labels):
        if not label.strip():
            raise _invalid(f"{field}: label {position} is blank")
        if label in seen:
            raise _invalid(f"{field}: the label {quote(label)} appears twice")
        if not label.isascii() and any("\ud800" <= letter <= "\udfff" for letter in label):
            raise _invalid(f"{field}: the label {quote(label)} is not valid Unicode")
        seen.add(label)
    return tuple(labels)
