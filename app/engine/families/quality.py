"""A design's weaknesses, in words: what will make its plates hard or impossible to decode."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Indexes
from app.engine.design import Design, Graph
from app.engine.families.overlaps import four_cycles, smallest_pattern

_MOST_VISITS = 1_000_000_000

# These schemes are meant for two rounds, so what the second resolves is no fault of theirs.
_DORFMAN = (
    "Each sample is in one pool, as in Dorfman's scheme, so the samples of a positive pool need "
    "retests."
)
_ARRAY = (
    "Each sample is in two pools, as in an array. If several rows and columns are positive, the "
    "samples where they cross need retests."
)


class Quality(NamedTuple):
    four_cycles: int  # the times that two items share two pools
    warnings: list[str]


def mistakes(design: Design) -> list[str]:
    """The warnings that a lab can act on, since a slip in making the design would cause them."""
    graph, warnings = design.graph, []
    if unpooled := design.unpooled_items:
        which = "it is" if len(unpooled) == 1 else "they are"
        warnings.append(f"No pool holds {design.name_items(unpooled)}, so {which} never tested.")
    if empty := np.flatnonzero(design.pool_sizes == 0).tolist():
        warnings.append(f"No sample goes into {design.name_pools(empty)}.")
    if _is_dorfman(design):
        return warnings
    if twins := _alike(graph.item_start, graph.item_pools):
        warnings.append(_same(design.name_items, twins, "pools, so no result can tell them apart"))
    if twins := _alike(graph.pool_start, graph.pool_items):
        warnings.append(_same(design.name_pools, twins, "samples, so they repeat one test"))
    return warnings


def assess(design: Design) -> Quality:
    """Its `mistakes`, and what else will lead to retests."""
    graph, warnings = design.graph, mistakes(design)
    if _is_dorfman(design):
        return Quality(0, [*warnings, _DORFMAN])
    degrees, sizes = design.pools_per_item.astype(np.int64), design.pool_sizes.astype(np.int64)
    # Either side gives the same count, so walk from the cheaper one.
    flipped = Graph(graph.item_start, graph.item_pools, graph.pool_start, graph.pool_items)
    # They get no warning, since a small design with large pools cannot avoid them.
    cycles, _ = four_cycles(graph if sizes @ sizes < degrees @ degrees else flipped, _MOST_VISITS)
    pattern = smallest_pattern(design)
    if not cycles and len(pattern) == 4 and (degrees[degrees > 0] == 2).all():
        return Quality(0, [*warnings, _ARRAY])
    if len(pattern) > 2:
        warnings.append(
            f"Two different sets of positives among {design.name_items(pattern)} give the same "
            "results, so some plates will need retests."
        )
    filled = sizes[sizes > 0]
    if filled.max() > 2 * filled.min() + 1:
        warnings.append(
            f"The pools are unbalanced: they hold from {filled.min()} to {filled.max()} samples."
        )
    return Quality(cycles, warnings)


def _is_dorfman(design: Design) -> bool:
    return bool(design.pools_per_item.max() == 1 and design.largest_pool > 1)


def _same(name: Callable[[list[int]], str], twins: list[list[int]], what: str) -> str:
    others = f" There are {len(twins)} such sets." if len(twins) > 1 else ""
    text = f"{name(twins[0])} have the same {what}.{others}"
    return text[0].upper() + text[1:]


def _alike(start: Indexes, members: Indexes) -> list[list[int]]:
    """The sets of rows that hold the same members, and at least one."""
    sets: dict[bytes, list[int]] = {}
    raw, bounds = members.tobytes(), (start.astype(np.int64) * members.itemsize).tolist()
    for row in np.flatnonzero(np.diff(start)).tolist():
        sets.setdefault(raw[bounds[row] : bounds[row + 1]], []).append(row)
    return [rows for rows in sets.values() if len(rows) > 1]
