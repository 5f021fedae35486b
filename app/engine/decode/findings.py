"""What a lab should know about a plate's results and its calls, in words."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from app.engine.answer import DecodeOptions
from app.engine.core.arrays import Flags, States
from app.engine.core.wording import listing
from app.engine.decode import reasons as why
from app.engine.decode.plate import Plate, members
from app.engine.decode.strength import too_strong
from app.engine.design import Design, starts
from app.engine.solvers.solution import Solution
from app.findings import Finding, check, note, stop

CALLED_ALONE = check(
    "called_by_own_tests",
    "The pools of this plate could not be decoded, so the calls rest on the samples' own tests. "
    "The probabilities are a guess.",
)


class PlateFindings:
    """Tests are numbered as the decoder has them: the design's pools, and then the later ones."""

    def __init__(
        self,
        design: Design,
        plate: Plate,
        options: DecodeOptions,
        solution: Solution,
        untested: list[int],
    ) -> None:
        self._design, self._plate, self._options, self._solution = design, plate, options, solution
        self._larger, self._wild = plate.weighed.design, plate.weighed.wild_pools
        found = plate.weighed.suspects(plate.logits, options.decoder, solution)
        self._at_odds = [test for test in found if test not in self._wild]
        self.suspect_pools = [pool for pool in self._wild + self._at_odds if pool < design.n_pools]
        self.untested = untested

    def of_results(self) -> list[Finding]:
        return [*self._doubts(), *self._gaps()]

    def of_calls(self, tests: why.Tests, reasons: States) -> list[Finding]:
        plate, design = self._plate, self._design
        found = list(
            self._options.assay.cautions(design, plate.results, plate.weighed, self._solution)
        )
        if unusual := plate.later or reasons.max() >= why.NO_NEGATIVE_TEST:
            found += [*self._own_tests(reasons), *self._not_cleared(reasons)]
        if unusual or (1 - self._options.confidence) * design.largest_pool > 0.5:
            found += self._unexplained(tests, reasons)
        if plate.later and self._options.assay.cell == "ct":
            found += self._too_strong(reasons)
        return found

    def _doubts(self) -> Iterator[Finding]:
        solution, wild, at_odds = self._solution, self._wild, self._at_odds
        if solution.status == "inconsistent":
            known = " with these priors of 0 or 1" if np.isinf(self._plate.logits).any() else ""
            advice = f"Check {self._name(wild + at_odds)}, or c" if wild or at_odds else "C"
            yield stop(
                "results_inconsistent",
                f"These results cannot all be right{known}. {advice}hoose an assay that allows "
                "for wrong results.",
                **self._about(wild + at_odds),
            )
        elif solution.status == "unresolved":
            yield stop(
                "plate_unresolved",
                "The decoder gave up on this plate, so the probabilities are a guess. Test the "
                "samples that have no call alone.",
            )
        yield from solution.doubts
        if wild:
            text = f"The reading of {self._name(wild)} is impossible, so it was left out."
            held = np.flatnonzero(members(self._larger, wild)).tolist()
            if self._options.assay.cell == "ct":
                text += (
                    f" That leaves {self._design.name_items(held)} in doubt. Look at the curve, "
                    "and give the right Ct, or no result."
                )
            yield check("impossible_reading", text, **self._about(wild))
        pools = [test for test in at_odds if self._is_pool(test)]
        if pools and solution.status != "inconsistent":
            yield check(
                "suspect_pools",
                f"The other results are at odds with {self._name(pools)}. A repeat test would "
                "settle it.",
                **self._about(pools),
            )

    def _gaps(self) -> Iterator[Finding]:
        start, design, untested = self._plate.weighed.readings.start, self._design, self.untested
        blank = (start[1:] == start[:-1]).nonzero()[0].tolist()
        if without := [test for test in blank if test not in self._wild]:
            yield check(
                "no_result", f"No result for {self._name(without)}.", **self._about(without)
            )
        if not untested:
            return
        pooled = design.pools_per_item[untested] > 0
        for chosen, reason in ((pooled, "with no result in any pool"), (~pooled, "in no pool")):
            if items := np.compress(chosen, untested).tolist():
                yield check(
                    "not_tested",
                    f"Not tested, {reason}: {design.name_items(items)}. The probability is only "
                    "the one that was assumed before any test.",
                    samples=map(design.item_name, items),
                )

    def _own_tests(self, reasons: States) -> Iterator[Finding]:
        design, likely = self._design, self._solution.posteriors > 0.5
        for test, own in enumerate(self._plate.later, design.n_pools):
            if self._is_pool(test):
                continue
            (item,) = own.items
            reason, who = reasons[item], design.name_items([item]).replace("s", "S", 1)
            signals = self._options.assay.positive(np.array(own.values))
            pools = self._pools_against(item, bool(signals.any()))
            about: dict[str, Any] = self._about(pools) | {"samples": [design.item_name(item)]}
            against = f"{self._name(pools)} point{'s' * (len(pools) == 1)} to it"
            against = (
                "the other results make that unlikely" if signals.any() or not pools else against
            )
            result = "positive" if signals.any() else "negative"
            if reason == why.CONTRADICTED:
                yield check(
                    "retest_contradicts_pools",
                    f"{who} was {result} alone, but {against}. Test it alone once more.",
                    **about,
                )
            elif signals.any() and not signals.all():
                call = "positive" if reason == why.POSITIVE_ALONE else "negative"
                outcome = (
                    "Test it again" if reason == why.SPLIT else f"Taken together, it is {call}"
                )
                yield check(
                    "retests_disagree",
                    f"The retests of {design.name_items([item])} disagree. {outcome}.",
                    samples=about["samples"],
                )
            elif reason == (why.NEGATIVE_ALONE if likely[item] else why.POSITIVE_ALONE):
                yield check(
                    "retests_overrule_pools",
                    f"{who} was {result} alone each time, so that is its call, although {against}. "
                    "Check that the right tube was tested, and that none was swapped.",
                    **about,
                )

    def _not_cleared(self, reasons: States) -> Iterator[Finding]:
        design = self._design
        if items := np.flatnonzero(reasons == why.LOST_POOL).tolist():
            yield check(
                "lost_pool",
                f"No negative test clears {design.name_items(items)}, because a pool was lost or "
                "inhibited. A further test is needed for a negative call.",
                samples=map(design.item_name, items),
            )
        if items := np.flatnonzero(reasons == why.NO_NEGATIVE_TEST).tolist():
            yield note(
                "no_negative_test",
                f"No test that held {design.name_items(items)} was negative, so a further test is "
                "needed for a negative call.",
                samples=map(design.item_name, items),
            )

    def _unexplained(self, tests: why.Tests, reasons: States) -> Iterator[Finding]:
        """Positive pools in which no member is positive or likely enough to be in doubt."""
        larger, design = self._larger, self._design

        def total(amounts: Any) -> Any:
            return np.diff(np.append(0, np.cumsum(amounts[larger.pool_items]))[larger.pool_start])

        unsuspected = np.isin(reasons, (why.NEGATIVE, why.NEGATIVE_ALONE, why.UNEXPLAINED))
        found = self._lit(tests) & (total(~unsuspected) == 0)
        found &= (total(reasons > why.POSITIVE) > 0) | (total(self._solution.posteriors) > 0.5)
        if not (pools := np.flatnonzero(found[: tests.first_alone]).tolist()):
            return
        items = np.flatnonzero(members(larger, pools) & (reasons == why.UNEXPLAINED)).tolist()
        advice = "A stray signal can do that. Repeat the test if in doubt."
        if not (members(larger, pools) & (reasons == why.NEGATIVE_ALONE)).any():
            advice = "No member is likely enough to retest at this confidence, so raise it."
        yield check(
            "pool_unexplained",
            f"No positive sample explains {self._name(pools)}. "
            + (f"Retest {design.name_items(items)} too." if items else advice),
            **self._about(pools) | {"samples": map(design.item_name, items)},
        )

    def _too_strong(self, reasons: States) -> Iterator[Finding]:
        plate, assay = self._plate, self._options.assay
        for test, items, cycles in too_strong(plate, assay, self._solution.posteriors, reasons):
            yield check(
                "pool_stronger_than_members",
                f"The Ct of {self._name([test])} is {math.floor(cycles)} cycles earlier than "
                f"{self._design.name_items(items)} can explain. A tube may have been swapped, or "
                "the pool may hold another positive. Check the tubes, and test its other samples "
                "alone.",
                **self._about([test]) | {"samples": map(self._design.item_name, items)},
            )

    def _lit(self, tests: why.Tests) -> Flags:
        return np.diff(starts(tests.positive)[tests.start]) > 0

    def _pools_against(self, item: int, positive_alone: bool) -> list[int]:
        """Its pools whose results differ from its own test."""
        graph, (start, values) = self._larger.graph, self._plate.weighed.readings
        positive = self._options.assay.positive
        return [
            test
            for test in graph.item_pools[
                graph.item_start[item] : graph.item_start[item + 1]
            ].tolist()
            if self._is_pool(test)
            and (positive(values[start[test] : start[test + 1]]) != positive_alone).any()
        ]

    def _is_pool(self, test: int) -> bool:
        return test < self._design.n_pools or self._larger.pool_sizes[test] > 1

    def _pool_name(self, test: int) -> str | int:
        later = test - self._design.n_pools
        return self._design.pool_name(test) if later < 0 else self._plate.later[later].name or test

    def _split(self, tests: Sequence[int]) -> tuple[list[int], list[int]]:
        """The pools among them, and the items that the others tested alone."""
        later, first = self._plate.later, self._design.n_pools
        items = [later[test - first].items[0] for test in tests if not self._is_pool(test)]
        return [test for test in tests if self._is_pool(test)], items

    def _about(self, tests: Sequence[int]) -> dict[str, Any]:
        pools, items = self._split(tests)
        return {"pools": map(self._pool_name, pools), "samples": map(self._design.item_name, items)}

    def _name(self, tests: Sequence[int]) -> str:
        pools, items = self._split(tests)
        names = [listing("pool", self._pool_name, pools)] if pools else []
        names += [f"the retest of {self._design.name_items(items)}"] if items else []
        return " and ".join(names)
