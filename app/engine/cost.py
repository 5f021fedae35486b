"""Rough running times in seconds, from sizes alone. They size chunks and choose what to queue.

No clock is read, so the same request is always split the same way.
"""

from app.engine.answer import DecodeOptions
from app.engine.assays import Assay
from app.engine.decoders import Decoder
from app.engine.design import Design
from app.engine.families.generation import PATTERN_STEPS, overlap_attempts
from app.engine.recipe import Recipe
from app.engine.solvers.decoder import SEARCH_STEP_SECONDS

_ROUND_SECONDS = 2e-4  # to choose and draw one round's tests
_DRAW_SECONDS = 2e-7  # for one item of a trial that is not decoded


def trial_cost(
    design: Design, assay: Assay, decoder: Decoder, rounds: int = 1, confidences: int = 1
) -> float:
    """A typical simulated trial. Each confidence decodes its own later rounds."""
    first = assay.trial_cost(design, decoder)
    return first + (rounds - 1) * confidences * (first + _ROUND_SECONDS)


def hierarchy_cost(design: Design) -> float:
    """A trial that is worked by hand."""
    return _DRAW_SECONDS * design.n_items


def decode_cost(design: Design, n_plates: int, options: DecodeOptions) -> float:
    """At worst."""
    return n_plates * options.assay.worst_cost(design, options.decoder)


def generate_cost(recipe: Recipe) -> float:
    """At worst. A design with room to spare takes far less."""
    cost = 5e-7 * recipe.n_pairs
    if recipe.pools_per_item > 1:
        attempts = min(overlap_attempts(recipe), 2000 * recipe.n_pairs)
        cost += 1e-9 * attempts * (4 * recipe.largest_pool * recipe.pools_per_item + 16)
    return cost + (SEARCH_STEP_SECONDS * PATTERN_STEPS if recipe.family == "optimized" else 0.0)
