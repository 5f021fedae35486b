"""A lab's past positives."""

import math
from collections.abc import Sequence

import numpy as np

from app.engine.core.arrays import Floats
from app.engine.fitting.draft import Draft, named
from app.engine.loads.law import MOST_RECORDS, RecordedLoads
from app.findings import check, note

FEWEST_POSITIVES = 10  # fewer say less than the default loads do
ENOUGH_POSITIVES = 30
_EARLIEST_CT, _LATE_CYCLES = 5.0, 10.0
_NOTICEABLE = 0.04  # as a share of the Cts' variance


def fit_loads(positives: Sequence[float | None], draft: Draft) -> None:
    cts = np.array([ct or 0.0 for ct in positives])
    if silent := int((cts == 0).sum()):
        message = f"Past positives with no Ct were left out: {silent} of {len(cts)}."
        draft.tell(note("fit_no_result", message))
    latest = math.floor(draft.assay.one_copy_ct + _LATE_CYCLES - 0.001)
    if (wild := (cts > 0) & ((cts < _EARLIEST_CT) | (cts > latest))).any():
        message = (
            f"These past positives were left out, since no load reads before {_EARLIEST_CT:g} or "
            f"after {latest}: {named([f'Ct {ct:g}' for ct in cts[wild]])}. Check those records."
        )
        draft.tell(check("outlying_positive", message))
    if len(kept := cts[(cts > 0) & ~wild]) >= FEWEST_POSITIVES:
        draft.set(
            "positives",
            loads=RecordedLoads(cts=tuple(thinned(_without_noise(kept, draft).tolist()))),
        )


def _without_noise(cts: Floats, draft: Draft) -> Floats:
    """The assay adds a single test's noise to its loads, so they should not hold it already."""
    noise = draft.assay.single_sigma or 0.0
    if noise <= draft.assay.sigma or not cts.var() or (share := noise**2 / cts.var()) < _NOTICEABLE:
        return cts
    factor = math.sqrt(1 - min(share, 0.5))
    message = (
        f"The past positives' Cts were drawn {1 - factor:.0%} closer to their mean, since the "
        "pairs show that so much of their spread is the noise of single tests."
    )
    draft.tell(note("positives_narrowed", message))
    return np.asarray(cts.mean() + factor * (cts - cts.mean())).round(3)


def thinned(cts: list[float]) -> list[float]:
    """As many as an assay can hold, evenly spread by rank."""
    if len(cts) <= MOST_RECORDS:
        return cts
    return list(np.sort(cts)[np.linspace(0, len(cts) - 1, MOST_RECORDS).astype(int)].tolist())
