"""Checking what a request says about its items before any test."""

from typing import get_args

import numpy as np

from app.engine.answer import DecodeOptions
from app.engine.core.arrays import Floats
from app.engine.core.options import MOST_ROUNDS, Clearing
from app.engine.decode.by_item import by_item, refusal
from app.engine.decoders import check_pairing
from app.engine.design import Design
from app.errors import InvalidInput, quote


def check_options(design: Design, options: DecodeOptions) -> Floats | None:
    """Refuse bad options. Gives the priors by item, NaN where the prevalence applies."""
    check_pairing(options.decoder, options.assay)
    if options.prevalence is not None and not 0 < options.prevalence < 1:
        raise InvalidInput(
            f"prevalence: {quote(options.prevalence)} is not strictly between 0 and 1; for "
            "samples whose state is known, give priors of 0 or 1"
        )
    if not 0.5 <= options.confidence <= 1:
        raise InvalidInput(f"confidence: {quote(options.confidence)} is not from 0.5 to 1")
    if options.rounds_left not in range(1, MOST_ROUNDS):
        raise InvalidInput(
            f"rounds_left: {quote(options.rounds_left)} is not from 1 to {MOST_ROUNDS - 1}"
        )
    if options.clearing not in get_args(Clearing):
        raise InvalidInput(f"clearing: {quote(options.clearing)} is not a rule that qgt knows")
    if options.priors is None:
        return None
    priors = np.full(design.n_items, np.nan)
    for item, prior in by_item(design, options.priors, "priors").items():
        if not 0 <= prior <= 1:
            name = quote(design.item_name(item))
            raise refusal("priors", f"sample {name}: {quote(prior)} is not from 0 to 1")
        priors[item] = prior
    return priors


def logits_of(priors: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(priors) - np.log1p(-priors)
