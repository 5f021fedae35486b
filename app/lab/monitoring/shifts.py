"""Whether a series has moved by more than chance. Every series here is oldest first."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Page's CUSUM test, for odds that are this many times the expected. The limits are logarithms of
# likelihood ratios. A rise costs more than a fall, so less evidence is asked for it.
_RISE, _RISE_LIMIT = 2.5, 5.5
_FALL, _FALL_LIMIT = 1 / 3, 8.0

RECENT_CTS, _FIRST_CTS = 5, 20
_LEAST_DRIFT, _STANDARD_ERRORS = 0.75, 4.5


class Share(NamedTuple):
    positives: int
    samples: int

    @property
    def rate(self) -> float:
        return self.positives / self.samples


def moved_share(counts: Sequence[Sequence[int]], expected: float) -> Share | None:
    """The newest runs whose positivity is far from that expected, if there are such.

    Each run has its positive, negative and waiting samples. Those that wait are the likeliest to
    be positive, so they count against whichever move is being tested.
    """
    positives, negatives, waiting = np.cumsum(np.array(counts[::-1]), axis=0).T
    samples = positives + negatives + waiting
    for odds, limit, found in (
        (_RISE, _RISE_LIMIT, positives),
        (_FALL, _FALL_LIMIT, positives + waiting),
    ):
        evidence = found * math.log(odds) - samples * math.log1p(expected * (odds - 1))
        if evidence[best := evidence.argmax()] >= limit:
            return Share(int(positives[best]), int(positives[best] + negatives[best]))
    return None


def drifted_ct(cts: Sequence[float]) -> tuple[float, float] | None:
    """The medians of the first Cts and of the newest, if they differ by enough to matter."""
    if len(cts) < 2 * RECENT_CTS:
        return None
    first, recent = cts[:-RECENT_CTS][:_FIRST_CTS], cts[-RECENT_CTS:]
    # From one run to the next, so that neither a drift nor a step passes for scatter.
    steps = np.sort(np.abs(np.diff(cts)))[:-1]
    scatter = float(steps.mean()) * math.sqrt(math.pi) / 2
    error = 1.25 * scatter * math.sqrt(1 / len(first) + 1 / len(recent))  # that of two medians
    before, now = float(np.median(first)), float(np.median(recent))
    return (
        (before, now) if abs(now - before) >= max(_LEAST_DRIFT, _STANDARD_ERRORS * error) else None
    )
