"""The site's state in Prometheus' text format."""

from collections.abc import Iterator, Mapping

from django.http import HttpResponse
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4
from prometheus_client.registry import Collector
from rest_framework.request import Request
from rest_framework.views import APIView

from hisweb.status.facts import Status


class Metrics(APIView):
    schema = None

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(generate_latest(_Gauges()), CONTENT_TYPE_PLAIN_0_0_4)


class _Gauges(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        status = Status()
        for name, meaning, values in (
            ("workers", "Workers that are alive.", {own.name: own.workers for own in status.queues}),
            ("runs_running", "Runs under way.", {own.name: own.running for own in status.queues}),
            ("runs_waiting", "Runs that wait for a worker.", {own.name: own.waiting for own in status.queues}),
            ("longest_wait_seconds", "Of the runs that wait.", {own.name: own.longest_wait_s for own in status.queues}),
        ):
            yield _by("queue", name, meaning, values)
        ages, silences = {own.key: own.age_s for own in status.feeds}, {own.key: own.silence_s for own in status.feeds}
        yield _by("series", "feed_age_seconds", "Since its newest value, or a forecast's latest push.", ages)
        yield _by("series", "feed_silence_seconds", "Since its latest push.", silences)
        for name, meaning, value in (
            ("schedulers", "Schedulers that are alive.", status.alive("scheduler")),
            ("failing_chores", "Chores that failed the last time.", len(status.failing_chores)),
            ("broker_up", "1 if the broker can be reached.", status.is_broker_up),
            ("disk_free_bytes", "On the disk of HISWEB_HOME.", status.free_bytes),
        ):
            yield GaugeMetricFamily(f"hisweb_{name}", meaning, value)


def _by(label: str, name: str, meaning: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"hisweb_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge
