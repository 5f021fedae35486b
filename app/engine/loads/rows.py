"""The working rows of a pool's update, and the one operation that it is built from."""

from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Floats, Singles
from app.engine.core.jit import inline, kernel, subroutine
from app.engine.loads.levels import COARSEST_STEP, Levels, sum_tables
from app.engine.loads.vectors import aligned, read, sums_downward, sums_upward, total, write, zeros
from app.engine.propagation.simd import LANES, multiply_add


class Rows(NamedTuple):
    """A row has a number for each level, and one for no load. Zeros lie between the rows, so that
    a vector may be read a little before or after one.
    """

    levels: Singles  # flat: row r starts at `start(rows, r)`
    none: Floats  # (rows,)
    width: int
    stride: int


BELOW, ABOVE, SLOPES, FIRST_FREE = range(4)  # the first three rows are for `add_item`
_USUAL_NEAR, _USUAL_REACH = map(len, sum_tables(COARSEST_STEP))


@kernel
def make_rows(levels: Levels, count: int) -> Rows:
    width = len(levels.copies)
    stride = width + LANES * (2 * len(levels.share) // LANES + 1)
    return Rows(aligned((count + 2) * stride, 0.0), np.zeros(count), width, stride)


@inline
def start(rows: Rows, row: int) -> int:
    return (row + 1) * rows.stride


@inline
def copy_row(rows: Rows, source: int, target: int) -> None:
    for level in range(0, rows.width, LANES):
        vector = read(rows.levels, start(rows, source) + level)
        write(rows.levels, start(rows, target) + level, vector)
    rows.none[target] = rows.none[source]


@inline
def overlap(rows: Rows, row: int, array: Singles, place: int) -> float:
    """The sum over the levels of a row times the numbers from `place` on."""
    sums = zeros()
    for level in range(0, rows.width, LANES):
        sums += read(rows.levels, start(rows, row) + level) * read(array, place + level)
    result: float = total(sums)
    return result


@subroutine
def add_item(rows: Rows, levels: Levels, weights: int, item: int) -> None:
    """Row `weights` is a likelihood by the load in a pool. Make it one by the load of the rest,
    once an item is added whose load has the chances in row `item`.
    """
    _add(rows, levels, weights, item, len(levels.share), len(levels.rise))


@inline
def add_item_in_place(rows: Rows, levels: Levels, weights: int, item: int) -> None:
    """The same with no call, whose arguments take as long as the sums, on the usual levels."""
    if levels.step == COARSEST_STEP:
        _add(rows, levels, weights, item, _USUAL_REACH, _USUAL_NEAR)
    else:
        add_item(rows, levels, weights, item)


@inline
def _add(rows: Rows, levels: Levels, weights: int, item: int, reach: int, near: int) -> None:
    data, width = rows.levels, rows.width
    weight, chance = start(rows, weights), start(rows, item)
    below, above, slopes = start(rows, BELOW), start(rows, ABOVE), start(rows, SLOPES)
    weaker, stronger = zeros(), zeros()
    for level in range(0, width, LANES):
        slope = read(data, weight + level + 1) - read(data, weight + level)
        write(data, slopes + level, slope * read(data, chance + level))
        top = width - LANES - level
        weaker = sums_upward(read(data, chance + level), weaker)
        stronger = sums_downward(read(data, chance + top) * read(data, weight + top), stronger)
        write(data, below + level, weaker)
        write(data, above + top, stronger)
    clean = rows.none[item]
    # A sum is never below its parts, so the weights can be overwritten from the weakest level up.
    for level in range(0, width, LANES):
        here = weight + level
        # Loads that are far apart add up to the larger, and a share of the step to the next level.
        with_stronger, raising = read(data, above + level + near), zeros()
        for gap in range(near, reach):
            share = zeros() + levels.share[np.uint64(gap)]
            raising = multiply_add(read(data, chance + level - gap), share, raising)
            with_stronger = multiply_add(read(data, slopes + level + gap), share, with_stronger)
        own = read(data, here)
        with_weaker = own * (read(data, below + level - near) + clean)
        with_weaker += (read(data, here + 1) - own) * raising
        for gap in range(near):
            raised, share = here + levels.rise[gap], zeros() + levels.share[gap]
            low = read(data, raised)
            between = multiply_add(read(data, raised + 1) - low, share, low)
            with_weaker = multiply_add(between, read(data, chance + level - gap), with_weaker)
            if gap:
                low = read(data, raised + gap)
                between = multiply_add(read(data, raised + gap + 1) - low, share, low)
                with_stronger = multiply_add(
                    between, read(data, chance + level + gap), with_stronger
                )
        write(data, here, with_weaker + with_stronger)
    rows.none[weights] = clean * rows.none[weights] + data[np.uint64(above)]
