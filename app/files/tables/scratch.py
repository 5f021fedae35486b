"""Temporary folders, which hold barcodes and results and so must not outlast a killed process.

Each is locked while it is in use. The system lifts the lock however its process ends.
"""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PREFIX = "qgt-scratch-"


@contextmanager
def _locked(folder: str | Path, how: int) -> Iterator[None]:
    handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(handle, how)
        yield
    finally:
        os.close(handle)


@contextmanager
def scratch_folder() -> Iterator[str]:
    with ExitStack() as stack:
        while True:
            folder = tempfile.mkdtemp(prefix=_PREFIX)
            # Until it is locked, another process may take it for abandoned.
            with suppress(FileNotFoundError):
                stack.enter_context(_locked(folder, fcntl.LOCK_SH))
            if os.path.exists(folder):
                break
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def remove_abandoned() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError), _locked(folder, fcntl.LOCK_EX | fcntl.LOCK_NB):
            shutil.rmtree(folder)
