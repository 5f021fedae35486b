"""A decision about a plate, laid out as its answer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.engine.answer import Answer, Conditions, DecodeOptions
from app.engine.core.arrays import States
from app.engine.decode.decide import Case, decide
from app.engine.decode.findings import CALLED_ALONE, PlateFindings
from app.engine.decode.plate import USUAL, Plate, case_of, members, policy_of
from app.engine.decode.reasons import NEGATIVE_ALONE, POSITIVE, POSITIVE_ALONE, WORTH_A_TEST
from app.engine.design import Design
from app.engine.solvers.solution import Solution
from app.findings import messages


class Solved(NamedTuple):
    """One target's plate, after the decoder."""

    plate: Plate
    options: DecodeOptions
    solution: Solution
    conditions: Conditions = USUAL


def answer(design: Design, plate: Plate, options: DecodeOptions, solution: Solution) -> Answer:
    return answers(design, [Solved(plate, options, solution)])[0]


def answers(design: Design, targets: Sequence[Solved], used_up: Sequence[int] = ()) -> list[Answer]:
    """Of one plate's targets, which share a policy. All get the same next tests."""
    cases = [
        None if each.solution.status == "inconsistent" else case_of(design, *each)
        for each in targets
    ]
    if not (decidable := [case for case in cases if case is not None]):
        return [_inconsistent(design, each) for each in targets]
    decision = decide(design, decidable, policy_of(targets[0].options), used_up)
    reasons = iter(decision.reasons)
    return [
        _inconsistent(design, each)
        if case is None
        else _answer(design, each, case, next(reasons), decision.next_tests, used_up)
        for each, case in zip(targets, cases, strict=True)
    ]


def _inconsistent(design: Design, solved: Solved) -> Answer:
    found = PlateFindings(design, *solved[:3], _untested(solved.plate))
    findings = found.of_results()
    return Answer(
        "inconsistent",
        None,
        "exact",
        None,
        [],
        found.suspect_pools,
        solved.plate.prevalence,
        0,
        messages(findings),
        found.untested,
        design.n_items,
        findings=findings,
    )


def _answer(
    design: Design,
    solved: Solved,
    case: Case,
    reasons: States,
    next_tests: list[tuple[int, ...]],
    used_up: Sequence[int],
) -> Answer:
    plate, options, solution, _ = solved
    weighed, posteriors, certain = plate.weighed, solution.posteriors, solution.certain
    if unpooled := weighed.design.unpooled_items:  # to the last digit, which log odds would lose
        given = np.nan if plate.priors is None else plate.priors[unpooled]
        posteriors[unpooled] = np.where(np.isnan(given), plate.prevalence, given)
    found = PlateFindings(design, plate, options, solution, _untested(plate))
    findings = found.of_results() + found.of_calls(case.tests, reasons)
    unusual = (reasons > POSITIVE).nonzero()[0]
    why = dict(zip(unusual.tolist(), reasons[unusual].tolist(), strict=True))
    alone = {
        i: of == POSITIVE_ALONE for i, of in why.items() if NEGATIVE_ALONE <= of < WORTH_A_TEST
    }
    uncalled = [item for item in used_up if reasons[item] >= WORTH_A_TEST]
    retest = [item for item, of in why.items() if of >= WORTH_A_TEST and item not in uncalled]
    if solution.status == "unresolved" and alone and not retest:
        findings = [CALLED_ALONE, *(each for each in findings if each.level != "stop")]
    if alone and not solution.noiseless:
        certain = certain.copy()
        certain[list(alone)] = False
    result = Answer(
        solution.status,
        posteriors,
        "exact" if solution.exact and not weighed.wild_pools else "approximate",
        certain,
        retest,
        found.suspect_pools,
        plate.prevalence,
        solution.iterations,
        messages(findings),
        found.untested,
        design.n_items,
        alone,
        weighed.estimated_cts(solution),
        findings,
        next_tests,
        uncalled,
        why,
    )
    if result.estimated_cts is not None:
        result.estimated_cts[np.isin(result.calls, ("negative", "not tested"))] = np.nan
    return result


def _untested(plate: Plate) -> list[int]:
    design, start = plate.weighed.design, plate.weighed.readings.start
    with_result = start[1:] > start[:-1]
    if with_result.all() and not design.unpooled_items:
        return []
    known = np.isinf(plate.logits)  # a prior of 0 or 1 is the result of a retest
    items: list[int] = np.flatnonzero(
        ~known & ~members(design, np.flatnonzero(with_result).tolist())
    ).tolist()
    return items
