"""Pools whose Ct is far earlier than their members' own tests can explain."""

import math
from collections.abc import Iterable, Iterator

from app.engine.assays import Assay, QpcrAssay
from app.engine.core.arrays import Floats, States
from app.engine.decode.plate import Plate
from app.engine.decode.reasons import NEGATIVE_ALONE
from app.engine.evidence.readings import Outcome, outcomes_in, read_ct

_MOST_CYCLES = 8.0  # real pools differ from the ideal by several


def too_strong(
    plate: Plate, assay: Assay, posteriors: Floats, reasons: States
) -> Iterator[tuple[int, list[int], float]]:
    """Each such pool, its members that were positive alone, and by how many cycles."""
    gain = math.log2(1 + assay.efficiency) if isinstance(assay, QpcrAssay) else 1.0
    offset = getattr(assay, "pool_offset", 0.0)
    alone = {t.items[0]: _earliest(assay, t.outcomes) for t in plate.later if len(t.items) == 1}
    given = [*map(outcomes_in, plate.results), *(test.outcomes for test in plate.later)]
    for pool, (held, outcomes) in enumerate(zip(plate.weighed.design.pools(), given, strict=True)):
        found = [item for item in held if alone.get(item) and reasons[item] != NEGATIVE_ALONE]
        if len(held) == 1 or not found or not (ct := _earliest(assay, outcomes)):
            continue
        if pool in plate.weighed.wild_pools:
            continue
        # A member that is likely positive, and was not tested alone, may be the strong one.
        if any(posteriors[item] > 0.5 for item in held if item not in alone):
            continue
        load = sum(2 ** (-alone[item] * gain) for item in found) / len(held)
        if load and (cycles := offset - math.log2(load) / gain - ct) > _MOST_CYCLES:
            yield pool, found, cycles


def _earliest(assay: Assay, outcomes: Iterable[Outcome]) -> float:
    """0 if none is positive."""
    return min((ct for ct in map(read_ct, outcomes) if assay.is_signal(ct)), default=0.0)
