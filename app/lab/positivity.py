"""The share of called samples that are positive."""

import math

_Z = 1.959964


def positivity(positives: int, called: int) -> tuple[float | None, tuple[float, float]]:
    """With Wilson's 95% interval. The share is None if no sample has a call."""
    if not called:
        return None, (0.0, 1.0)
    centre = (positives + _Z**2 / 2) / (called + _Z**2)
    reach = _Z * math.sqrt(positives * (1 - positives / called) + _Z**2 / 4) / (called + _Z**2)
    low, high = centre - reach if positives else 0.0, centre + reach if positives < called else 1.0
    return positives / called, (low, high)
