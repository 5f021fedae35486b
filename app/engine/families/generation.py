"""Designs generated from a recipe. What a recipe gives never changes: tests pin it."""

import numpy as np

from app.engine.core.arrays import Indexes
from app.engine.core.randomness import stream
from app.engine.design import Design, starts
from app.engine.families.classical import array_pools, dorfman_pools
from app.engine.families.recipe import Recipe
from app.engine.families.rewiring import Wiring, break_patterns, reduce_overlap, shuffle

# Caps on the work spent on one design, in item-pool visits and in steps of pattern search.
OVERLAP_WORK, QUICK_OVERLAP_WORK = 1_000_000_000, 3_000_000
PATTERN_STEPS = 12_000_000


def generate(recipe: Recipe) -> Design:
    if recipe.rows and recipe.columns:
        return array_pools(recipe.n_items, recipe.rows, recipe.columns)
    if recipe.family == "dorfman":
        return dorfman_pools(recipe.n_items, recipe.pool_size or 1)
    wiring = _deal(recipe)
    source = stream("design", recipe.seed)
    shuffle(wiring, source)
    if recipe.pools_per_item > 1:
        attempts = overlap_attempts(recipe)
        patience = 100 * recipe.n_pairs + 200_000 if _can_avoid_overlap(recipe) else recipe.n_pairs
        if recipe.family in ("optimized", "quick"):
            patience *= 8
        reduce_overlap(wiring, source, attempts, patience)
        if recipe.family == "optimized":
            for size in (2, 4, 6, 8, 10):
                if not break_patterns(wiring, source, size, PATTERN_STEPS):
                    break
    graph = wiring.graph
    order = np.lexsort((graph.pool_items, wiring.pool_of))
    return Design(recipe.n_items, graph.pool_start, graph.pool_items[order])


def overlap_attempts(recipe: Recipe) -> int:
    """The most exchanges tried. One visits about four pools' items, and each item's pools."""
    if recipe.is_classical:
        return 0
    work = QUICK_OVERLAP_WORK if recipe.family == "quick" else OVERLAP_WORK
    work += 1500 * recipe.n_pairs
    return work // (4 * recipe.largest_pool * recipe.pools_per_item + 16)


def _can_avoid_overlap(recipe: Recipe) -> bool:
    """Whether there are enough pairs of pools for each to share one item at most."""
    degree, pools = recipe.pools_per_item, recipe.pool_count
    return recipe.n_items * degree * (degree - 1) <= pools * (pools - 1)


def _deal(recipe: Recipe) -> Wiring:
    """Deal the items to the pools in turn, which balances the pools and repeats no item in one."""
    degree, n_pools, groups = recipe.pools_per_item, recipe.pool_count, recipe.pool_blocks
    item = np.repeat(np.arange(recipe.n_items, dtype=np.int32), degree)
    first_pool = np.arange(groups + 1) * n_pools // groups
    pools_in = np.diff(first_pool)
    if recipe.family == "coupled":
        block = item.astype(np.int64) * recipe.item_blocks // recipe.n_items
        group = block + np.tile(np.arange(degree), recipe.n_items)
    else:
        group = np.zeros(item.size, np.int64)
    group_start = starts(np.bincount(group, minlength=groups))
    turn = np.empty(item.size, np.int64)
    turn[np.argsort(group, kind="stable")] = np.arange(item.size)
    pool: Indexes = (first_pool[group] + (turn - group_start[group]) % pools_in[group]).astype(
        np.int32
    )
    order = np.argsort(pool, kind="stable")
    dealt = Design(recipe.n_items, starts(np.bincount(pool, minlength=n_pools)), item[order])
    shared = np.arange(degree + 1, dtype=np.int64)
    penalty = shared * (shared - 1) // 2  # the 4-cycles that two items make
    if recipe.family in ("optimized", "quick"):
        penalty *= 4 ** np.clip(shared - 2, 0, 8)
    if degree > 2:
        penalty[degree] *= 16  # items with the same pools
    return Wiring(
        dealt.graph,
        degree,
        group_start,
        np.repeat(np.arange(groups, dtype=np.int32), pools_in),
        pool[order],
        np.zeros(n_pools, np.int32),
        penalty,
    )
