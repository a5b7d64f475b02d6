"""Routes for whoever runs the service."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate
from typing import Literal

from anyio import move_on_after, to_thread
from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from pydantic import BaseModel, Field

from passplan.api import openapi
from passplan.api.context import ServiceDep
from passplan.api.problems import RETRY_SOON, problem
from passplan.network.alerts import CODES
from passplan.store import changes, counters, deliveries, jobs, situations
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError
from passplan.store.records import ENDED

router = APIRouter(tags=["operations"])

_PROBE_TIMEOUT_S = 2.5


class Health(BaseModel):
    status: Literal["ok"]


class Readiness(BaseModel):
    status: Literal["ok", "degraded"]
    broker: Literal["ok", "unreachable"] = Field(description="Without it, jobs are accepted and wait.")


@router.get("/healthz")
async def get_health() -> Health:
    """200 while the process lives."""
    return Health(status="ok")


@router.get("/readyz", responses=openapi.refuses(503))
async def get_readiness(service: ServiceDep) -> Readiness:
    """503 while the database takes no writes, or the embedded worker is still loading its solver."""
    with _promptly():
        await service.call(Database.probe)
    if service.is_loading_solver:
        raise problem(503, "starting", "The solver is loading. The first time, it is compiled.", RETRY_SOON)
    if await to_thread.run_sync(service.broker.is_reachable):
        return Readiness(status="ok", broker="ok")
    return Readiness(status="degraded", broker="unreachable")


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: ServiceDep) -> Response:
    """Prometheus text. The figures are the whole service's, whichever process is asked."""
    is_broker_up = await to_thread.run_sync(service.broker.is_reachable)
    with _promptly():
        text = await service.call(lambda database: generate_latest(_Collector(database, is_broker_up)))
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@contextmanager
def _promptly() -> Iterator[None]:
    """Probes and scrapers give up after a few seconds, and should hear the cause before that."""
    with move_on_after(_PROBE_TIMEOUT_S) as wait:
        yield
    if wait.cancelled_caught:
        raise DatabaseUnavailableError("it does not answer")


class _Collector:
    def __init__(self, database: Database, is_broker_up: bool) -> None:
        self._database, self._is_broker_up = database, is_broker_up

    def collect(self) -> Iterator[Metric]:
        database = self._database
        queued, running = jobs.backlog(database, "queued"), jobs.backlog(database, "running")
        yield GaugeMetricFamily("passplan_queue_depth", "Jobs that wait for a worker.", queued.jobs)
        yield GaugeMetricFamily("passplan_jobs_running", "Jobs that a worker holds.", running.jobs)
        ages = GaugeMetricFamily(
            "passplan_oldest_job_age_seconds", "Since it was submitted.", labels=["status"]
        )
        ages.add_metric(["queued"], queued.oldest_age_s)
        ages.add_metric(["running"], running.oldest_age_s)
        yield ages
        yield GaugeMetricFamily("passplan_broker_up", "1 if it answers.", self._is_broker_up)

        totals = counters.totals(database)
        yield _counter(totals, counters.FINISHED, "Jobs that have ended.", "status", ENDED)
        yield _counter(
            totals, counters.RETRIES, "Jobs that were queued again.", "cause", counters.RETRY_CAUSES
        )
        yield _histogram(totals, counters.SOLVE_SECONDS, "The solver's time for each schedule.")
        yield _histogram(totals, counters.JOB_SECONDS, "From a job's submission to its end.")

        waiting, (behind, failing, disabled) = changes.backlog(database), deliveries.backlog(database)
        yield GaugeMetricFamily(
            "passplan_changes_waiting", "Changes that are queued or running.", waiting.jobs
        )
        yield GaugeMetricFamily("passplan_oldest_change_age_seconds", "Of those.", waiting.oldest_age_s)
        yield _counter(totals, counters.CHANGES, "Changes that have ended.", "status", changes.ENDED)
        yield _histogram(totals, counters.CHANGE_SECONDS, "From a change's submission to its end.")
        yield _counter(totals, counters.DELIVERIES, "Posts to webhooks.", "outcome", ("delivered", "failed"))
        yield GaugeMetricFamily(
            "passplan_webhook_backlog", "Revisions that webhooks are behind, in all.", behind
        )
        yield GaugeMetricFamily("passplan_webhooks_failing", "Webhooks whose last attempt failed.", failing)
        yield GaugeMetricFamily("passplan_webhooks_disabled", "Webhooks that are no longer tried.", disabled)

        outcomes = ("fetched", "unchanged", "failed")
        yield _counter(totals, counters.FETCHES, "Attempts to fetch a source.", "outcome", outcomes)
        alerts = GaugeMetricFamily("passplan_alerts", "Networks that have this alert.", labels=["code"])
        alerted = situations.count_alerted(database)
        for code in CODES:
            alerts.add_metric([code], alerted[code])
        yield alerts


def _counter(
    totals: Counter[tuple[str, str]], name: str, text: str, label: str, values: tuple[str, ...]
) -> Metric:
    family = CounterMetricFamily(f"passplan_{name}", text, labels=[label])
    for value in values:
        family.add_metric([value], totals[name, value])
    return family


def _histogram(totals: Counter[tuple[str, str]], name: str, text: str) -> Metric:
    counts = accumulate(totals[name, bucket] for bucket in counters.BUCKETS)
    buckets = list(zip(counters.BUCKETS, counts, strict=True))
    return HistogramMetricFamily(f"passplan_{name}", text, buckets, totals[name, counters.SUM])
