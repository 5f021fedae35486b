"""What every route shares: the settings, the store and the threads."""

import asyncio
import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from app.api import examples
from app.api.metrics import Metrics
from app.engine.design import Design
from app.errors import TooLarge, Unavailable
from app.kernels.loader import Loader
from app.limits import LIGHT
from app.settings import Settings
from app.store.server.storage_space import StorageSpace
from app.store.store import Store

T = TypeVar("T")

# Enough to load kernels from the disk cache, and far too little to compile them.
_KERNEL_LOAD_SECONDS = 4
_LIGHT_STORED_BYTES = 2**20


class SlowPlate(TooLarge):
    """A lab's plate that may take seconds. It is handed over, but waits behind no large request."""


class Service:
    """With `light_only`, the limits are tight, and `TooLarge` hands a request over."""

    def __init__(self, settings: Settings, *, light_only: bool = False) -> None:
        tight = {name: min(most, getattr(settings, name)) for name, most in LIGHT.items()}
        self.settings = settings.model_copy(update=tight) if light_only else settings
        self.light_only = light_only
        self.store = Store(self.settings)
        self.storage_space = StorageSpace(settings)
        self.metrics = Metrics(self.store)
        self.kernels = Loader()
        self.warm = threading.Event()  # once set, no request waits for `kernels`
        self.kernel_failure: str | None = None
        self.closing = False
        # One for each open request, so that those waiting on Redis never hold up the rest.
        self._threads = ThreadPoolExecutor(settings.max_open_requests)

    async def run(self, work: Callable[[], T]) -> T:
        """Do blocking work off the event loop. It can ask for the `current_caller`."""
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._threads, copy_context().run, work)

    def design(self, design_id: str) -> Design:
        """Blocks. A stored design, or the built-in example."""
        if design_id == examples.DESIGN_ID:
            return examples.DESIGN
        design = self.store.designs.get(design_id, self.admit_stored)
        with self.turn(light=design.n_items <= LIGHT["max_items"]):
            return design

    def admit_stored(self, size: int) -> None:
        """Call before reading a record of `size` bytes."""
        if self.light_only and size > _LIGHT_STORED_BYTES:
            raise TooLarge("this is work for a request process")

    @contextmanager
    def turn(self, *, light: bool, plate: bool = False) -> Iterator[None]:
        """Unless the block is `light`, it is for a request process. Write nothing before it."""
        if self.light_only and not light:
            raise (SlowPlate if plate else TooLarge)("this is work for a request process")
        yield

    def heavy(self) -> AbstractContextManager[None]:
        return self.turn(light=False)

    def wait_for_kernels(
        self, seconds: float = _KERNEL_LOAD_SECONDS, *, groups: Collection[str] | None = None
    ) -> None:
        """Blocks while these groups load, or all. Refuses the request if they are being compiled.

        They are then compiled before the others, ready for the next try.
        """
        if self.warm.is_set():
            return
        if not self.kernel_failure and (
            self.warm.wait(seconds) if groups is None else self.kernels.wait_for(groups, seconds)
        ):
            return
        if self.kernel_failure:
            raise Unavailable(
                f"the kernels cannot be loaded ({self.kernel_failure}), and the log says where. "
                "Check the memory and the installation, or empty the kernel cache",
                code="kernels_failed",
            )
        raise Unavailable(
            "the kernels are being compiled, which takes about a minute on the first start "
            f"({self.kernels.ready} of {self.kernels.total} groups are ready); try again shortly",
            code="starting",
        )


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


ServiceDep = Annotated[Service, Depends(_service)]
