"""The search for a first round at each of a ladder of sizes, down from the plan's largest."""

from typing import NamedTuple

from app.engine.planner import schemes
from app.engine.planner.choices import Choice
from app.engine.planner.comparisons import Outcome
from app.engine.planner.selection import (
    BRIEF_CONFIRMATION,
    GLANCE,
    LOOK,
    RETESTING,
    Effort,
    Field,
    Selection,
)
from app.engine.planner.sizing import Rung, Sizing
from app.engine.planner.yardsticks import dorfman_size
from app.engine.recipe import Recipe

_SPACING = 1.6  # between the sizes
_NEAR = (0.8, 1.0, 1.25)
_LOOK, _CONFIRMATION = Effort(2000, 1500, 2.0), Effort(8000, 4400)
# Overlapping pools must beat Dorfman's by this much, or a size between two rungs might not.
_CLEARLY = 0.96


class Ladder(NamedTuple):
    sizing: Sizing
    sizes: list[Choice]  # rising, from the plan's `min_items`


def ladder_for(outcome: Outcome) -> Ladder:
    """Dorfman's pools serve the sizes below the last at which overlapping pools win."""
    selection, won = outcome.selection, outcome.won
    spec, rungs = selection.spec, [won]
    base = won if won.recipe.largest_pool == 1 else _one_pool(selection)
    fewest = spec.min_items or 1
    low = fewest if base is won else min(max(fewest, base.recipe.n_items), spec.n_items)
    sizes = sorted({fewest, *schemes.spread(low, spec.n_items, _SPACING)})
    for n_items in reversed(sizes[:-1]):
        if rungs[-1].recipe.pools_per_item == 1 or n_items <= base.recipe.n_items:
            break
        if (rung := _rung(outcome, rungs[-1].recipe, base, n_items)) is None:
            break
        rungs.append(rung)
    sizing = sizing_of(spec.max_pool_size, base, *reversed(rungs))
    known = {choice.recipe.n_items: choice for choice in (base, *rungs)}
    asked = [(*sizing.recipe(n), BRIEF_CONFIRMATION) for n in sizes if n not in known]
    known |= {choice.recipe.n_items: choice for choice in selection.measure(asked)}
    return Ladder(sizing, [known[n_items] for n_items in sizes])


def sizing_of(max_pool_size: int, *rungs: Choice) -> Sizing:
    by_size = {rung.recipe.n_items: Rung.of(rung.recipe, rung.confidence) for rung in rungs}
    return Sizing(ladder=tuple(by_size.values()), max_pool_size=max_pool_size)


def _one_pool(selection: Selection) -> Choice:
    """The best size for Dorfman's pools. It is 1 if none saves tests and meets the targets."""
    spec = selection.spec
    sizes = [size for size in schemes.dorfman_sizes(spec, 2) if size < spec.n_items]
    entrants = dict.fromkeys(schemes.even_pools(size, size) for size in sizes)
    ranked = selection.thin({"dorfman": entrants}, GLANCE, keep=len(sizes)).get("dorfman", {})
    # A pool that is one too small costs the next size of run a whole test. So those below the size
    # that is best for a perfect test are tried only if the others lose too many positives.
    ideal = dorfman_size(spec.prevalence, max(sizes, default=1))
    for is_small in (False, True):
        kept = [(r, c) for r, c in ranked.items() if (r.n_items < ideal) == is_small][:3]
        field = selection.thin({"dorfman": dict(kept)}, LOOK, keep=3)
        if field and not selection.leader(field)[1].shortfall(spec):
            found = selection.confirm(field, {"dorfman": BRIEF_CONFIRMATION})["dorfman"]
            if found.tests_per_item < 1 and not found.shortfall(spec):
                return found
    return selection.single_testing(1, (0.5, *RETESTING))


def _rung(outcome: Outcome, above: Recipe, base: Choice, n_items: int) -> Choice | None:
    """None if nothing like the design above is clearly better than Dorfman's pools."""
    selection, scheme, spec = outcome.selection, outcome.scheme, outcome.selection.spec
    field: Field = {scheme: dict.fromkeys(schemes.like(spec, above, n_items, _NEAR))}
    if not (field := selection.thin(field, GLANCE, keep=3)):
        return None
    plain = schemes.even_pools(n_items, base.recipe.n_items)
    to_beat = _CLEARLY * selection.measure([(plain, base.confidence, BRIEF_CONFIRMATION)])[0].tests
    field = selection.thin(field, _LOOK, keep=3)
    if (hoped := selection.leader(field)[1]).tests > to_beat or hoped.shortfall(spec):
        return None
    found = selection.confirm(field, {scheme: _CONFIRMATION})[scheme]
    return None if found.tests > to_beat or found.shortfall(spec) else found
