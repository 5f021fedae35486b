"""Runs chunks of a job's points, for sweeps and plans alike."""

from collections.abc import Mapping
from itertools import islice

from app.engine.counts import Counts
from app.engine.design import Design
from app.engine.simulate import Experiment, simulate
from app.jobs.points import Chunk, Point
from worker.designs import obtain_design
from worker.turn import Turn

_READ_AT_ONCE = 16


def run_points(turn: Turn, points: Mapping[str, Point], totals: dict[str, Counts]) -> bool:
    """Work on the points that have not stopped, and keep `totals` up to date.

    The point with the fewest trials goes first, so that all curves fill in together. Only when
    each point's next chunk is taken is a later chunk begun, which a stop may yet make needless.
    Gives whether anything was done.
    """
    worked = False
    for ahead in (0, 2 * turn.store.workers.count() + 2):
        unfinished = [n for n, p in points.items() if not p.stop_reason(totals.get(n, Counts()))]
        for name in sorted(unfinished, key=lambda n: totals[n].trials if n in totals else 0):
            if turn.over:
                return worked
            design = obtain_design(turn, points[name].source)
            if design is not None:
                worked |= _PointRunner(turn, name, points[name], design, totals).step(ahead)
        if worked:
            break
    return worked


class _PointRunner:
    def __init__(
        self, turn: Turn, name: str, point: Point, design: Design, totals: dict[str, Counts]
    ) -> None:
        self._turn = turn
        self._name = name
        self._point = point
        self._totals = totals
        self._cache = turn.store.cache.chunks(design, point)
        self._cost = point.trial_seconds(design)
        self._experiment = Experiment(
            design, point.assay, point.decoder, point.prevalence, point.seed, point.second_round
        )

    def step(self, ahead: int) -> bool:
        """Run the next chunk, or failing that one of the `ahead` after it."""
        before = self._totals.get(self._name)
        for chunk, counts in self._catch_up(ahead + 1):
            if counts.trials == chunk.size:
                continue
            with self._turn.lease(f"point {self._name} from trial {chunk.first}") as held:
                if held:
                    self._run(chunk)
                    self._catch_up(1)
                    return True
        return self._totals.get(self._name) != before

    def _catch_up(self, wanted: int) -> list[tuple[Chunk, Counts]]:
        """Add finished chunks from the cache to the total. Gives the `wanted` chunks after it."""
        start = total = self._totals.get(self._name, Counts())
        following: list[tuple[Chunk, Counts]] = []
        while not self._point.stop_reason(total):
            chunks = list(
                islice(self._point.chunks(total.trials, self._cost), wanted + _READ_AT_ONCE)
            )
            following = list(zip(chunks, self._cache.read(chunks), strict=True))
            total = self._point.extend(total, following)
            following = [pair for pair in following if pair[0].first >= total.trials]
            if len(following) >= wanted or (
                following and chunks[-1].stop == self._point.max_trials
            ):
                break
        if total.trials > start.trials:
            self._turn.job.save_total(self._name, total)
            self._totals[self._name] = total
            self._turn.worked = True
        return [] if self._point.stop_reason(total) else following[:wanted]

    def _run(self, chunk: Chunk) -> None:
        """Go on from where the chunk was left, until it or the turn is over."""
        (before,) = self._cache.read([chunk])
        if before.trials == chunk.size:
            return
        counts = before
        for part in simulate(self._experiment, chunk.first + before.trials, chunk.stop):
            counts += part
            self._turn.worked = True
            if self._turn.over:
                break
        self._cache.save(chunk, counts, counts.trials - before.trials)
