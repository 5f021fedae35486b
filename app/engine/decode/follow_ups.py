"""The tests after the first round. To the decoder, each is one more pool."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from app.engine.answer import DecodeOptions, FollowUp
from app.engine.decode.by_item import by_item, refusal
from app.engine.design import Design, starts
from app.engine.evidence.readings import Outcome, Readings, outcomes_in
from app.errors import quote


class LaterTest(NamedTuple):
    items: tuple[int, ...]  # in index order
    values: tuple[float, ...]  # as the assay reads them
    outcomes: tuple[Outcome, ...] = ()  # as they were given
    name: str | None = None


def in_order(tests: Iterable[LaterTest]) -> list[LaterTest]:
    """The pools, and then one entry for each item that was tested alone.

    So the answer does not depend on the order, or the round, in which the results came.
    """
    pools, alone = [], defaultdict(list)
    for test in tests:
        if len(test.items) > 1:
            pools.append(test)
        elif test.values:
            alone[test.items].append(test)
    return sorted(pools, key=lambda pool: pool[:2]) + [
        LaterTest(items, sum((t.values for t in own), ()), sum((t.outcomes for t in own), ()))
        for items, own in sorted(alone.items())
    ]


def extended(
    design: Design, readings: Readings, later: Sequence[LaterTest]
) -> tuple[Design, Readings]:
    sizes, repeats = np.array([(len(test.items), len(test.values)) for test in later]).T
    items = np.fromiter(chain.from_iterable(test.items for test in later), np.int32)
    values = np.fromiter(chain.from_iterable(test.values for test in later), np.float64)
    larger = replace(
        design,
        pool_start=starts(np.concatenate((design.pool_sizes, sizes))),
        pool_items=np.concatenate((design.pool_items, items)),
        pool_labels=None,
    )
    start = starts(np.concatenate((np.diff(readings.start), repeats)))
    return larger, Readings(start, np.concatenate((readings.values, values)))


def read_follow_ups(design: Design, options: DecodeOptions) -> list[LaterTest]:
    """A request's `retests` and `follow_ups`, checked."""
    if options.retests is None and not options.follow_ups:
        return []
    found = []
    for item, result in by_item(design, options.retests or {}, "retests").items():
        who = f"sample {quote(design.item_name(item))}"
        found.append(_read(FollowUp((item,), result), (item,), options, "retests", who))
    index = {label: item for item, label in enumerate(design.items or ())}
    for number, test in enumerate(map(FollowUp._make, options.follow_ups or ())):
        who = f"test {quote(test.name or number)}"
        items = _indexes(design, index, test.items, who)
        test = test._replace(name=test.name or f"follow-up {number}")
        found.append(_read(test, items, options, "follow_ups", who))
    return in_order(found)


def _read(
    test: FollowUp, items: tuple[int, ...], options: DecodeOptions, field: str, who: str
) -> LaterTest:
    outcomes = tuple(outcomes_in(test.outcome))
    try:
        values = tuple(options.assay.read(outcome, len(items)) for outcome in outcomes)
    except ValueError as error:
        raise refusal(field, f"{who}: {error}") from None
    return LaterTest(items, values, outcomes, test.name)


def _indexes(
    design: Design, index: dict[str, int], given: Sequence[int | str], who: str
) -> tuple[int, ...]:
    items: set[int] = set()
    for name in given:
        item = index.get(name, -1) if isinstance(name, str) else name
        if not 0 <= item < design.n_items:
            raise refusal("follow_ups", f"{who} holds {quote(name)}, which is not in the design")
        if item in items:
            raise refusal("follow_ups", f"{who} holds {quote(name)} twice")
        items.add(item)
    if not items:
        raise refusal("follow_ups", f"{who} holds no sample")
    return tuple(sorted(items))
