"""Liveness, readiness and metrics."""

from typing import Literal

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from sqlalchemy import select
from starlette.responses import PlainTextResponse

from burntrack.formats.documents.base import Document
from burntrack.store.errors import NotReadyError
from burntrack.store.migrate import is_current
from burntrack.store.status import WORKER_PROCESSES
from burntrack_web.access import READ
from burntrack_web.service import Served

router = APIRouter(tags=["operations"])


class Health(Document):
    status: Literal["alive"]


class Readiness(Document):
    status: Literal["ready", "degraded"]
    """Degraded: requests are served and tracks are stored, but nothing computes them."""
    broker_reachable: bool | None
    """Null for a service that needs no broker."""
    worker_processes: int


@router.get("/healthz")
async def health() -> Health:
    """The process answers. Needs no key."""
    return Health(status="alive")


@router.get("/readyz")
def readiness(service: Served) -> Readiness:
    """200 if requests can be served, which takes the database with this release's schema. Needs no key."""
    with service.reading() as db:
        if not is_current(db):
            raise NotReadyError("the database does not have this release's schema: run `burntrack migrate`")
        processes = db.execute(select(WORKER_PROCESSES)).scalar_one()
    reachable = service.broker.is_reachable() if service.broker else None
    well = processes > 0 and reachable is not False
    return Readiness(status="ready" if well else "degraded", broker_reachable=reachable, worker_processes=processes)


@router.get("/metrics", dependencies=[READ], response_class=PlainTextResponse)
def metrics(service: Served) -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(service.metrics), media_type=CONTENT_TYPE_LATEST)
