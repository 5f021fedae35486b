"""The HTTP server, and the threads that load the kernels and look after the jobs."""

import gc
import socket
import threading
import time
from contextlib import suppress
from types import FrameType

import uvicorn

from app import logs
from app.api.application import bare_app, create_app
from app.api.request_processes.child import fork_template
from app.api.request_processes.pool import RequestProcesses
from app.api.service import Service
from app.settings import load_settings
from app.store.connection import StorageError

_UPKEEP_SECONDS = 1.0
_RECOMPILE_SECONDS = 30.0


class _Server(uvicorn.Server):
    def __init__(self, service: Service, request_processes: RequestProcesses) -> None:
        config = uvicorn.Config(
            create_app(service, request_processes),
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            lifespan="off",
            timeout_keep_alive=75,
            timeout_graceful_shutdown=4,
        )
        super().__init__(config)
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._service.closing = True  # ends event streams, which would hold up the shutdown
        super().handle_exit(sig, frame)


def _warm(service: Service) -> None:
    """Stays up on a failure, so that `/ready` can name it, and tries again."""
    while True:
        try:
            service.kernels.load_all()
            break
        except Exception as error:
            logs.exception("the kernels could not be compiled")
            service.kernel_failure = type(error).__name__
            time.sleep(_RECOMPILE_SECONDS)
    gc.freeze()  # or each full collection would walk all of Numba, and stall a request
    service.warm.set()
    logs.info("kernels ready")


def _keep_up(service: Service) -> None:
    store, checked = service.store, False
    while True:
        try:
            with suppress(StorageError):
                service.storage_space.watch()
            with suppress(StorageError):
                store.upkeep()
                if not checked and (faults := store.durability_faults()):
                    logs.warning("Redis may lose acknowledged data", settings=faults)
                checked = True
        except Exception:
            logs.exception("upkeep failed")
        time.sleep(_UPKEEP_SECONDS)


def serve(listener: socket.socket) -> None:
    settings = load_settings()
    logs.configure_logs("api", settings.log_level)
    gc.freeze()
    gc.enable()
    request_processes = RequestProcesses(
        fork_template(lambda: bare_app(Service(settings)), listener)
    )
    service = Service(settings, light_only=True)
    server = _Server(service, request_processes)
    threading.Thread(target=_warm, args=(service,), daemon=True).start()
    threading.Thread(target=_keep_up, args=(service,), daemon=True).start()
    server.run([listener])
