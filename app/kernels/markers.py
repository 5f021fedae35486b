"""What the processes that share a cache tell each other, as empty files in it."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Literal

from app.engine.core import kernel_cache

State = Literal["ready", "wanted"]


def path_of(kind: str, name: object) -> Path:
    """It depends on the source, the processor and Python's version, as the kernels do."""
    folder = kernel_cache.CACHE_FOLDER or os.devnull
    return Path(folder, f"{kind}-{kernel_cache.digest('warmup')}-{name}")


def is_marked(group: str, state: State) -> bool:
    return os.path.exists(path_of(state, group))


def mark(group: str, state: State) -> bool:
    """False if it could not be written. A group is not ready if a kernel could not be saved."""
    if not kernel_cache.cache_fault():
        with suppress(OSError):
            path_of(state, group).touch()
    return is_marked(group, state)
