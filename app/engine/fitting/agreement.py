"""How many positives a pool of each size detects: among the pairs, and among past positives."""

from bisect import bisect_left

import numpy as np

from app.engine.assays import QpcrAssay
from app.engine.core.arrays import Flags
from app.engine.fitting.answer import LEAST_AGREEMENT, PoolAgreement
from app.engine.fitting.detection import amplifying
from app.engine.fitting.pairs import Pairs, pooled_cts
from app.engine.loads.law import RecordedLoads
from app.errors import InvalidInput

LARGEST_POOL = 1024
_MOST_SIZES = 100


def expected_agreement(assay: QpcrAssay, size: float) -> float | None:
    """None unless the assay has the lab's own positives."""
    if not isinstance(assay.loads, RecordedLoads):
        return None
    return float(amplifying(assay, pooled_cts(assay, np.array(assay.loads.cts), size)).mean())


def largest_pool(assay: QpcrAssay) -> int | None:
    if not isinstance(assay.loads, RecordedLoads):
        return None

    def falls_short(size: int) -> bool:
        return (expected_agreement(assay, size) or 0) < LEAST_AGREEMENT

    return 1 + bisect_left(range(2, LARGEST_POOL + 1), True, key=falls_short)


def agreement_table(pairs: Pairs, outliers: Flags, assay: QpcrAssay) -> list[PoolAgreement]:
    from scipy.stats import binomtest  # slow to import

    table, sizes = [], np.unique(pairs.sizes)
    if len(sizes) > _MOST_SIZES:
        raise InvalidInput(
            f"pairs: {len(sizes)} pool sizes are more than the {_MOST_SIZES} allowed"
        )
    for size in sizes:
        chosen = pairs.sizes == size
        found = chosen & (pairs.pool_cts > 0)
        shifts = (pairs.pool_cts - pairs.single_cts)[found & ~outliers]
        count = binomtest(int(found.sum()), int(chosen.sum()))
        table.append(
            PoolAgreement(
                pool_size=int(size),
                pairs=count.n,
                detected=count.k,
                mean_shift=shifts.mean() if len(shifts) else None,
                agreement=count.statistic,
                agreement_interval=tuple(count.proportion_ci(method="wilson")),
                expected_agreement=expected_agreement(assay, size),
            )
        )
    return table
