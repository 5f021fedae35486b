"""What a plan's choice is set beside: other rules, other prevalences, and work by hand."""

from typing import NamedTuple

from app.engine.core.options import MOST_ROUNDS
from app.engine.planner import schemes
from app.engine.planner.choices import Choice, best
from app.engine.planner.curves import confidences_at
from app.engine.planner.report import Scheme
from app.engine.planner.selection import (
    BRIEF_CONFIRMATION,
    CONFIRMATION,
    GLANCE,
    LOOK,
    Effort,
    Field,
    Selection,
)
from app.engine.recipe import Recipe
from app.engine.simulate import SecondRound

_ILLUSTRATION = Effort(3000, 1000)
_NEAR = (0.7, 0.84, 1.0, 1.2, 1.42)  # the pools that another rule may want, over those of this one
_OUT_OF_REACH = 1.25  # a scheme that costs this much more than the best wins under no other rule
_LOWER_PRICES = (2.5, 6, 15)  # what the price is divided by, for more sensitivity

Chosen = tuple[Scheme, Choice]


class Outcome(NamedTuple):
    """The search at the plan's largest size."""

    selection: Selection
    alternatives: dict[Scheme, Choice]  # as confirmed
    scheme: Scheme
    others: dict[int, Chosen]  # by their rounds, where the search had to find them

    @property
    def won(self) -> Choice:
        return self.alternatives[self.scheme]

    @property
    def chosen(self) -> Chosen:
        return self.scheme, self.won


class Comparisons(NamedTuple):
    other_rounds: dict[int, Chosen]
    without_checks: Chosen | None
    at_prevalences: dict[float, Choice]
    more_confident: list[Choice]
    three_stages: tuple[Choice, int] | None  # with the size of the second stage's pools


def compare(outcome: Outcome) -> Comparisons:
    selection, others = outcome.selection, dict(outcome.others)
    rule, spec = selection.rule, selection.spec
    if rule.rounds < MOST_ROUNDS and rule.rounds + 1 not in others:
        others[rule.rounds + 1] = under_rule(outcome, rule._replace(rounds=rule.rounds + 1))
    # Exact counts have plans in one round, with another kind of target.
    if rule.rounds == 2 and spec.assay.evidence != "count":
        others[1] = "individual", outcome.alternatives["individual"]
    plain = SecondRound((), rounds=rule.rounds)
    return Comparisons(
        dict(sorted(others.items())),
        None if rule == plain else under_rule(outcome, plain),
        _at_other_prevalences(selection, outcome.won),
        _more_confident(selection, outcome.won),
        _three_stages(selection) if selection.search.spec.rounds > 2 else None,
    )


def under_rule(outcome: Outcome, rule: SecondRound) -> Chosen:
    """A brief search, among designs like those that won under the plan's own rule."""
    selection = outcome.selection.under(rule)
    spec, alone = selection.spec, outcome.alternatives["individual"]
    field: Field = {
        scheme: dict.fromkeys(schemes.like(spec, choice.recipe, spec.n_items, _NEAR))
        for scheme, choice in outcome.alternatives.items()
        if scheme != "individual"
        and (outcome.won.shortfall(spec) or choice.tests <= _OUT_OF_REACH * outcome.won.tests)
    }
    keep: dict[Scheme, int] = {"dorfman": 1, "array": 1, "optimized": 3}
    if not (field := selection.thin(selection.thin(field, GLANCE, keep), LOOK, keep)):
        return "individual", alone
    scheme = selection.leader(field)[0]
    found = selection.confirm({scheme: field[scheme]}, {scheme: BRIEF_CONFIRMATION})[scheme]
    return (scheme, found) if best(spec, [alone, found]) is found else ("individual", alone)


def _at_other_prevalences(selection: Selection, won: Choice) -> dict[float, Choice]:
    search, usual = selection.search, selection.spec.prevalence
    seed, prevalences = search.fresh_seed("other prevalences"), [usual / 2, usual * 2]
    probes = {
        p: selection.probe(won.recipe, (won.confidence,), _ILLUSTRATION, seed, prevalence=p)
        for p in prevalences
        if p < 1
    }
    results = zip(probes, search.run(*probes.values()), strict=True)
    return {p: Choice.counted(won.recipe, won.confidence, counts) for p, counts in results}


def _more_confident(selection: Selection, won: Choice) -> list[Choice]:
    prices = [min(1 - won.confidence, 0.05) / factor for factor in _LOWER_PRICES]
    confidences, search = confidences_at(won.recipe, prices), selection.search
    seed = search.fresh_seed("more sensitivity")
    (counts,) = search.run(selection.probe(won.recipe, confidences, _ILLUSTRATION, seed))
    rungs = zip(confidences, (counts, *counts.ladder), strict=True)
    return [Choice.counted(won.recipe, *rung) for rung in rungs]


def _three_stages(selection: Selection) -> tuple[Choice, int] | None:
    """The best first pools, each split in the way that is best for a perfect test."""
    spec, search = selection.spec, selection.search
    recipes = [schemes.even_pools(spec.n_items, size) for size in schemes.dorfman_sizes(spec, 3)]
    splits = {
        r: _split_size(r.largest_pool, spec.prevalence) for r in recipes if r.largest_pool > 3
    }
    if not splits:
        return None

    def work(splits: dict[Recipe, int], seed: int) -> list[Choice]:
        probes = [
            selection.probe(recipe, (), CONFIRMATION, seed)._replace(
                second_round=SecondRound(rounds=3, split_size=size)
            )
            for recipe, size in splits.items()
        ]
        results = zip(splits, search.run(*probes), strict=True)
        return [Choice.counted(recipe, 0.5, counts) for recipe, counts in results]

    recipe = best(spec, work(splits, spec.seed)).recipe
    return work({recipe: splits[recipe]}, search.fresh_seed("by hand"))[0], splits[recipe]


def _split_size(pool_size: int, prevalence: float) -> int:
    def later_tests(size: int) -> float:
        parts = -(-pool_size // size)
        positive = (1 - (1 - prevalence) ** n for n in (pool_size, pool_size / parts))
        return parts * next(positive) + pool_size * next(positive)

    return min(range(2, pool_size), key=later_tests)
