"""The Cts that single positive samples give: a normal law, or a lab's own records."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag

from app.engine.core.arrays import Floats
from app.engine.core.options import Options, Real

STRONGEST_CT = 12.0
MOST_RECORDS = 20_000
_LEAST_BANDWIDTH = 0.3  # cycles
_HARDLY_ANY = 1e-3  # as a share of the samples


class NormalLoads(Options):
    """A normal law, cut to between 12 and `one_copy_ct` − 1."""

    mean: Real = Field(default=26, gt=0, le=100)
    sd: Real = Field(default=6, ge=0.01, le=100)

    def check(self, one_copy_ct: float) -> None:
        if not self.any_before(math.inf, one_copy_ct):
            raise ValueError(
                f"loads: a mean of {self.mean:g} with an sd of {self.sd:g} puts hardly any sample "
                f"between a Ct of {STRONGEST_CT:g} and one_copy_ct − 1, {one_copy_ct - 1:g}"
            )

    def span(self, one_copy_ct: float) -> tuple[float, float]:
        return STRONGEST_CT, min(one_copy_ct - 1, self.mean + 4 * self.sd)

    def shares(self, edges: Floats, one_copy_ct: float) -> Floats:
        """In proportion to the samples between each two rising Cts."""
        return np.diff(self._below(np.clip(edges, STRONGEST_CT, one_copy_ct - 1)))

    def any_before(self, ct: float, one_copy_ct: float) -> bool:
        return bool(self.shares(np.array([STRONGEST_CT, ct]), one_copy_ct)[0] >= _HARDLY_ANY)

    def quantiles(self, fractions: Floats, one_copy_ct: float, before: float = math.inf) -> Floats:
        """Of the samples whose Ct is `before` that one."""
        from scipy.special import ndtri  # slow to import, and a decode never needs it

        latest = min(one_copy_ct - 1, before)
        low, high = self._below(np.array([STRONGEST_CT, latest]))
        cts = self.mean + self.sd * ndtri(low + fractions * (high - low))
        return np.asarray(np.clip(cts, STRONGEST_CT, latest))

    def _below(self, cts: Floats) -> Floats:
        return np.array([math.erfc((self.mean - ct) / self.sd / math.sqrt(2)) / 2 for ct in cts])


class RecordedLoads(Options):
    """Simulations draw from these Cts. The decoder smooths them."""

    cts: Annotated[tuple[Annotated[Real, Field(ge=1, le=100)], ...], Field(fail_fast=True)] = Field(
        min_length=1, max_length=MOST_RECORDS
    )

    def check(self, one_copy_ct: float) -> None:
        if max(self.cts) > one_copy_ct + 10:
            raise ValueError(
                f"loads: a Ct of {max(self.cts):g} is a thousandth of a copy if one_copy_ct is "
                f"{one_copy_ct:g}; check both"
            )

    def span(self, one_copy_ct: float) -> tuple[float, float]:
        return min(self.cts), max(self.cts)

    def shares(self, edges: Floats, one_copy_ct: float) -> Floats:
        cts, middles = np.array(self.cts), (edges[1:] + edges[:-1]) / 2
        # Silverman's rule. A few records are given a wide spread, since they cannot show their own.
        spread = math.sqrt(cts.var() + 36 / len(cts))
        bandwidth = max(0.9 * spread * len(cts) ** -0.2, _LEAST_BANDWIDTH)
        bells = np.exp(-0.5 * ((middles[:, None] - middles) / bandwidth) ** 2)
        return np.asarray(bells / bells.sum(axis=0) @ np.histogram(cts, edges)[0])

    def any_before(self, ct: float, one_copy_ct: float) -> bool:
        return min(self.cts) < ct

    def quantiles(self, fractions: Floats, one_copy_ct: float, before: float = math.inf) -> Floats:
        cts = np.sort(self.cts)
        return np.asarray(cts[(fractions * np.searchsorted(cts, before)).astype(np.intp)])


def positive_before(cutoff: float, loads: NormalLoads | RecordedLoads, one_copy_ct: float) -> float:
    """The Ct before which a sample counts as a positive: one that would be positive alone.

    A cutoff that leaves none of `loads` cannot define a positive, so then every load counts.
    """
    return cutoff if loads.any_before(cutoff, one_copy_ct) else math.inf


_NORMAL, _RECORDED = "<normal loads>", "<recorded loads>"


def _form(value: Any) -> str | None:
    if isinstance(value, dict):
        keys = value.keys()
        return _RECORDED if "cts" in keys else _NORMAL if keys else None
    if isinstance(value, RecordedLoads):
        return _RECORDED
    return _NORMAL if isinstance(value, NormalLoads) else None


Loads = Annotated[
    Annotated[NormalLoads, Tag(_NORMAL)] | Annotated[RecordedLoads, Tag(_RECORDED)],
    Discriminator(
        _form,
        custom_error_type="wrong_type",
        custom_error_message="should be an object with mean and sd, or with cts",
    ),
]
