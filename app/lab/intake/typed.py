"""Outcomes that were sent as JSON, keyed by target and then by name."""

from collections.abc import Mapping

from app.engine.evidence.readings import PoolResult
from app.errors import quote
from app.files.cells.problems import listing
from app.findings import Finding
from app.lab.intake.posted import Matching, Posted, PostedWell, Sorted, refusal
from app.lab.rules import Rules


class Typed(Posted):
    typed, matching = True, Matching(mixed=True)

    def __init__(self, rules: Rules, outcomes: Mapping[str, Mapping[str, PoolResult]]) -> None:
        self._measured, self._given = rules.measured, list(outcomes)
        by_name: dict[str, dict[str, PoolResult]] = {}
        for target, results in outcomes.items():
            if target not in self._measured:
                raise refusal(
                    f"the protocol has no target {quote(target)}, only {listing(self._measured)}"
                )
            for name, result in results.items():
                by_name.setdefault(name, {})[target] = result
        self.wells = [well for name, by in by_name.items() for well in _wells(name, by)]

    def vet(self, wells: Sorted, noun: str) -> list[Finding]:
        if strangers := dict.fromkeys(well.name for well in wells.others):
            raise refusal(f"the run has no {noun} or control called {listing(strangers)}")
        for label, own in wells.tests.items():
            if len(names := dict.fromkeys(well.name for well in own)) > 1:
                raise refusal(
                    f"{noun} {quote(label)} goes by several names, {listing(names)}: use one"
                )
        if noun == "pool":
            self._require_every_target(wells.tests)
        return []

    def _require_every_target(self, pools: Mapping[str, list[PostedWell]]) -> None:
        for target in self._measured:
            if target not in self._given:
                raise refusal(f"the target {quote(target)} is missing")
            if lacking := [label for label, of in pools.items() if target not in of[0].outcomes]:
                raise refusal(
                    f"the target {quote(target)} is missing for {listing(lacking)}; give `null` "
                    "for a pool that has no result"
                )


def _wells(name: str, results: Mapping[str, PoolResult]) -> list[PostedWell]:
    """A list holds replicate wells, in one order for every target."""
    lists = {
        target: (list(result) or [None]) if isinstance(result, list) else [result]
        for target, result in results.items()
    }
    if len(lengths := set(map(len, lists.values()))) > 1:
        raise refusal(
            f"{quote(name)} has {min(lengths)} replicates for one target and {max(lengths)} for "
            "another: give each well a result, or `null`, for every target"
        )
    wells = zip(*lists.values(), strict=True)
    return [PostedWell(name, outcomes=dict(zip(lists, well, strict=True))) for well in wells]
