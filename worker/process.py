"""The RQ worker: warm, unforked, and limited to this project's one task."""

import gc
import os
import secrets
import signal
import threading
import time
from contextlib import suppress
from typing import Any

from rq import SimpleWorker
from rq.job import Job
from rq.serializers import JSONSerializer

from app import logs
from app.engine import ENGINE_VERSION
from app.kernels.loader import Loader, all_compiled
from app.settings import Settings
from app.store.connection import StorageError, connect
from app.store.store import Store
from app.store.work.queues import QUEUES, TASK
from worker.heartbeat import Heartbeat
from worker.tasks import take_turn

# Results in hand outlast a Redis restart of up to ten seconds.
_RETRIES = 20


class _Ticket(Job):
    """RQ would import and call whatever function, callback or webhook a job in Redis names."""

    def restore(self, raw_data: dict[bytes, bytes]) -> None:
        kept = {k: v for k, v in raw_data.items() if b"callback" not in k and k != b"webhooks"}
        super().restore(kept)

    def perform(self) -> None:
        if self.func_name != TASK:
            logs.warning("refused a task that is not this project's")
            return
        take_turn(_Worker.store, _Worker.pulse, *self.args)


class _Worker(SimpleWorker):
    store: Store
    pulse: Heartbeat
    max_connection_wait_time = 1.0

    def subscribe(self) -> None:
        """Take no commands through Redis."""


def _load_kernels() -> None:
    try:
        Loader().load_all()
    except Exception:
        logs.exception("the kernels could not be compiled")
        os._exit(1)


def work(settings: Settings, stop_signals: set[signal.Signals]) -> None:
    """Take turns until the process is ended. Outages of Redis are waited out."""
    _Worker.pulse = Heartbeat(Store(settings))
    _Worker.pulse.exit_on(stop_signals)
    _Worker.store = Store(settings, retries=_RETRIES)
    gc.freeze()
    gc.enable()
    if all_compiled():
        _load_kernels()
    else:  # meanwhile a job gets the kernels that it calls, and waits for no others
        threading.Thread(target=_load_kernels, daemon=True).start()
    _Worker.pulse.start()  # from now on it counts in /ready
    logs.info("worker ready", engine_version=ENGINE_VERSION)
    options: dict[str, Any] = {"job_class": _Ticket, "serializer": JSONSerializer, "worker_ttl": 20}
    while True:
        with suppress(StorageError), connect(settings, text=False) as redis:
            # RQ lengthens the timeout for its blocking reads, but only on connections yet to open.
            rq = _Worker(list(QUEUES.values()), secrets.token_hex(8), connection=redis, **options)
            # Its signal handlers never run: the signals are blocked, and the heartbeat takes them.
            rq.work(logging_level="CRITICAL")
        time.sleep(0.5)
