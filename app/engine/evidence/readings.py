"""A plate's outcomes, checked against its design and turned into numbers."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from app.engine.core.arrays import Flags, Floats, Indexes
from app.engine.design import Design, starts
from app.errors import InvalidInput, quote

Outcome = bool | int | float | str
# None is no result. A list holds repeated tests of one pool.
PoolResult = Outcome | Sequence[Outcome | None] | None
Outcomes = Sequence[PoolResult] | Mapping[str, PoolResult]

# What instruments and people write for a well that did not amplify, as `plain_word` leaves it.
NO_AMPLIFICATION = frozenset(
    {"undetermined", "undet", "noct", "nocq", "nocp", "nocrt", "noamp", "noamplification", "<lod"}
    | {"-", "neg", "negative", "nd", "notdetected", "undetected"}
)


class Readings(NamedTuple):
    """Pool p's results are `values[start[p]:start[p + 1]]`: none, one, or repeated tests."""

    start: Indexes
    values: Floats

    @classmethod
    def one_each(cls, values: Floats) -> Self:
        return cls(np.arange(len(values) + 1, dtype=np.int32), values)

    def pools(self) -> Indexes:
        """Each value's pool."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))

    def without(self, dropped: Flags) -> "Readings":
        return Readings(starts(~dropped)[self.start], self.values[~dropped])


def outcomes_in(result: PoolResult) -> list[Outcome]:
    repeats = result if isinstance(result, list | tuple) else (result,)
    return [outcome for outcome in repeats if outcome is not None]


def read_result(
    result: PoolResult, pool_size: int, read: Callable[[Outcome, int], float]
) -> list[float]:
    return [read(outcome, pool_size) for outcome in outcomes_in(result)]


def read_results(
    design: Design, results: list[PoolResult], read: Callable[[Outcome, int], float]
) -> Readings:
    start, values = [0], []
    for pool, (result, size) in enumerate(zip(results, design.pool_sizes.tolist(), strict=True)):
        try:
            values += read_result(result, size, read)
        except ValueError as error:
            raise _invalid(f"pool {quote(design.pool_name(pool))}: {error}") from None
        start.append(len(values))
    return Readings(np.array(start, np.int32), np.array(values, np.float64))


def in_pool_order(design: Design, outcomes: Outcomes) -> list[PoolResult]:
    if not isinstance(outcomes, Mapping):
        if len(outcomes) != design.n_pools:
            raise _invalid(f"there are {len(outcomes)}, but the design has {design.n_pools} pools")
        return outcomes.tolist() if isinstance(outcomes, np.ndarray) else list(outcomes)
    if design.pool_labels is None:
        raise _invalid("the design has no pool labels, so give a list in pool order")
    known = set(design.pool_labels)
    for label in outcomes:
        if label not in known:
            raise _invalid(f"the design has no pool {quote(label)}")
    for label in design.pool_labels:
        if label not in outcomes:
            raise _invalid(f"pool {quote(label)} is missing; give `null` if it has no result")
    return [outcomes[label] for label in design.pool_labels]


def _invalid(detail: str) -> InvalidInput:
    return InvalidInput(f"outcomes: {detail}", code="invalid_outcomes")


def plain_word(text: str) -> str:
    """A word without its case, spaces, underscores and full stops."""
    return "".join(text.casefold().replace("_", " ").replace(".", " ").split())


def read_number(outcome: Outcome, noun: str) -> float:
    if isinstance(outcome, bool | str):
        raise ValueError(f"the {noun} {quote(outcome)} is not a number")
    if not abs(outcome) <= 1e100:
        raise ValueError(f"the {noun} {quote(outcome)} is not a finite number below 1e100")
    return float(outcome)


def read_whole_number(outcome: Outcome, noun: str) -> float:
    number = read_number(outcome, noun)
    if number < 0:
        raise ValueError(f"the {noun} {quote(outcome)} is negative")
    if not number.is_integer():
        raise ValueError(f"the {noun} {quote(outcome)} is fractional")
    return number


def read_ct(outcome: Outcome) -> float:
    """0 is no amplification."""
    if isinstance(outcome, str):
        if plain_word(outcome) in NO_AMPLIFICATION:
            return 0.0
        raise ValueError(
            f"{quote(outcome)} is not a Ct: give a number, or 0 or 'Undetermined' for no "
            "amplification. If the test has no result, give no value"
        )
    ct = read_number(outcome, "Ct")
    if ct < 0:
        raise ValueError(f"the Ct {quote(outcome)} is negative")
    return ct
