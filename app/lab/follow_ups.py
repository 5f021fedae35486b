"""Which results of the later rounds count, for each target."""

from collections import defaultdict
from typing import NamedTuple

from app.lab.record import WellReading
from app.lab.rules import is_signal
from app.lab.run import FollowUp, Run


class Counted(NamedTuple):
    """One target's."""

    alone: dict[int, list[float]]  # by tube
    pooled: dict[str, tuple[FollowUp, list[float]]]  # by name
    uncontrolled: list[int]  # tubes whose negative retest no longer has a control to stand on


def counted_follow_ups(run: Run, target: str) -> Counted:
    """A result that was asked for adds to a tube's earlier ones, and any other corrects the last.

    A result that does not count displaces none. A typed null withdraws the last.
    """
    assay = run.protocol.rules.targets[target].assay
    standing: dict[str, list[tuple[FollowUp, list[float]]]] = defaultdict(list)
    for test in run.follow_ups:
        if test.name in run.roster.lost or not any(target in w.outcomes for w in test.wells):
            continue
        earlier = standing[test.name]
        if outcomes := [c for well in test.wells if (c := well.counted(target)) is not None]:
            # Wells of one test that disagree say nothing, so its repeat takes its place.
            was_split = bool(earlier) and len({is_signal(assay, o) for o in earlier[-1][1]}) > 1
            if was_split or not test.is_repeat:
                del earlier[-1:]
            earlier.append((test, outcomes))
        elif all(well.outcomes.get(target) is None for well in test.wells):
            del earlier[-1:]
    counted = Counted({}, {}, [])
    for name, results in standing.items():
        for test, outcomes in results:
            kept = outcomes
            if not _is_controlled(run, test):
                kept = [outcome for outcome in outcomes if is_signal(assay, outcome)]
            if name in run.asked_pools:
                counted.pooled[name] = test, kept
            elif kept:
                counted.alone.setdefault(test.tubes[0], []).extend(kept)
            else:
                counted.uncontrolled.append(test.tubes[0])
    return counted


def passed(run: Run, wells: list[WellReading]) -> bool:
    """Whether the internal control passed in any of a test's wells."""
    return any(run.protocol.rules.is_uninhibited(well.internal_control) for well in wells)


def never_inhibited(run: Run, tube: int) -> bool:
    """Whether the internal control passed in half of its pools, and failed in none of its retests.

    A negative that is typed without one then stands on that.
    """
    pools = [passed(run, run.wells(pool)) for pool in run.pools_of[tube]]
    return 2 * sum(pools) >= max(len(pools), 1) and all(
        well.internal_control is None or passed(run, [well]) for well in run.own_wells[tube]
    )


def _is_controlled(run: Run, test: FollowUp) -> bool:
    """A later correction of the pools can take away what a typed retest stood on."""
    if run.protocol.rules.internal_control is None or passed(run, test.wells):
        return True
    return all(never_inhibited(run, tube) for tube in test.tubes)
