"""The designs that a plan with follow-up rounds tries, by scheme."""

import math

from app.engine.families.classical import CHANNELS
from app.engine.planner.spec import PlanSpec
from app.engine.recipe import Recipe

_SPACING, _ROW_SPACING = 1.2, 1.4  # between the sizes that are tried
# With follow-ups to fall back on, more pools per item never paid: in two rounds, and in more.
_MOST_POOLS_PER_ITEM, _MOST_WITH_POOLED_FOLLOW_UPS = 6, 4
# A row of these lengths lies evenly in the rows of a rack, for a multichannel pipette.
_ROW_LENGTHS = (3, 4, CHANNELS // 2, CHANNELS, 2 * CHANNELS)
_MOST_POSITIVES = 0.85  # in a pool that cannot count them. Crowded designs are poor, and slow
_POOLS_BY_ITEMS = 0.8  # the best number of pools grows about as this power of the items


def individual(n_items: int) -> Recipe:
    return even_pools(n_items, 1)


def even_pools(n_items: int, most: int) -> Recipe:
    """As few pools as hold the items, with at most so many in each."""
    size = -(-n_items // -(-n_items // most))
    return Recipe(family="dorfman", n_items=n_items, pools_per_item=1, pool_size=size)


def dorfman_sizes(spec: PlanSpec, stages: int) -> list[int]:
    """Up to a little past the size that is best for a perfect test. Dilution favours less."""
    ideal = spec.prevalence ** -(1 / 2 if stages == 2 else 2 / 3)
    largest = min(spec.max_pool_size, spec.n_items, math.ceil(1.4 * ideal))
    return list(range(2, largest + 1)) if largest <= 12 else spread(2, largest)


def dorfman(spec: PlanSpec) -> list[Recipe]:
    return [even_pools(spec.n_items, size) for size in dorfman_sizes(spec, spec.rounds)]


def arrays(spec: PlanSpec) -> list[Recipe]:
    """Roughly square ones, with the items shared evenly between them."""
    if spec.max_pools_per_item < 2:
        return []
    longest, found = min(spec.max_pool_size, 2.2 * spec.prevalence ** (-2 / 3)), []
    for columns in _ROW_LENGTHS:
        for rows in spread(max(columns // 2, 2), 2 * columns, _ROW_SPACING):
            recipe = even_arrays(spec.n_items, rows, columns)
            if (recipe.rows or 0) > 1 and max(recipe.rows or 0, columns) <= longest:
                found.append(recipe)
    return found


def even_arrays(n_items: int, most_rows: int, columns: int) -> Recipe:
    lines = -(-n_items // columns)
    rows = -(-lines // -(-lines // most_rows))
    return Recipe(family="array", n_items=n_items, pools_per_item=2, rows=rows, columns=columns)


def overlapping(spec: PlanSpec, tests_to_beat: float) -> list[Recipe]:
    found, largest = [], float(min(spec.max_pool_size, spec.n_items))
    if spec.assay.cell in ("ct", "binary"):
        largest = min(largest, max(_MOST_POSITIVES / spec.prevalence, 3))
    for degree in _degrees(spec):
        fewest = max(math.ceil(spec.n_items * degree / largest), degree + 1)
        low, high = max(fewest, round(0.35 * tests_to_beat)), round(0.85 * tests_to_beat)
        counts = spread(low, max(high, low * (degree == 2)))
        found += _overlapping(spec, spec.n_items, degree, counts)
    return found


def like(spec: PlanSpec, recipe: Recipe, n_items: int, factors: tuple[float, ...]) -> list[Recipe]:
    """Designs of the same scheme for `n_items`, with about `factors` times the usual pools."""
    if recipe.rows and recipe.columns:
        return [even_arrays(n_items, recipe.rows, recipe.columns)] * (n_items > recipe.columns)
    if recipe.family == "dorfman":
        sizes = {round(recipe.largest_pool / factor) for factor in factors}
        return [even_pools(n_items, s) for s in sorted(sizes) if 1 < s <= spec.max_pool_size]
    pools, found = recipe.pool_count * (n_items / recipe.n_items) ** _POOLS_BY_ITEMS, []
    for degree in _degrees(spec):
        if abs(degree - recipe.pools_per_item) <= 1:
            found += _overlapping(spec, n_items, degree, [round(pools * f) for f in factors])
    return found


def in_full(spec: PlanSpec, recipe: Recipe) -> Recipe:
    """A design that is made once can be rewired at length. One made for each run cannot."""
    if recipe.family != "quick" or spec.min_items is not None:
        return recipe
    return recipe.model_copy(update={"family": "optimized", "seed": spec.seed})


def spread(low: int, high: int, spacing: float = _SPACING) -> list[int]:
    if high <= low:
        return [low] * (high == low)
    steps = math.ceil(math.log(high / low, spacing))
    return sorted({round(low * (high / low) ** (step / steps)) for step in range(steps + 1)})


def _degrees(spec: PlanSpec) -> range:
    most = _MOST_POOLS_PER_ITEM if spec.rounds == 2 else _MOST_WITH_POOLED_FOLLOW_UPS
    return range(2, min(spec.max_pools_per_item, most, spec.max_pool_size) + 1)


def _overlapping(spec: PlanSpec, n_items: int, degree: int, pool_counts: list[int]) -> list[Recipe]:
    return [
        Recipe(family="quick", n_items=n_items, pools_per_item=degree, n_pools=count)
        for count in pool_counts
        if degree < count < n_items and n_items * degree <= count * spec.max_pool_size
    ]
