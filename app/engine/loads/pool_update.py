"""One pool's messages: for each of its items, how much likelier the pool's readings are at each
level of load than if the item is clean.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.core.arrays import Floats, Indexes, Singles
from app.engine.core.jit import inline, subroutine
from app.engine.design import Graph
from app.engine.loads.levels import SILENT, Levels, Likelihoods
from app.engine.loads.rows import (
    FIRST_FREE,
    Rows,
    add_item,
    add_item_in_place,
    copy_row,
    overlap,
    start,
)
from app.engine.loads.vectors import read, total, write, zeros
from app.engine.propagation.simd import LANES, clip

MOST_ODDS = 1e100
_RATIO = 1e12  # bounds a message, so that two multiply within float32
# Items this unlikely are added as one, leaving out the chance that two of them are positive.
_UNLIKELY, _UNLIKELY_IN_ALL = 0.01, 0.2

_SURELY_CLEAN = 0.98

_DEPTH = 32
MESSAGE, _WITH, _TREE = range(FIRST_FREE, FIRST_FREE + 3)
MEMBERS = _TREE + _DEPTH  # then a row for each member: its chances without this pool


class LoadState(NamedTuple):
    graph: Graph
    item_pairs: Indexes  # (pairs,) as `graph.item_pools`, but the pairs themselves
    levels: Levels
    likelihoods: Likelihoods
    prior_odds: Floats  # (items,)
    messages: Singles  # (pairs + 1, levels): the last says nothing
    odds: Floats  # (items,) given all the messages
    scales: Floats  # (pools,) the log of the factor that makes its messages weigh what it does
    log_chances: Floats  # (pools,) of its readings, given the other pools
    additions: Floats  # (1,) how many more times an item may be added to a pool's load
    rows: Rows
    # For each member of the pool at hand:
    likely: Indexes  # the places of those that are added one by one
    terms: Floats
    changes: Floats  # how far the update moved its belief


Plate = LoadState  # its released name


@inline
def _other_pair(plate: LoadState, link: int, stop: int, skipped: int) -> int:
    """An item's pairs rise, so `skipped` is passed with no branch, which could not be foreseen."""
    if link >= stop:
        return len(plate.item_pairs)
    return int(plate.item_pairs[np.uint32(link + (plate.item_pairs[np.uint32(link)] >= skipped))])


@inline
def gather(plate: LoadState, item: int, skipped: int, row: int) -> float:
    """Put the item's chances, by its prior and all pairs but one, in a row. Gives its odds."""
    rows, graph, at = plate.rows, plate.graph, np.uint32(item)
    data, here, width = rows.levels, start(rows, row), rows.width
    odds, mass, source, place = plate.prior_odds[at], 1.0, plate.levels.prior, 0
    first = graph.item_start[at]
    stop = graph.item_start[np.uint32(item + 1)] - (skipped < len(plate.item_pairs))
    # Two messages at a time, which is as many as float32 has room for.
    for link in range(first, max(stop, first + 1), 2):
        odds, scale, sums = min(odds * mass, MOST_ODDS), 1 / mass, zeros()
        one = _other_pair(plate, link, stop, skipped) * width
        other = _other_pair(plate, link + 1, stop, skipped) * width
        for level in range(0, width, LANES):
            both = read(plate.messages, one + level) * read(plate.messages, other + level)
            product = read(source, place + level) * scale * both
            write(data, here + level, product)
            sums += product
        source, place, mass = data, here, total(sums)
    odds = min(odds * mass, MOST_ODDS)
    rows.none[row] = 1 / (1 + odds)
    scale = odds * rows.none[row] / mass
    for level in range(0, width, LANES):
        write(data, here + level, read(data, here + level) * scale)
    return float(odds)


@subroutine
def update_pool(plate: LoadState, pool: int, damping: float) -> float:
    """Gives the rise in Bethe's estimate of the log likelihood of the whole plate."""
    first, size = _gather_members(plate, pool)
    rows, said = plate.rows, plate.likelihoods
    if said.kinds[pool] == SILENT:
        log_chance = _tell_silence(plate, pool, first, size, damping)
    else:
        log_chance = _tell_load(plate, pool, first, size, damping)
    # `_send` has left in `terms` and `rows.none` what the old and new messages make of each member.
    rise, scale, before, after = log_chance - plate.scales[pool], log_chance, 1.0, 1.0
    for member in range(size):
        before, after = before * plate.terms[member], after * rows.none[MEMBERS + member]
        if member % 16 == 15 or member == size - 1:
            rise, scale, before, after = rise - math.log(before), scale - math.log(after), 1.0, 1.0
    plate.scales[pool], plate.log_chances[pool] = scale, log_chance
    return float(rise)


@inline
def _gather_members(plate: LoadState, pool: int) -> tuple[int, int]:
    first, stop = plate.graph.pool_start[pool], plate.graph.pool_start[pool + 1]
    for pair in range(first, stop):
        item = plate.graph.pool_items[pair]
        gather(plate, item, pair, MEMBERS + pair - first)
    return first, stop - first


@inline
def _tell_silence(plate: LoadState, pool: int, first: int, size: int, damping: float) -> float:
    """A well is silent if it failed, or if no item shows. So no loads need adding."""
    rows, said = plate.rows, plate.likelihoods
    unseen, hidden = pool * (rows.width + 1), 1.0
    for member in range(size):
        row = MEMBERS + member
        plate.terms[member] = max(rows.none[row] + overlap(rows, row, said.total, unseen), 1e-30)
        hidden *= plate.terms[member]
    for member in range(size):
        others = (1 - said.dropout) * hidden / plate.terms[member]
        for level in range(0, rows.width, LANES):
            message = read(said.total, unseen + level) * others + said.dropout
            write(rows.levels, start(rows, MESSAGE) + level, message)
        rows.none[MESSAGE] = others + said.dropout
        _send(plate, first, member, MESSAGE, damping)
    return math.log(said.dropout + (1 - said.dropout) * hidden)


@inline
def _tell_load(plate: LoadState, pool: int, first: int, size: int, damping: float) -> float:
    rows, levels = plate.rows, plate.levels
    count, all_clean = _sort_members(plate, size)
    # Each likely member needs all the others added, and so do the unlikely ones, as one more leaf.
    # Halving shares that work between them.
    leaves, depth, results = count + 1, 0, MEMBERS + size + 1
    while 1 << depth < leaves:
        depth += 1
    plate.additions[0] -= leaves * depth
    _start_from(rows, plate.likelihoods.total, pool, _TREE + depth)
    for leaf in range(leaves):
        for height in range(depth - 1, -1, -1):
            if leaf & (1 << height) - 1 == 0:
                copy_row(rows, _TREE + height + 1, _TREE + height)
                other_half = (leaf >> height ^ 1) << height
                for other in range(other_half, min(other_half + (1 << height), leaves)):
                    add_item_in_place(rows, levels, _TREE + height, MEMBERS + plate.likely[other])
        copy_row(rows, _TREE, results + leaf)
    copy_row(rows, _TREE, _WITH)
    add_item(rows, levels, _WITH, MEMBERS + size)
    _tell_unlikely(plate, first, size, damping)
    for leaf in range(count):
        _send(plate, first, plate.likely[leaf], results + leaf, damping)
    return math.log(rows.none[_WITH] * all_clean)


@inline
def _sort_members(plate: LoadState, size: int) -> tuple[int, float]:
    """List the likely members, and sum the odds of the rest into one more, which ends the list.
    Gives the number of the former, and the chance that all of the latter are clean.
    """
    rows, count, all_clean = plate.rows, 0, 1.0
    data, summed = rows.levels, start(rows, MEMBERS + size)
    for level in range(0, rows.width, LANES):
        write(data, summed + level, zeros())
    rows.none[MEMBERS + size] = 1.0
    for member in range(size):
        clean, here = rows.none[MEMBERS + member], start(rows, MEMBERS + member)
        if 1 - clean > min(_UNLIKELY, _UNLIKELY_IN_ALL / size):
            plate.likely[count] = member
            count += 1
            continue
        all_clean *= clean
        for level in range(0, rows.width, LANES):
            odds = read(data, here + level) * (1 / clean)
            write(data, summed + level, read(data, summed + level) + odds)
    plate.likely[count] = size
    return count, all_clean


@inline
def _start_from(rows: Rows, likelihoods: Singles, pool: int, row: int) -> None:
    for level in range(0, rows.width, LANES):
        write(
            rows.levels,
            start(rows, row) + level,
            read(likelihoods, pool * (rows.width + 1) + level),
        )
    rows.none[row] = likelihoods[pool, rows.width]


@inline
def _tell_unlikely(plate: LoadState, first: int, size: int, damping: float) -> None:
    """Each hears what the others explain of the pool, and not what it explains itself.

    Row `_TREE` has the likely members added, and `_WITH` has the unlikely ones too.
    """
    rows, data, passed = plate.rows, plate.rows.levels, 0
    without, both = start(rows, _TREE), start(rows, _WITH)
    explained = max(rows.none[_WITH] - rows.none[_TREE], 1e-200)
    for member in range(size):
        if member == plate.likely[passed]:
            passed += 1
            continue
        own = overlap(rows, MEMBERS + member, data, without) / rows.none[MEMBERS + member]
        others = max(1 - own / explained, 0.0)
        for level in range(0, rows.width, LANES):
            alone = read(data, without + level)
            message = alone + (read(data, both + level) - alone) * others
            write(data, start(rows, MESSAGE) + level, message)
        rows.none[MESSAGE] = rows.none[_TREE] + others * explained
        _send(plate, first, member, MESSAGE, damping)


@inline
def _send(plate: LoadState, first: int, member: int, message: int, damping: float) -> None:
    rows, data, kept = plate.rows, plate.rows.levels, (first + member) * plate.rows.width
    here, there = start(rows, MEMBERS + member), start(rows, message)
    clean, scale = rows.none[MEMBERS + member], (1 - damping) / rows.none[message]
    was, now = zeros(), zeros()
    for level in range(0, rows.width, LANES):
        old, chance = read(plate.messages, kept + level), read(data, here + level)
        new = clip(read(data, there + level) * scale + old * damping, 1 / _RATIO, _RATIO)
        write(plate.messages, kept + level, new)
        write(data, there + level, old)
        was, now = was + chance * old, now + chance * new
    positive = total(now)
    before, after = clean + total(was), clean + positive
    moved = zeros()
    # A change of load matters only in an item that may well be positive.
    for level in range(0, rows.width if clean < _SURELY_CLEAN * max(before, after) else 0, LANES):
        step = read(plate.messages, kept + level) * (1 / after) - read(data, there + level) * (
            1 / before
        )
        moved += clip(step * read(data, here + level), 0.0, 1.0)
    plate.changes[member] = total(moved) + abs(clean / after - clean / before)
    plate.odds[plate.graph.pool_items[first + member]] = positive / clean
    plate.terms[member], rows.none[MEMBERS + member] = before, after


@subroutine
def misfit(plate: LoadState, pool: int) -> float:
    """The chance that a well of this pool went wrong, given all the other pools."""
    rows, said, chance = plate.rows, plate.likelihoods, math.exp(plate.log_chances[pool])
    if said.kinds[pool] == SILENT:
        return float(said.dropout / chance)
    most = 0.0
    for level in range(rows.width + 1):
        most = max(most, said.total[pool, level] - said.plausible[pool, level])
    if most < chance / 4:
        return float(most / chance)  # only a bound, but that saves the sums
    _, size = _gather_members(plate, pool)
    count, _ = _sort_members(plate, size)
    _start_from(rows, said.plausible, pool, _TREE)
    _start_from(rows, said.total, pool, _WITH)
    for row in (_TREE, _WITH):
        for leaf in range(count + 1):
            add_item(rows, plate.levels, row, MEMBERS + plate.likely[leaf])
    return float(1 - rows.none[_TREE] / rows.none[_WITH])
