"""Prometheus metrics: this process's own, and those that the workers keep in Redis."""

import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import get_args

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client import Counter as PrometheusCounter
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from app.engine.answer import Status
from app.store.connection import StorageError
from app.store.store import Store

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


class Metrics(Collector):
    def __init__(self, store: Store) -> None:
        self._store = store
        self._registry = CollectorRegistry()
        self._requests = PrometheusCounter(
            "qgt_requests", "HTTP requests.", ["method", "route", "status"], registry=self._registry
        )
        self._latency = Histogram(
            "qgt_request_seconds",
            "Time to answer an HTTP request.",
            ["route"],
            buckets=_BUCKETS,
            registry=self._registry,
        )
        self._plates: Counter[Status] = Counter()
        self._plates_lock = threading.Lock()
        ProcessCollector(registry=self._registry)
        self._registry.register(self)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        self._latency.labels(route).observe(seconds)

    def count_plates(self, statuses: Iterable[Status] | Mapping[Status, int]) -> None:
        with self._plates_lock:
            self._plates.update(statuses)

    def take_plates(self) -> Counter[Status]:
        """The counts since they were last taken, for a request process to pass on."""
        with self._plates_lock:
            taken, self._plates = self._plates, Counter()
        return taken

    def render(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        plates = CounterMetricFamily("qgt_plates", "Plates decoded.", labels=["status", "where"])
        for status in get_args(Status):
            plates.add_metric([status, "api"], self._plates[status])
        try:
            shared = list(self._collect_shared(plates))
        except StorageError:
            shared = []
        yield from (plates, *shared)
        yield GaugeMetricFamily("qgt_redis_up", "Whether Redis answers.", bool(shared))

    def _collect_shared(self, plates: CounterMetricFamily) -> Iterator[Metric]:
        store = self._store
        counters = Counter(store.workers.counters())
        for status in get_args(Status):
            plates.add_metric([status, "workers"], counters[f"plates:{status}"])
        depth = GaugeMetricFamily("qgt_queue_depth", "Turns that await a worker.", labels=["queue"])
        for queue, count in store.tickets.depths().items():
            depth.add_metric([queue], count)
        yield depth
        yield GaugeMetricFamily("qgt_jobs", "Jobs queued or running.", store.jobs.count_active())
        yield GaugeMetricFamily("qgt_workers", "Live workers.", store.workers.count())
        yield CounterMetricFamily("qgt_trials", "Trials simulated.", counters["trials"])
        yield CounterMetricFamily("qgt_chunks", "Chunks of trials saved.", counters["chunks"])
