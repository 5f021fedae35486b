"""Simulated plates, worked as a run is: round after round, until every item has its call."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.engine.answer import DecodeOptions
from app.engine.core.arrays import Flags, Floats
from app.engine.counts import Counts
from app.engine.decode.decide import Case, decide
from app.engine.decode.follow_ups import LaterTest, extended, in_order
from app.engine.decode.plate import Plate, case_of, policy_of, tests_of
from app.engine.decode.reasons import POSITIVE, POSITIVE_ALONE, Estimates
from app.engine.design import Design
from app.engine.evidence.draws import BLOCK, Trials
from app.engine.evidence.readings import Readings
from app.engine.simulate.decoded import in_slices
from app.engine.simulate.experiment import Experiment, SecondRound
from app.engine.simulate.shortcuts import sift
from app.engine.simulate.trial_lanes import SLICE_SECONDS, lanes_for

# An assay that is little better than chance could otherwise disagree with itself without end.
_MOST_ROUNDS = 30
_ITEMS_AT_ONCE = 2**18


class Worked(NamedTuple):
    """One trial at one confidence."""

    called: Flags  # positive in the end
    follow_ups: list[list[LaterTest]]  # by round, from the second
    expected_misses: float  # the sum of the posteriors of the others


class Trial:
    """One plate. Its confidences often ask for the same tests, which are then decoded once."""

    def __init__(
        self, experiment: Experiment, trial: Trials, values: Floats, alone: Floats
    ) -> None:
        """`values` are the first round's results, and `alone` those of each item's first test."""
        self._experiment, self._trial, self._logits = experiment, trial, experiment.logits()
        self._readings = Readings.one_each(values)
        self._alone = {0: alone}
        self._pooled: dict[tuple[object, ...], list[float]] = {}
        self.is_silent = not values.any()
        self._cases: dict[tuple[object, ...], Case] = {}
        self.iterations = self.decodes = 0

    def start_from(self, posteriors: Floats, certain: Flags, iterations: int) -> None:
        """Take the first round's answer as given."""
        design, options = self._experiment.design, DecodeOptions(self._experiment.assay)
        none = np.zeros(design.n_items, np.bool_)
        estimates = Estimates(posteriors, certain, none, none, False)
        case = Case(tests_of(design, options, design, self._readings), estimates)
        self._cases = {(pooling,): case for pooling in (False, True)}
        self.iterations = iterations

    def work(self, rule: SecondRound, confidence: float) -> Worked:
        experiment, design = self._experiment, self._experiment.design
        rounds: list[list[LaterTest]] = []
        repeats: Counter[tuple[int, ...]] = Counter()
        while True:
            options = DecodeOptions(
                experiment.assay,
                experiment.decoder,
                confidence=confidence,
                confirm_positives=rule.confirm_positives,
                clearing=rule.clearing,
                rounds_left=max(rule.rounds - 1 - len(rounds), 1),
            )
            case = self._case(in_order(test for tests in rounds for test in tests), options)
            (reasons,), asked = decide(design, [case], policy_of(options))
            if not asked or len(rounds) == _MOST_ROUNDS:
                called = (reasons == POSITIVE) | (reasons == POSITIVE_ALONE)
                return Worked(called, rounds, float(case.estimates.posteriors[~called].sum()))
            rounds.append(self._test(asked, len(rounds), repeats))
            repeats.update(asked)

    def alone(self, repeat: int = 0) -> Floats:
        """What each item gives when it is tested alone, after so many such tests."""
        if repeat not in self._alone:
            drawn = self._experiment.assay.draw(self._trial.alone(repeat))
            self._alone[repeat] = np.asarray(drawn[0], np.float64)
        return self._alone[repeat]

    def _test(
        self, asked: list[tuple[int, ...]], number: int, repeats: Counter[tuple[int, ...]]
    ) -> list[LaterTest]:
        values: list[float] = []
        if pools := [test for test in asked if len(test) > 1]:
            if (key := (number, *pools)) not in self._pooled:
                design = Design.from_pools(pools, self._experiment.design.n_items)
                drawn = self._experiment.assay.draw(self._trial.pooled(design, number))
                self._pooled[key] = drawn[0].tolist()
            values += self._pooled[key]
        values += [float(self.alone(repeats[test])[test[0]]) for test in asked[len(pools) :]]
        return [LaterTest(test, (value,)) for test, value in zip(asked, values, strict=True)]

    def _case(self, later: list[LaterTest], options: DecodeOptions) -> Case:
        design, case = (
            self._experiment.design,
            self._cases.get(key := (options.rounds_left > 1, *later)),
        )
        # At a confidence of 0.5, single testing is plain, and its tests count differently.
        if case and options.confidence != 0.5 and case.tests.first_alone:
            return case
        larger = extended(design, self._readings, later) if later else (design, self._readings)
        if case:
            return case._replace(tests=tests_of(design, options, *larger))
        weighed = options.assay.weigh(*larger)
        plate = Plate(weighed, self._experiment.prevalence, None, self._logits, [], later)
        solution = weighed.solve(self._logits, options.decoder)
        self.decodes += 1
        self.iterations = self.iterations if later else solution.iterations
        self._cases[key] = case_of(design, plate, options, solution)
        return self._cases[key]


def trials_to_work(experiment: Experiment, first: int, stop: int) -> Iterator[tuple[Trials, Trial]]:
    """Each trial, with its first round already decoded where that is quick for many at once."""
    lanes, n_items = lanes_for(experiment), experiment.design.n_items
    size = min(lanes.slice_trials if lanes else BLOCK, BLOCK, max(_ITEMS_AT_ONCE // n_items, 1))
    for trials in in_slices(experiment, first, stop, size):
        values = experiment.assay.draw(trials)
        alone = np.asarray(experiment.assay.draw(trials.alone()), np.float64)
        sifted = sift(experiment, lanes, trials, values)
        for row in range(trials.size):
            one = trials.part(slice(row, row + 1))
            trial = Trial(experiment, one, values[row].astype(np.float64), alone[row])
            if not sifted.pending[row] and not sifted.gave_up[row]:
                trial.start_from(
                    sifted.posteriors[row], sifted.certain[row], int(sifted.iterations[row])
                )
            yield one, trial


def work_trials(
    experiment: Experiment, rule: SecondRound, first: int, stop: int
) -> Iterator[Counts]:
    """The final calls at the rule's first confidence. Those at the others are its `ladder`."""
    total, seconds = Counts(), 0.0
    cost = max(experiment.assay.trial_cost(experiment.design, experiment.decoder), 1e-3)
    # Most small plates have no positive and no signal. Unless that leads to tests, all end alike.
    blank: Counts | None = None
    for one, trial in trials_to_work(experiment, first, stop):
        is_blank = trial.is_silent and not one.defective(0).any()
        counts = blank if blank and is_blank else _counts(experiment, rule, one, trial)
        if is_blank and not blank and not any(c.retests for c in (counts, *counts.ladder)):
            blank = counts
        total += counts
        if (seconds := seconds + cost * max(trial.decodes, 0.1)) >= SLICE_SECONDS / 2:
            yield total
            total, seconds = Counts(), 0.0
    if total.trials:
        yield total


def _counts(experiment: Experiment, rule: SecondRound, one: Trials, trial: Trial) -> Counts:
    assay, actual = experiment.assay, one.defective(0)
    worked = {confidence: trial.work(rule, confidence) for confidence in {*rule.confidences}}
    main, *others = (_score(actual, worked[confidence]) for confidence in rule.confidences)
    found_alone = actual & assay.positive(trial.alone())
    lost = found_alone & ~worked[rule.confidences[0]].called
    cts = assay.sample_cts(one) if lost.any() else None
    return replace(
        main,
        iterations=trial.iterations,
        missed_alone=int(np.count_nonzero(actual & ~found_alone)),
        lost_by_ct=() if cts is None else tuple(np.bincount(cts[0][lost].astype(int)).tolist()),
        ladder=tuple(others),
    )


def _score(actual: Flags, worked: Worked) -> Counts:
    tests = [test for tests in worked.follow_ups for test in tests]
    positives, found = int(np.count_nonzero(actual)), int(np.count_nonzero(actual & worked.called))
    misses, false_alarms = positives - found, int(np.count_nonzero(worked.called)) - found
    return Counts(
        trials=1,
        defectives=positives,
        clean=len(actual) - positives,
        misses=misses,
        false_alarms=false_alarms,
        failed_trials=int(misses + false_alarms > 0),
        retests=len(tests),
        trials_with_misses=int(misses > 0),
        trials_with_false_alarms=int(false_alarms > 0),
        misses_squared=misses**2,
        false_alarms_squared=false_alarms**2,
        retests_squared=len(tests) ** 2,
        later_rounds=len(worked.follow_ups),
        later_transfers=sum(len(test.items) for test in tests),
        expected_micro_misses=round(1e6 * worked.expected_misses),
    )
