"""Choosing among designs: many are simulated briefly, the best for longer, and one afresh."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from app.engine.counts import Counts
from app.engine.decoders import Auto, Decoder
from app.engine.planner.choices import Choice, best, winner
from app.engine.planner.curves import Curve, confidences_at
from app.engine.planner.probes import SCREENING_DECODER, Probe, Search, TwoRoundProbe
from app.engine.planner.report import Scheme
from app.engine.planner.schemes import individual
from app.engine.planner.spec import PlanSpec
from app.engine.recipe import Recipe
from app.engine.simulate import SecondRound


class Effort(NamedTuple):
    """The positives to simulate."""

    usual: int  # for 96 items or more at 1% or more
    least: int
    spread: float = 1.0  # the factor between the three prices that a design is tried at


GLANCE, LOOK, STUDY = Effort(250, 150, 2.5), Effort(1000, 500, 2.2), Effort(3000, 1500, 1.6)
CONFIRMATION, BRIEF_CONFIRMATION = Effort(12_000, 4400), Effort(4400, 4400)
# Standard errors to spare when choosing, so that the choice also passes on other trials.
CAUTION = 1.5
RETESTING = (0.9, 0.99, 0.999)  # the confidences that single testing is tried at, after 0.5
_MOST_CONFIRMATIONS = 5
_FEWEST_TRIALS, _MOST_TRIALS_A_POSITIVE = 8, 12
_RUNS_DECODER = Auto()
_FIRST_PRICES = [0.36, 0.08, 0.02, 0.005]
# The posteriors' expected misses are corrected by the true ones. These say how many misses must be
# seen to move the correction half way: for all designs of a kind, and then for one of them.
_TRUST_IN_POSTERIORS, _TRUST_IN_KIND = 500, 500

# Each scheme's designs, the best first, with the confidence that suits each if that is known.
Field = dict[Scheme, dict[Recipe, float | None]]


class Selection:
    """Designs that are all worked under one rule. What is learnt of some serves the others."""

    def __init__(self, search: Search, spec: PlanSpec, rule: SecondRound) -> None:
        self.search, self.spec, self.rule = search, spec, rule
        self._curves: dict[Recipe, Curve] = {}
        self._failed_at: dict[Recipe, float] = {}  # the confidence that failed its confirmation
        # True and expected misses, by design, and by whether a design's pools overlap.
        self._misses: defaultdict[Recipe | bool, list[float]] = defaultdict(lambda: [0.0, 0.0])

    def under(self, rule: SecondRound) -> "Selection":
        other = Selection(self.search, self.spec.model_copy(update={"rounds": rule.rounds}), rule)
        other._misses.update({kind: list(self._misses[kind]) for kind in (False, True)})
        return other

    def thin(self, field: Field, effort: Effort, keep: Mapping[Scheme, int] | int) -> Field:
        """The best of each scheme."""
        entrants = {r: c for designs in field.values() for r, c in designs.items()}
        probes = []
        for recipe, confidence in entrants.items():
            prices = _FIRST_PRICES
            if confidence is not None:
                prices = [(1 - confidence) * effort.spread**power for power in (-1, 0, 1)]
            confidences = confidences_at(recipe, prices)
            probes.append(
                self.probe(recipe, confidences, effort, self.spec.seed, SCREENING_DECODER)
            )
        for recipe, probe, counts in zip(entrants, probes, self.search.run(*probes), strict=True):
            rungs = counts, *counts.ladder
            self._curves[recipe] = Curve(
                recipe, dict(zip(probe.second_round.confidences, rungs, strict=True))
            )
            # Most designs at a glance are poor, and say nothing of the good ones.
            self._note_misses(recipe, rungs[len(rungs) // 2], of_its_kind=effort != GLANCE)
        thinned: Field = {}
        for scheme, designs in field.items():
            left = {recipe: self.estimate(recipe) for recipe in designs}
            for _ in range(min(keep if isinstance(keep, int) else keep[scheme], len(left))):
                leader = left.pop(best(self.spec, left.values(), CAUTION).recipe)
                thinned.setdefault(scheme, {})[leader.recipe] = leader.confidence
        return thinned

    def estimate(self, recipe: Recipe, caution: float = CAUTION) -> Choice:
        """At the confidence that suits it."""
        return best(self.spec, self._choices(recipe), caution)

    def leader(self, field: Field) -> tuple[Scheme, Choice]:
        estimates = {self.estimate(r): s for s, designs in field.items() for r in designs}
        chosen = winner(self.spec, list(estimates), CAUTION)
        return estimates[chosen], chosen

    def confirm(self, field: Field, efforts: Mapping[Scheme, Effort]) -> dict[Scheme, Choice]:
        """Each scheme's best, on fresh trials. One that fails gives way to a more cautious one."""
        confirmed: dict[Scheme, Choice] = {}
        waiting = {scheme: self._pick(designs, CAUTION) for scheme, designs in field.items()}
        for attempt in range(_MOST_CONFIRMATIONS):
            asked = [(c.recipe, c.confidence, efforts[scheme]) for scheme, c in waiting.items()]
            results = zip(waiting.items(), self.measure(asked, attempt), strict=True)
            waiting = {}
            for (scheme, hoped), found in results:
                confirmed[scheme] = found
                self._note_misses(found.recipe, found.counts, of_its_kind=True)
                if found.shortfall(self.spec) > 0 == hoped.shortfall(self.spec):
                    self._curves[found.recipe].counts[found.confidence] = found.counts
                    self._failed_at[found.recipe] = found.confidence
                    again = self._pick(field[scheme], CAUTION + (attempt + 1) / 2)
                    if again[:2] != found[:2] and not again.shortfall(self.spec):
                        waiting[scheme] = again
        return confirmed

    def single_testing(self, n_items: int, confidences: Iterable[float]) -> Choice:
        """Above a confidence of 0.5 it has retests of its own, which make it more specific."""
        asked = [(individual(n_items), c, BRIEF_CONFIRMATION) for c in confidences]
        return best(self.spec, self.measure(asked))

    def measure(
        self, asked: Iterable[tuple[Recipe, float, Effort]], attempt: int = 0
    ) -> list[Choice]:
        """On trials that played no part in choosing, and with the decoder that a run uses."""
        seed = self.search.fresh_seed("confirmation", attempt)
        probes = [self.probe(recipe, (c,), effort, seed) for recipe, c, effort in asked]
        return [
            Choice.counted(probe.first_round.recipe, probe.second_round.confidences[0], counts)
            for probe, counts in zip(probes, self.search.run(*probes), strict=True)
        ]

    def probe(
        self,
        recipe: Recipe,
        confidences: tuple[float, ...],
        effort: Effort,
        seed: int,
        decoder: Decoder = _RUNS_DECODER,
        prevalence: float | None = None,
    ) -> TwoRoundProbe:
        prevalence, n_items = prevalence or self.spec.prevalence, recipe.n_items
        wanted = max(effort.usual * min(prevalence / 0.01, n_items / 96, 1.0), effort.least)
        trials = max(math.ceil(wanted / (n_items * prevalence)), _FEWEST_TRIALS)
        if n_items < self.spec.n_items:
            # A few items seldom hold a positive, and the plan's limits allow only for its largest.
            at_largest = math.ceil(wanted / (self.spec.n_items * prevalence))
            trials = min(trials, max(_MOST_TRIALS_A_POSITIVE * effort.least, at_largest))
        return TwoRoundProbe(
            Probe(recipe, self.spec.assay, decoder, prevalence, seed, trials, None),
            self.rule._replace(confidences=confidences),
        )

    def _pick(self, designs: Iterable[Recipe], caution: float) -> Choice:
        return winner(self.spec, [self.estimate(recipe, caution) for recipe in designs], caution)

    def _note_misses(self, recipe: Recipe, counts: Counts, of_its_kind: bool) -> None:
        for key in (recipe, recipe.pools_per_item > 1)[: 1 + of_its_kind]:
            self._misses[key][0] += counts.misses
            self._misses[key][1] += counts.expected_micro_misses / 1e6

    def _choices(self, recipe: Recipe) -> list[Choice]:
        ratio = 1.0
        for key, trust in (
            (recipe.pools_per_item > 1, _TRUST_IN_POSTERIORS),
            (recipe, _TRUST_IN_KIND),
        ):
            true, expected = self._misses[key]
            ratio = (true + trust * ratio) / (expected + trust)
        choices = self._curves[recipe].choices(self.spec.prevalence, ratio)
        return [c for c in choices if c.confidence > self._failed_at.get(recipe, 0)] or choices[-1:]
