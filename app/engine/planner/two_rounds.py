"""The search for the first round and the confidence with the fewest tests, follow-ups included."""

from app.engine.counts import Counts
from app.engine.planner import schemes
from app.engine.planner.choices import Choice, best, winner
from app.engine.planner.comparisons import Outcome, compare, under_rule
from app.engine.planner.ladder import ladder_for
from app.engine.planner.probes import Plan, Probe, Search, TwoRoundProbe
from app.engine.planner.report import Scheme
from app.engine.planner.selection import (
    BRIEF_CONFIRMATION,
    CONFIRMATION,
    GLANCE,
    LOOK,
    RETESTING,
    STUDY,
    Field,
    Selection,
)
from app.engine.planner.spec import PlanSpec
from app.engine.planner.two_round_report import report
from app.engine.simulate import SecondRound

_FAR_BEHIND = 1.06  # a scheme that costs this much more than the best gets fewer trials
# If a brief search with a round fewer comes this near in tests, that plan is made in full.
_CLOSE = 1.06
_WORTH_A_ROUND = 1.01
_STEPS = 6  # of simulation, that take most of the time of a plan for one size in two rounds


class TwoRoundSearch(Search):
    """For two rounds or more."""

    def run(self, *probes: Probe | TwoRoundProbe) -> list[Counts]:
        """The steps to come are not known, so each covers a share of the way that is left."""
        results, spec = super().run(*probes), self.spec
        steps = _STEPS * (spec.rounds - 1 + 2 * (spec.min_items is not None))
        self.progress += (0.98 - self.progress) / steps * bool(probes)
        return results

    def plan(self) -> Plan:
        outcome = self._outcome(self.spec)
        ladder = None if self.spec.min_items is None else ladder_for(outcome)
        return Plan(outcome.won.recipe, report(self.spec, outcome, compare(outcome), ladder))

    def _outcome(self, spec: PlanSpec) -> Outcome:
        """A round is used only if it saves tests, so a further one never costs more."""
        rule = SecondRound((), bool(spec.confirm_positives), spec.clearing or "probability")
        selection = Selection(self, spec, rule._replace(rounds=spec.rounds))
        field = _finalists(selection)
        outcome = _confirmed(selection, field)
        if spec.rounds == 2:
            return outcome
        fewer = under_rule(outcome, rule._replace(rounds=spec.rounds - 1))
        won, rival = outcome.won, fewer[1]
        if won.shortfall(spec) or rival.tests < _CLOSE * won.tests:
            shorter = self._outcome(spec.model_copy(update={"rounds": spec.rounds - 1}))
            if (
                best(spec, [shorter.won, won._replace(tests=_WORTH_A_ROUND * won.tests)])
                is shorter.won
            ):
                return shorter._replace(others=shorter.others | {spec.rounds: outcome.chosen})
            if shorter.selection.rule.rounds == spec.rounds - 1:
                fewer = shorter.chosen
        return outcome._replace(others={spec.rounds - 1: fewer})


def _finalists(selection: Selection) -> Field:
    spec = selection.spec
    field: Field = {
        "dorfman": dict.fromkeys(schemes.dorfman(spec)),
        "array": dict.fromkeys(schemes.arrays(spec)),
    }
    field = selection.thin(field, GLANCE, keep={"dorfman": 3, "array": 2})
    if not spec.by_hand:
        entrants = dict.fromkeys(schemes.overlapping(spec, _fewest_tests(selection, field)))
        for scheme, designs in selection.thin({"optimized": entrants}, GLANCE, keep=6).items():
            field[scheme] = {schemes.in_full(spec, r): c for r, c in designs.items()}
    return selection.thin(field, LOOK, keep=3)


def _confirmed(selection: Selection, field: Field) -> Outcome:
    spec, to_beat = selection.spec, _FAR_BEHIND * _fewest_tests(selection, field)
    close = {s: d for s, d in field.items() if _fewest_tests(selection, {s: d}) <= to_beat}
    field |= selection.thin(close, STUDY, keep=3)
    efforts = {s: CONFIRMATION if s in close else BRIEF_CONFIRMATION for s in field}
    alone = selection.single_testing(spec.n_items, [0.5])
    alternatives: dict[Scheme, Choice] = {"individual": alone}
    alternatives |= selection.confirm(field, efforts)
    if all(choice.shortfall(spec) for choice in alternatives.values()):
        again = selection.single_testing(spec.n_items, RETESTING)
        alternatives["individual"] = alone if again.shortfall(spec) else again
    won = winner(spec, list(alternatives.values()))
    scheme = next(scheme for scheme, choice in alternatives.items() if choice is won)
    return Outcome(selection, alternatives, scheme, {})


def _fewest_tests(selection: Selection, field: Field) -> float:
    """Of the designs that meet the targets, or of single testing."""
    spec = selection.spec
    estimates = [selection.estimate(recipe) for designs in field.values() for recipe in designs]
    return min([spec.n_items, *(c.tests for c in estimates if not c.shortfall(spec))])
