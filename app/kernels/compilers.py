"""Starts the compilers: one to a core, however many processes share the cache."""

import fcntl
import os
import subprocess
import sys
from contextlib import suppress
from typing import Self

from app import logs
from app.cores import usable_cores
from app.engine.core import kernel_cache
from app.kernels.markers import path_of

_MOST_COMPILERS = 6  # more would find no kernel left to take
_COMMAND = (sys.executable, "-P", "-m", "app.kernels.compiler")


class Compilers:
    """Those that this process started. They end with the `with` block, or with the process."""

    def __init__(self) -> None:
        self._started: list[subprocess.Popen[bytes]] = []
        # A compiler that ends takes its place with it, so a lack of memory leaves ever fewer.
        self._places = min(usable_cores(), _MOST_COMPILERS) if kernel_cache.SHARED_FOLDER else 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for process in self._started:
            with process:
                process.kill()

    def keep_going(self) -> bool:
        """Fills the free places. False if there is none, so that the caller must compile."""
        for process in [each for each in self._started if each.poll() is not None]:
            with process:
                self._started.remove(process)
            self._places -= 1
            if process.returncode:
                logs.warning("a compiler failed", status=process.returncode)
        try:
            for place in range(self._places):
                self._fill(place)
        except OSError:
            self._places = 0
        return self._places > 0

    def _fill(self, place: int) -> None:
        with path_of("compiler", place).open("w") as lock, suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            process = subprocess.Popen(
                _COMMAND,
                stdin=subprocess.PIPE,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                pass_fds=[lock.fileno()],  # so the place is taken for as long as it lives
            )
            self._started.append(process)
            logs.info("compiler started", compiler_pid=process.pid)
