"""A run: its tubes, its history, and what of that history still stands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from app.engine.design import Design
from app.files.cells.wells import Spot
from app.lab.protocol import Protocol
from app.lab.record import (
    AskedTest,
    Event,
    PlateCheck,
    RunCall,
    RunStatus,
    Setup,
    TargetAnswer,
    Tube,
    WellReading,
)
from app.lab.roster import Roster

SETTLED = ("positive", "negative", "inconclusive")
WITH_CALLS = ("awaiting_retests", "complete")


class Pool(NamedTuple):
    label: str
    name: str  # carries the run's code
    spot: Spot
    tubes: list[int]


class FollowUp(NamedTuple):
    """A test after the first round, as one upload gave it."""

    entry: int
    name: str  # of a pool, or the barcode that its one tube has now
    round: int | None
    tubes: tuple[int, ...]
    wells: list[WellReading]
    is_repeat: bool  # it was asked for, so it adds to the tube's earlier tests


class Stage(NamedTuple):
    """The calls after one entry of the history."""

    entry: int
    event: Event
    samples: list[str]
    answers: dict[str, TargetAnswer]  # by target and analyte; none while the run has no calls


@dataclass(frozen=True)
class Run:
    id: str
    protocol: Protocol
    setup: Setup
    history: tuple[Event, ...]

    def then(self, event: Event) -> Self:
        return replace(self, history=(*self.history, event))

    def after(self, entry: int) -> Self:
        """As it stood when that entry of the history was its last."""
        return replace(self, history=self.history[: entry + 1])

    @property
    def status(self) -> RunStatus:
        return self.history[-1].status

    @cached_property
    def roster(self) -> Roster:
        return Roster.of(self.setup, self.history)

    @property
    def tubes(self) -> list[Tube]:
        return self.roster.tubes

    @property
    def samples(self) -> list[str]:
        return self.roster.labels_at[-1]

    @cached_property
    def pools(self) -> list[Pool]:
        """All of the protocol's, also those that this run leaves empty."""
        protocol, left_out = self.protocol, self.roster.not_pooled
        tube_of = {tube.item: at for at, tube in enumerate(self.tubes) if at not in left_out}
        placed = zip(
            protocol.pool_labels, protocol.pools.spots, protocol.design.pools(), strict=True
        )
        return [
            Pool(
                label, f"{self.setup.code}-{label}", spot, [tube_of[i] for i in of if i in tube_of]
            )
            for label, spot, of in placed
        ]

    @cached_property
    def filled(self) -> list[Pool]:
        return [pool for pool in self.pools if pool.tubes]

    @cached_property
    def expected(self) -> list[Pool]:
        """Those that need a result."""
        return [pool for pool in self.filled if pool.label not in self.roster.lost]

    @cached_property
    def pools_of(self) -> list[list[Pool]]:
        """By tube."""
        found: list[list[Pool]] = [[] for _ in self.samples]
        for pool in self.filled:
            for tube in pool.tubes:
                found[tube].append(pool)
        return found

    @cached_property
    def plates(self) -> list[int]:
        return sorted({pool.spot.plate for pool in self.filled})

    @cached_property
    def design(self) -> Design:
        """Of the tubes that are there, so that a pool's dilution follows from them alone."""
        members, labels = [p.tubes for p in self.filled], [p.label for p in self.filled]
        return Design.from_pools(members, items=self.samples, pool_labels=labels)

    @cached_property
    def sources(self) -> dict[str, int]:
        """For each pool that has results, the entry of the history that last gave them."""
        expected = {pool.label for pool in self.expected}
        return {
            label: entry
            for entry, submission in self.roster.counting.items()
            if submission.event == "results"
            for label in submission.readings
            if label in expected
        }

    def wells(self, pool: Pool) -> list[WellReading]:
        """The pool's readings that stand."""
        entry = self.sources.get(pool.label)
        return [] if entry is None else self.roster.counting[entry].readings[pool.label]

    def counted(self, pool: Pool, target: str) -> list[float]:
        return [c for well in self.wells(pool) if (c := well.counted(target)) is not None]

    @cached_property
    def checks(self) -> list[tuple[int, PlateCheck]]:
        """The controls that vouch for the results that stand, each with its entry."""
        plate_of = {pool.label: pool.spot.plate for pool in self.pools}
        standing = {(entry, plate_of[label]) for label, entry in self.sources.items()}
        return [
            (entry, check)
            for entry, submission in self.roster.counting.items()
            for check in submission.plates
            if (entry, check.plate) in standing
        ]

    @cached_property
    def asked_pools(self) -> dict[str, AskedTest]:
        """By name, every pooled follow-up that was ever asked for. Any may have been made."""
        return {
            test.name: test for event in self.history for test in event.asked or () if test.name
        }

    @cached_property
    def follow_ups(self) -> list[FollowUp]:
        """Those of the uploads that count, in order."""
        counting = self.roster.counting
        return [test for entry in counting for test in self.follow_ups_in(entry)]

    @cached_property
    def own_wells(self) -> list[list[WellReading]]:
        """By tube, those of its tests alone, whether or not they count."""
        found: list[list[WellReading]] = [[] for _ in self.samples]
        for test in self.follow_ups:
            if len(test.tubes) == 1:
                found[test.tubes[0]] += test.wells
        return found

    def follow_ups_in(self, entry: int) -> Iterator[FollowUp]:
        submission, roster = self.roster.counting.get(entry, self.history[entry]), self.roster
        if submission.event != "retests":
            return
        tube_of = {label: tube for tube, label in enumerate(roster.labels_at[entry])}
        for name, wells in submission.readings.items():
            if name in tube_of:
                tube, is_repeat = tube_of[name], name in submission.repeats
                yield FollowUp(
                    entry, self.samples[tube], submission.of_round, (tube,), wells, is_repeat
                )
            else:
                asked = self.asked_pools[name]
                tubes = tuple(tube for tube in asked.tubes if tube not in roster.not_pooled)
                yield FollowUp(entry, name, asked.round, tubes, wells, False)

    @cached_property
    def stages(self) -> list[Stage]:
        """Stages with the same calls share their `answers`."""
        stages: list[Stage] = []
        latest: dict[str, TargetAnswer] = {}
        for entry, event in enumerate(self.history):
            latest = latest | event.answers if event.answers else latest
            answers = latest if event.status in WITH_CALLS else {}
            stages.append(Stage(entry, event, self.roster.labels_at[entry], answers))
        return stages

    @cached_property
    def decoded(self) -> dict[str, tuple[int, TargetAnswer]]:
        """Each target's last decode with its entry, whether or not the run has calls."""
        return {
            target: (entry, answer)
            for entry, event in enumerate(self.history)
            for target, answer in event.answers.items()
        }

    @property
    def has_calls(self) -> bool:
        return self.status in WITH_CALLS

    def answer(self, target: str) -> TargetAnswer | None:
        return self.decoded[target][1] if self.has_calls else None

    def calls(self, target: str) -> list[RunCall]:
        answer = self.answer(target)
        return answer.calls if answer else ["no call"] * len(self.samples)

    def to_retest(self, target: str) -> list[int]:
        return answer.pending if (answer := self.answer(target)) else []

    @cached_property
    def largest_pools(self) -> list[int]:
        """By tube, how many samples were in the largest test that held it."""
        largest = [1] * len(self.samples)
        for tubes in (*(p.tubes for p in self.filled), *(test.tubes for test in self.follow_ups)):
            for tube in tubes:
                largest[tube] = max(largest[tube], len(tubes))
        return largest
