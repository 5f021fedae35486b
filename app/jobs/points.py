"""A point to simulate, the chunks that it is cut into, and the rule that stops it.

All of it is a function of the request and of counts. No clock and no worker has a say, which is
why any number of workers, and any crash, gives the same result.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.engine.assays import Assay
from app.engine.cost import hierarchy_cost, trial_cost
from app.engine.counts import Counts
from app.engine.decoders import Decoder
from app.engine.design import Design
from app.engine.recipe import Recipe
from app.engine.simulate import SecondRound

StopReason = Literal["max_trials", "target_failures"]

# Changing any of these three moves the trial at which a point stops: raise ENGINE_VERSION with it.
_FIRST_CHUNK = 64
_CHEAP_SECONDS = 0.05
_CHUNK_SECONDS = 1.0


class Chunk(NamedTuple):
    """Trials `first` to `stop` - 1. It is `clipped` where `max_trials` cut it short."""

    first: int
    stop: int
    clipped: bool

    @property
    def size(self) -> int:
        return self.stop - self.first


@dataclass(frozen=True)
class Point:
    """`source` is a recipe, or the `structure_id` of a design that the job holds."""

    source: Recipe | str
    assay: Assay
    decoder: Decoder
    prevalence: float
    seed: int
    max_trials: int
    target_failures: int | None
    second_round: SecondRound | None = None

    def stop_reason(self, counts: Counts) -> StopReason | None:
        if counts.trials >= self.max_trials:
            return "max_trials"
        if self.target_failures is not None and counts.failed_trials >= self.target_failures:
            return "target_failures"
        return None

    def progress(self, counts: Counts) -> float:
        by_failures = counts.failed_trials / self.target_failures if self.target_failures else 0.0
        return min(max(counts.trials / self.max_trials, by_failures), 1.0)

    def trial_seconds(self, design: Design) -> float:
        if (rule := self.second_round) is None:
            return trial_cost(design, self.assay, self.decoder)
        if rule.split_size:
            return hierarchy_cost(design)
        return trial_cost(design, self.assay, self.decoder, rule.rounds, len(rule.confidences))

    def chunks(self, first: int, trial_seconds: float) -> Iterator[Chunk]:
        """The chunks from trial `first` on, which must be where a chunk starts."""
        while first < self.max_trials:
            stop = first + _chunk_size(first, trial_seconds)
            yield Chunk(first, min(stop, self.max_trials), stop > self.max_trials)
            first = stop

    def extend(self, total: Counts, following: Iterable[tuple[Chunk, Counts]]) -> Counts:
        """`total` plus the chunks that follow it, up to an unfinished one or the stop."""
        for chunk, counts in following:
            if self.stop_reason(total) or counts.trials < chunk.size:
                break
            total += counts
        return total


def _chunk_size(first: int, trial_seconds: float) -> int:
    """Chunks start small and grow, so that a point where most trials fail stops early.

    They double the trials while that is cheap, then add at most half, up to about a second each.
    """
    wanted = first if first * trial_seconds < _CHEAP_SECONDS else first // 2
    affordable = int(_CHUNK_SECONDS / max(trial_seconds, 1e-9))
    return 1 << (max(min(wanted, affordable), _FIRST_CHUNK).bit_length() - 1)
