"""Loads the groups into this process, each as soon as it has been compiled."""

import threading
import time
from collections.abc import Collection

from app import logs
from app.engine.warmup import GROUPS
from app.kernels.compilers import Compilers
from app.kernels.markers import is_marked, mark

_PAUSE_SECONDS = 0.1


def all_compiled() -> bool:
    return all(is_marked(group, "ready") for group in GROUPS)


class Loader:
    """One thread calls `load_all`, and others may wait for the groups that they need."""

    def __init__(self) -> None:
        self.total = len(GROUPS)
        self._left = list(GROUPS)
        self._wanted: set[str] = set()
        self._changed = threading.Condition()

    @property
    def ready(self) -> int:
        return self.total - len(self._left)

    def load_all(self) -> None:
        """After an error it can be called again, and goes on from there."""
        with Compilers() as compilers:
            while left := sorted(self._left, key=lambda group: group not in self._wanted):
                if compiled := [group for group in left if is_marked(group, "ready")]:
                    self._load(compiled[0])
                elif compilers.keep_going():
                    time.sleep(_PAUSE_SECONDS)
                else:
                    logs.info("compiling without other processes", group=left[0])
                    self._load(left[0])
                    mark(left[0], "ready")

    def _load(self, group: str) -> None:
        for call in GROUPS[group]:
            call()
        with self._changed:
            self._left = [each for each in self._left if each != group]
            self._changed.notify_all()

    def wait_for(self, groups: Collection[str], seconds: float) -> bool:
        """Puts these groups first. False if they are not loaded in time."""
        for group in set(groups).intersection(self._left) - self._wanted:
            self._wanted.add(group)
            mark(group, "wanted")
        with self._changed:
            return self._changed.wait_for(lambda: set(groups).isdisjoint(self._left), seconds)
