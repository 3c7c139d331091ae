"""Prometheus metrics."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily
from prometheus_client.registry import Collector

from wfjax.api import compilations
from wfjax_server.admission import Admission


class Metrics(Collector):
    def __init__(self, admission: Admission) -> None:
        self.registry = registry = CollectorRegistry()
        self._calls = Counter("wfjax_calls", "Calls that have ended.", ["method", "code"], registry=registry)
        buckets = (0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60, 600)
        self._latency = Histogram("wfjax_call_seconds", "Their length.", ["method"], registry=registry, buckets=buckets)
        waiting = Gauge("wfjax_queue_depth", "Searches that wait for their turn.", registry=registry)
        waiting.set_function(lambda: len(admission.turns.waiting))
        running = Gauge("wfjax_running_searches", "Requests and operations under way.", registry=registry)
        running.set_function(lambda: len(admission))
        ProcessCollector(registry=registry)
        registry.register(self)

    def count(self, method: str, code: str, seconds: float) -> None:
        self._calls.labels(method, code).inc()
        self._latency.labels(method).observe(seconds)

    def collect(self) -> list[CounterMetricFamily]:
        return [CounterMetricFamily("wfjax_compilations", "Searches compiled.", compilations())]
