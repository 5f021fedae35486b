"""A run's tubes, and what of its history counts, once its changes are applied in order."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from app.lab.record import Change, Event, Setup, Submission, Tube


@dataclass
class Roster:
    tubes: list[Tube]
    first_labels: list[str]  # each tube's barcode before any relabelling
    labels_at: list[list[str]] = field(default_factory=list)  # by entry
    not_pooled: set[int] = field(default_factory=set)
    used_up: set[int] = field(default_factory=set)
    lost: set[str] = field(default_factory=set)  # pools' labels, and pooled follow-ups' names
    withdrawn: dict[int, int] = field(default_factory=dict)  # an entry, and the one that did it
    counting: dict[int, Submission] = field(default_factory=dict)  # the uploads, by entry

    @classmethod
    def of(cls, setup: Setup, history: Sequence[Event]) -> Self:
        labels = [tube.sample for tube in setup.tubes]
        roster = cls(list(setup.tubes), list(labels))
        for entry, event in enumerate(history):
            if event.event in ("results", "retests"):
                roster.counting[entry] = event
            if event.change:
                roster._apply(entry, event.change, labels)
                roster.counting |= event.revised
                labels = [tube.sample for tube in roster.tubes]
            roster.labels_at.append(labels)
        return roster

    @property
    def untestable(self) -> set[int]:
        """The tubes that no further test is asked of."""
        return self.used_up | self.not_pooled

    def _apply(self, entry: int, change: Change, labels: list[str]) -> None:
        tube_of = {label: tube for tube, label in enumerate(labels)}
        if change.withdraw is not None:
            self.withdrawn[change.withdraw] = entry
            del self.counting[change.withdraw]
        self.lost.update(change.lost_pools or ())
        self.not_pooled.update(tube_of[label] for label in change.not_pooled or ())
        self.used_up.update(tube_of[label] for label in change.used_up or ())
        for old, new in (change.relabel or {}).items():
            self.tubes[tube_of[old]] = self.tubes[tube_of[old]].model_copy(update={"sample": new})
        for position, label in (change.add or {}).items():
            self.tubes.append(Tube(sample=label, position=position, item=None))
            self.first_labels.append(label)
