"""What goes on beside a running kernel: leases are renewed, and the process can be ended."""

import os
import secrets
import signal
import threading
import time
from contextlib import suppress
from typing import NoReturn

from app import logs
from app.store.connection import StorageError, explain
from app.store.store import Store
from app.store.work.leases import ActiveJob, JobEnded

_BEAT_SECONDS = 1.0
# A kernel cannot be interrupted. One that outlasts its job by this long goes with its process.
_PATIENCE_SECONDS = 1.5


class Heartbeat:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._name = secrets.token_hex(8)
        self.held: tuple[ActiveJob, str] | None = None

    def start(self) -> None:
        threading.Thread(target=self._beat, daemon=True).start()

    def exit_on(self, stop_signals: set[signal.Signals]) -> None:
        threading.Thread(target=self._await_signal, args=(stop_signals,), daemon=True).start()

    def _beat(self) -> None:
        reachable = None
        while True:
            try:
                self._store.workers.beat(self._name)
                self._renew()
                reachable = True
            except StorageError as error:
                if reachable is not False:
                    logs.warning("waiting for Redis", reason=explain(error).detail.split(";")[0])
                reachable = False
            time.sleep(_BEAT_SECONDS if reachable else 0.2)

    def _renew(self) -> None:
        if (held := self.held) is None:
            return
        job, unit = held
        try:
            job.renew(unit)
        except JobEnded:
            time.sleep(_PATIENCE_SECONDS)
            if self.held is held:
                logs.info("restarting to drop work that is no longer wanted", job=job.id)
                self._exit()

    def _await_signal(self, stop_signals: set[signal.Signals]) -> None:
        signal.sigwait(stop_signals)
        threading.Timer(2.0, os._exit, (0,)).start()  # in case Redis is away
        self._exit()

    def _exit(self) -> NoReturn:
        with suppress(StorageError):
            self._store.workers.leave(self._name)
            if held := self.held:
                held[0].release(held[1])
        os._exit(0)
