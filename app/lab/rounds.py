"""Which round a run is in, and the tests that it asks for."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from app.errors import InvalidInput
from app.files.cells.wells import Spot
from app.lab.follow_ups import counted_follow_ups
from app.lab.protocol import around_controls
from app.lab.record import AskedTest, TargetAnswer
from app.lab.run import Run


class Progress(NamedTuple):
    """How far the follow-ups have come."""

    last_round: int  # the latest that has a result
    asked: list[AskedTest]  # that round's tests, with those that have their results `done`
    is_held: bool  # its tests stand until each has a result, since they may be made already

    @property
    def awaited(self) -> list[AskedTest]:
        return [test for test in self.asked if not test.done]


class NextTest(NamedTuple):
    name: str
    spot: Spot
    tubes: list[int]
    targets: list[str]  # those that need its result


def rounds_left(run: Run, number: int) -> int:
    """Counting that round. After its last, a run that is in doubt goes on with single tests."""
    return max(run.protocol.rules.rounds - number + 1, 1)


def progress(run: Run) -> Progress:
    counting = run.roster.counting
    posted = [t for t in run.follow_ups if t.round and not counting[t.entry].plates[0].faults]
    lost = [run.asked_pools[name] for name in run.roster.lost & run.asked_pools.keys()]
    number = max([1, *(test.round or 1 for test in posted), *(test.round for test in lost)])
    posted = [test for test in posted if test.round == number]
    given: dict[str, set[str]] = defaultdict(set)
    for test in posted:
        given[test.name].update(target for well in test.wells for target in well.outcomes)
    # The tests are chosen again whenever the evidence changes. The lab may have made earlier ones.
    names = (given.keys() & run.asked_pools.keys()) | {t.name for t in lost if t.round == number}
    lists = [event.asked for event in run.history if event.round == number and event.asked]
    asked = max(reversed(lists), key=lambda of: len(names & {t.name for t in of}), default=[])
    may_pool = rounds_left(run, number) > 1
    alone = {t: counted_follow_ups(run, t).alone for t in run.protocol.rules.targets if may_pool}

    def as_it_stands(test: AskedTest) -> AskedTest:
        """A pool is of no more use to a target once its samples in doubt were tested alone."""
        answered = given[test.name or run.samples[test.tubes[0]]] | {
            target
            for target, tubes in test.wanted.items()
            if test.name and {*tubes} - run.roster.not_pooled <= alone.get(target, {}).keys()
        }
        is_gone = test.name in run.roster.lost or {*test.tubes} <= run.roster.untestable
        done = is_gone or answered >= test.wanted.keys()
        return test.model_copy(update={"answered": sorted(answered), "done": done})

    asked = list(map(as_it_stands, asked))
    return Progress(number, asked, may_pool and not all(test.done for test in asked))


def next_round(
    run: Run, so_far: Progress, answers: Mapping[str, TargetAnswer]
) -> tuple[int, list[AskedTest]]:
    if so_far.is_held:
        return so_far.last_round, so_far.asked
    pending = {target: set(answer.pending) for target, answer in answers.items()}
    if not any(pending.values()):
        return so_far.last_round, []
    goes_on = any(
        pending[target].intersection(tubes)
        for test in so_far.awaited
        for target, tubes in test.awaited.items()
    )
    number = so_far.last_round + (not goes_on)
    return number, _tests(run, number, answers)


def round_of(run: Run) -> int:
    """Format 2 did not record it."""
    was_retested = run.has_calls and (run.status == "awaiting_retests" or bool(run.follow_ups))
    return run.history[-1].round or 1 + was_retested


def before_round(run: Run, number: int | None) -> Run:
    """As it stood when all of that round's tests were awaited. With no number, as it stands."""
    posted = [test.entry for test in run.follow_ups if number and test.round == number]
    if not posted and number not in (None, round_of(run)):
        raise InvalidInput(f"round: the run has had no round {number}", code="wrong_round")
    return run.after(posted[0] - 1) if posted else run


def next_tests(run: Run) -> list[NextTest]:
    """A test keeps its well while others of its round come in."""
    asked, rules = run.history[-1].asked, run.protocol.rules
    if asked is None:
        asked = _tests(run, 2, run.stages[-1].answers)
    if not asked:
        return []
    spots = around_controls(len(asked), run.protocol.pools.size, rules).spots
    return [
        NextTest(
            test.name or run.samples[test.tubes[0]],
            spot,
            [tube for tube in test.tubes if tube not in run.roster.not_pooled],
            list(test.awaited),
        )
        for test, spot in zip(asked, spots, strict=True)
        if not test.done
    ]


def _tests(run: Run, number: int, answers: Mapping[str, TargetAnswer]) -> list[AskedTest]:
    """A name is never given to two pools, so a result always means the samples that it held."""
    pending = {target: set(answer.pending) for target, answer in answers.items()}
    pools = sorted({tuple(pool) for answer in answers.values() for pool in answer.next_pools})
    alone = sorted(set().union(*pending.values()).difference(*pools))
    known = {(t.round, *t.tubes): name for name, t in run.asked_pools.items()}
    names = (f"{run.setup.code}-R{number}-{serial}" for serial in count(1))
    unused = (name for name in names if name not in run.asked_pools and name not in run.samples)
    return [
        AskedTest(
            name=known.get((number, *tubes)) or next(unused) if len(tubes) > 1 else None,
            round=number,
            tubes=list(tubes),
            wanted={
                target: sorted(own) for target, of in pending.items() if (own := of & {*tubes})
            },
        )
        for tubes in (*pools, *((tube,) for tube in alone))
    ]
