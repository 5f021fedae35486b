"""A turn: about a second of one worker's time, spent on one job."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from app.errors import QgtError
from app.store.store import Store
from app.store.work.leases import ActiveJob
from worker.heartbeat import Heartbeat

# Long enough to make RQ's cost per job small, short enough that other jobs hardly wait.
TURN_SECONDS = 1.0
MOST_TRIES = 5


class Turn:
    def __init__(self, store: Store, job: ActiveJob, heartbeat: Heartbeat) -> None:
        self.store = store
        self.job = job
        self.worked = False
        self._heartbeat = heartbeat
        self._deadline = time.monotonic() + TURN_SECONDS

    @property
    def over(self) -> bool:
        """Never true before some work was done, so that every turn gets somewhere."""
        return self.worked and time.monotonic() >= self._deadline

    def linger(self) -> bool:
        """Wait a moment for other workers' results, unless time is up or another job is waiting."""
        if time.monotonic() >= self._deadline or any(self.store.tickets.depths().values()):
            return False
        time.sleep(0.02)
        return True

    @contextmanager
    def lease(self, unit: str) -> Iterator[bool]:
        """Hold a unit of work, if nobody else does. Only a crash leaves its try counted."""
        tries = self.job.claim(unit)
        if tries > MOST_TRIES:
            raise QgtError(
                f"{MOST_TRIES} workers in a row died while working on {unit}; "
                "they may have run out of memory"
            )
        if not tries:
            yield False
            return
        self._heartbeat.held = self.job, unit
        try:
            yield True
            self.worked = True
        finally:
            self._heartbeat.held = None
            self.job.release(unit)
