"""MacKay's alist format: sizes, degrees, each item's pools, then each pool's items, from 1."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice, pairwise

import numpy as np

from app.engine.design import Design
from app.errors import quote
from app.files.cells.labels import counting_labels
from app.files.cells.problems import invalid
from app.files.designs.draft import Draft, transposed
from app.limits import Limits

_NUMBER = re.compile(r"[0-9]{1,10}")
_MOST_PADDING = 1_000_000


def is_alist(text: str) -> bool:
    """True of a truncated alist too, which must not pass for a short list of pairs."""
    head = [line.split(None, 3)[:3] for _, line in islice(_lines(text), 5)]
    if not head or not all(_NUMBER.fullmatch(word) for line in head[:2] for word in line):
        return False
    if len(head[0]) != 2 or any(len(line) > 2 for line in head[:2]):
        return False
    stops_in_degrees = len(head) == 3 and int(head[0][0]) > 2
    if len(head) <= 2 or stops_in_degrees or any(len(line) != 2 for line in head[2:]):
        return True
    # Two items in two pools make lines of two numbers, as pairs do.
    return head[0] == ["2", "2"] and len(list(islice(_lines(text), 9))) == 8


def read_alist(text: str, limits: Limits) -> Draft:
    lines = _lines(text)
    number = 0

    def take(what: str, count: int, highest: int, *, padded: bool = False) -> list[int]:
        nonlocal number
        number, line = next(lines, (number, ""))
        if not line:
            raise invalid(f"the alist is cut short: it ends at line {number}, before {what}")
        words = line.split()
        if wrong := next((word for word in words if not _NUMBER.fullmatch(word)), None):
            raise invalid(f"alist line {number}: {quote(wrong)} is not a whole number")
        values = [value for value in map(int, words) if value or not padded]
        if len(values) != count:
            raise invalid(f"alist line {number} has {len(values)} numbers for {what}, not {count}")
        if max(values, default=0) > highest:
            raise invalid(f"alist line {number}: {max(values)} in {what} is above {highest}")
        if padded and len(set(values)) < count:
            raise invalid(f"alist line {number} repeats a number in {what}")
        return values

    n_items, n_pools = take("the sizes", 2, 10**10)
    limits.check_design(n_items, n_pools, 0, 0)
    take("the largest degrees", 2, 10**10)
    item_degrees = take("the samples' degrees", n_items, n_pools)
    pool_sizes = take("the pools' sizes", n_pools, n_items)
    limits.check("max_pairs", max(sum(item_degrees), sum(pool_sizes)), "sample-pool pairs")
    by_item = [
        [pool - 1 for pool in take(f"sample {item}'s pools", degree, n_pools, padded=True)]
        for item, degree in enumerate(item_degrees, 1)
    ]
    pools = transposed(by_item, n_pools)
    for pool, size in enumerate(pool_sizes):
        listed = take(f"pool {pool + 1}'s samples", size, n_items, padded=True)
        if sorted(item - 1 for item in listed) != pools[pool]:
            raise invalid(
                f"alist line {number}: pool {pool + 1}'s samples disagree with the samples' own "
                "lines"
            )
    if extra := next(lines, None):
        raise invalid(f"alist line {extra[0]} comes after the last pool")
    return Draft(
        "alist", pools, n_items, counting_labels(n_pools), counting_labels(n_items), "pools"
    )


def write_alist(design: Design) -> bytes:
    """Line by line from the arrays: as lists of integers, a design is twenty times the file."""
    pool_of = np.repeat(np.arange(design.n_pools, dtype=np.int32), design.pool_sizes)
    by_item = pool_of[np.argsort(design.pool_items, kind="stable")]
    degrees = (design.pools_per_item.tolist(), design.pool_sizes.tolist())
    out = io.BytesIO()

    def write(numbers: Iterable[int]) -> None:
        out.write(" ".join(map(str, numbers)).encode() + b"\n")

    for line in (map(len, degrees), map(max, degrees), *degrees):
        write(line)
    for sizes, members in zip(degrees, (by_item + 1, design.pool_items + 1), strict=True):
        # Many readers expect lines padded with zeros, which one huge list would make enormous.
        width = max(sizes) if max(sizes) * len(sizes) - design.n_pairs <= _MOST_PADDING else 1
        for start, stop in pairwise(accumulate(sizes, initial=0)):
            write(members[start:stop].tolist() + [0] * (width - stop + start))
    return out.getvalue()


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if (line := line.strip()) and not line.startswith(("#", "%")):
            yield number, line
