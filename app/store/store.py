"""The parts of the store, on one connection pool."""

from contextlib import ExitStack

from app.settings import Settings
from app.store.connection import connect, durability_faults
from app.store.designs import Designs
from app.store.lab.feed.pages import Feed
from app.store.lab.figures import Figures
from app.store.lab.migration import Migration
from app.store.lab.protocols import Protocols
from app.store.lab.runs import Runs
from app.store.receipts import Receipts
from app.store.server.upkeep import compact_daily, make_room, reconcile
from app.store.work.cache import Cache
from app.store.work.jobs import Jobs
from app.store.work.leases import ActiveJob
from app.store.work.queues import Tickets
from app.store.work.workers import Workers


class Store:
    """Every call blocks, and raises `StorageError` when Redis is away or full."""

    def __init__(self, settings: Settings, *, retries: int = 0) -> None:
        self._redis = connect(settings, retries=retries)
        self.designs = Designs(self._redis)
        self.protocols = Protocols(self._redis)
        self.runs = Runs(self._redis, settings.run_ttl_seconds, settings)
        self.feed = Feed(self._redis)
        self.figures = Figures(self._redis)
        self.migration = Migration(self._redis)
        self.receipts = Receipts(self._redis)
        self.cache = Cache(self._redis, settings.cache_ttl_seconds)
        self.tickets = Tickets(self._redis)
        self.workers = Workers(self._redis)
        self.jobs = Jobs(self._redis, self.tickets, self.workers)

    def open_job(self, job_key: str, ticket: str) -> ActiveJob | None:
        return ActiveJob.open(self._redis, job_key, ticket)

    def upkeep(self) -> None:
        """Every chore is tried, though another fails: on a full server, those that write do."""
        with ExitStack() as chores:  # which runs them from the last to the first
            chores.callback(compact_daily, self._redis)
            chores.callback(self.migration.advance)
            chores.callback(reconcile, self._redis, self.tickets)
            chores.callback(make_room, self._redis)
            self.runs.expire()

    def durability_faults(self) -> list[str]:
        return durability_faults(self._redis)
