"""What positives that were tested alone and in pools measure: the shift, and both spreads."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.core.arrays import Flags, Floats, Totals
from app.engine.fitting.data import Pair
from app.engine.fitting.detection import Wells, copies_at
from app.engine.fitting.draft import Draft, named
from app.engine.fitting.spread import counting_variance, group_means, outlying, spread_within
from app.errors import InvalidInput, quote
from app.findings import Finding, note

FEWEST_SAMPLES = 5
_FEWEST_REPEATS = 5  # pools beyond each sample's first
_LEAST_COPIES = 4.0  # weaker pools are seen only when they happen to read early
_LARGEST_OFFSET = 15.0


def pooled_cts(assay: QpcrAssay, single_cts: Floats, sizes: Floats | float) -> Floats:
    """What pools should read."""
    return np.asarray(single_cts + np.log2(sizes) / assay.well.gain + assay.pool_offset)


class Pairs(NamedTuple):
    """Those in which the sample was positive alone, and the pool has a result."""

    given: list[tuple[int, Pair]]
    sizes: Floats
    single_cts: Floats
    pool_cts: Floats
    samples: Totals  # the same for pools that share a single test

    @classmethod
    def of(cls, pairs: Sequence[Pair], draft: Draft) -> Self:
        given = [(at, p) for at, p in enumerate(pairs) if p.single_ct and p.pool_ct is not None]
        if lacking := [
            (at, p) for at, p in enumerate(pairs) if not p.single_ct or p.pool_ct is None
        ]:
            message = "These pairs were left out, since they lack a single Ct or a pool's result"
            draft.tell(note("fit_no_result", f"{message}: {_described(lacking)}."))
        numbers = np.array([(p.pool_size, p.single_ct, p.pool_ct) for _, p in given], float)
        tests: dict[object, int] = {}
        samples = [tests.setdefault((p.sample or at, p.single_ct), len(tests)) for at, p in given]
        sizes, single_cts, pool_cts = numbers.reshape(-1, 3).T
        return cls(given, sizes, single_cts, pool_cts, np.array(samples, dtype=np.int64))

    def wells(self, assay: QpcrAssay) -> Wells:
        expected = pooled_cts(assay, self.single_cts, self.sizes)
        return Wells(expected, self.pool_cts > 0, assay.single_sigma or assay.sigma)

    def describe(self, chosen: Flags) -> str:
        return _described([self.given[at] for at in np.flatnonzero(chosen)])

    def about(self, chosen: Flags, finding: Finding) -> Finding:
        names = (self.given[at][1].sample for at in np.flatnonzero(chosen))
        samples = tuple(dict.fromkeys(filter(None, names)))
        return Finding(finding.code, finding.level, finding.message, samples=samples)


def _described(pairs: Sequence[tuple[int, Pair]]) -> str:
    def one(index: int, pair: Pair) -> str:
        who = f"sample {quote(pair.sample)}" if pair.sample else f"pairs[{index}]"
        single, pool = (
            f"Ct {round(ct, 2):g}" if ct else "no Ct" for ct in (pair.single_ct, pair.pool_ct)
        )
        return f"{who} ({single} alone, {pool} in a pool of {pair.pool_size})"

    return named([one(*each) for each in pairs])


class Shift(NamedTuple):
    used: Flags
    outliers: Flags
    n_samples: int
    has_repeats: bool  # whether the two spreads could be told apart


def fit_shift(pairs: Pairs, draft: Draft, least_sigma: float) -> Shift:
    """A single test's error is shared by all of that sample's pools, and a pool's is its own."""
    assay, gain = draft.assay, draft.assay.well.gain
    expected = pooled_cts(assay, pairs.single_cts, pairs.sizes)
    offsets = pairs.pool_cts - expected + assay.pool_offset
    # Choosing pairs by either Ct alone would bias their difference. This blend of both does not.
    single_variance = (assay.single_sigma or assay.sigma) ** 2
    trust = single_variance / (single_variance + assay.sigma**2) * draft.has("pool_offset")
    pool_copies = copies_at(assay, expected + trust * (pairs.pool_cts - expected))
    of_pool = counting_variance(pool_copies, gain)
    of_single = counting_variance(copies_at(assay, pairs.single_cts), gain)
    usable = (pairs.pool_cts > 0) & (pool_copies >= _LEAST_COPIES)
    outliers = np.zeros(len(offsets), dtype=bool)
    if usable.any():
        residuals = offsets[usable] - np.median(offsets[usable])
        outliers[usable] = outlying(residuals, (of_pool + of_single)[usable], 1)
        rest = usable & ~outliers
        outliers[rest] = _unlike_their_fellows(offsets[rest], of_pool[rest], pairs.samples[rest])
    used = usable & ~outliers
    _, firsts, sample = np.unique(pairs.samples[used], return_index=True, return_inverse=True)
    if len(firsts) < FEWEST_SAMPLES:
        return Shift(used, outliers, len(firsts), False)
    offsets, of_pool, of_single = offsets[used], of_pool[used], of_single[used][firsts]
    if has_repeats := len(sample) - len(firsts) >= _FEWEST_REPEATS:
        sigma = spread_within(offsets, of_pool, sample)
    else:
        sigma = spread_within(offsets, of_pool + of_single[sample], 0 * sample) / math.sqrt(2)
    sigma = max(sigma, least_sigma)
    means, weights = group_means(offsets, 1 / (sigma**2 + of_pool), sample)
    known = 1 / weights + of_single
    # No single test is taken to be steadier than a pool's.
    single_sigma = max(spread_within(means, known, 0 * firsts), sigma)
    offset = float(np.average(means, weights=1 / (single_sigma**2 + known)))
    if abs(offset) > _LARGEST_OFFSET:
        raise InvalidInput(
            f"pairs: the pools read {offset:+.1f} cycles from what dilution explains. Check that "
            "the single and the pooled Cts are of one target, and in the right columns"
        )
    draft.set("pairs", pool_offset=offset, sigma=sigma, single_sigma=single_sigma)
    return Shift(used, outliers, len(firsts), has_repeats)


def _unlike_their_fellows(offsets: Floats, variance: Floats, samples: Totals) -> Flags:
    """Where single tests vary much, a bad pool stands out only among its own sample's pools."""
    order = np.argsort(samples, kind="stable")
    groups = [g for g in np.split(order, np.flatnonzero(np.diff(samples[order])) + 1) if len(g) > 1]
    found = np.zeros(len(offsets), dtype=bool)
    if groups:
        members = np.concatenate(groups)
        residuals = np.concatenate([offsets[g] - np.median(offsets[g]) for g in groups])
        known = np.concatenate([variance[g] + np.median(variance[g]) for g in groups])
        found[members] = outlying(residuals, known, sum(len(g) % 2 for g in groups))
    return found
