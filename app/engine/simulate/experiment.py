"""What a run of simulated trials is of."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.engine.assays import Assay
from app.engine.core.arrays import Floats
from app.engine.core.options import Clearing
from app.engine.core.randomness import key_of
from app.engine.decoders import Decoder, check_pairing
from app.engine.design import Design
from app.engine.evidence.draws import Trials
from app.errors import InvalidInput, quote


class SecondRound(NamedTuple):
    """The rules of the rounds after the first. Trials are scored at each of `confidences`."""

    confidences: tuple[float, ...] = (0.99,)
    confirm_positives: bool = False
    clearing: Clearing = "probability"
    rounds: int = 2  # the first included. A plate that is still in doubt then gets more
    # In place of all the above: positive pools are split by hand into pools of this size.
    split_size: int | None = None


@dataclass(frozen=True)
class Experiment:
    design: Design
    assay: Assay
    decoder: Decoder
    prevalence: float
    seed: int
    second_round: SecondRound | None = None

    def __post_init__(self) -> None:
        check_pairing(self.decoder, self.assay)
        if not 0 < self.prevalence < 1:
            raise InvalidInput(f"prevalence: {quote(self.prevalence)} is not between 0 and 1")

    def trials(self, first: int, stop: int) -> Trials:
        """Neither the decoder nor the assay is in the key: all of them see the same defectives."""
        prevalence = float(self.prevalence)
        key = key_of(self.seed, self.design.structure_id, prevalence.hex())
        return Trials(self.design, key, prevalence, first, stop)

    def logits(self) -> Floats:
        logit = math.log(self.prevalence) - math.log1p(-self.prevalence)
        return np.full(self.design.n_items, logit)
