"""Liveness, readiness and metrics."""

from typing import Literal

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.responses import PlainTextResponse

from burntrack.formats.documents.base import Document
from burntrack.store.migrate import is_current
from burntrack_web.access import READ
from burntrack_web.checkup import check_up
from burntrack_web.faults import Fault, FaultError, fault
from burntrack_web.service import Served

router = APIRouter(tags=["operations"])


class Health(Document):
    status: Literal["alive"]


class Readiness(Document):
    status: Literal["ready", "degraded"]
    """Degraded: this service does its part, but a fault stops the catalog's work."""
    broker_reachable: bool | None
    """Null for a catalog service that was given no broker."""
    worker_processes: int
    faults: list[Fault]


@router.get("/healthz")
async def health() -> Health:
    """The process answers. Needs no key."""
    return Health(status="alive")


@router.get("/readyz")
def readiness(service: Served) -> Readiness:
    """200 if this service can do its part: the database answers, has this release's schema, and takes writes if the
    service does. Needs no key."""
    with service.reading() as db:
        if not is_current(db):
            raise FaultError(fault("schema_outdated"))
        found = check_up(service, db, quote_errors=False)
    if service.takes_writes and found.refusing_writes:
        raise FaultError(found.refusing_writes)
    return Readiness(
        status="degraded" if any(each.stops_work for each in found.faults) else "ready",
        broker_reachable=found.broker_reachable,
        worker_processes=found.status.worker_processes,
        faults=found.faults,
    )


@router.get("/metrics", dependencies=[READ], response_class=PlainTextResponse)
def metrics(service: Served) -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(service.metrics), media_type=CONTENT_TYPE_LATEST)
