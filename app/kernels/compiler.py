"""One compiler. It ends when every group is in the cache, or when its standard input closes."""

import gc
import os
import signal
import sys
import threading
import time
from contextlib import suppress

from app.engine.core.jit import without_waiting
from app.engine.core.kernel_cache import BeingCompiled, cache_fault
from app.engine.warmup import GROUPS
from app.kernels.markers import is_marked, mark

_PAUSE_SECONDS = 0.1


def compile_all() -> bool:
    """False if the cache cannot keep the kernels."""
    left = {group: list(calls) for group, calls in GROUPS.items()}

    def make_a_call(group: str) -> bool:
        for call in left[group]:
            with suppress(BeingCompiled), without_waiting():
                call()
                left[group].remove(call)
                return True
        return False

    while groups := [group for group in GROUPS if not is_marked(group, "ready")]:
        groups.sort(key=lambda group: not is_marked(group, "wanted"))
        # The order is worked out afresh after each call, since a request may have come.
        if (group := next(filter(make_a_call, groups), None)) is None:
            time.sleep(_PAUSE_SECONDS)
        elif cache_fault() or not (left[group] or mark(group, "ready")):
            return False
    return True


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())  # a worker blocks those that stop it
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(100_000)  # Numba makes millions of objects, and keeps most of them
    status = 1
    with suppress(Exception):  # the parent then compiles by itself, and reports the cause
        status = 0 if compile_all() else 1
    os._exit(status)
