"""The catalog service: every route that reads."""

from fastapi import FastAPI

from burntrack_catalog import (
    approaches,
    belt_views,
    breakups,
    catalog_export,
    events,
    exports,
    maneuvers,
    night_plans,
    notes,
    objects,
    planned_maneuvers,
    predictions,
    result,
    sensors,
    status,
    tracks,
)
from burntrack_catalog.dashboard import routes as dashboard
from burntrack_catalog.metrics import CatalogCollector
from burntrack_common.config import ServiceConfig
from burntrack_web.access import READ
from burntrack_web.app import Part, build_app
from burntrack_web.service import Service

_FEATURES = (
    status,
    events,
    tracks,
    objects,
    predictions,
    exports,
    catalog_export,
    maneuvers,
    planned_maneuvers,
    approaches,
    belt_views,
    breakups,
    sensors,
    night_plans,
    notes,
    result,
)


def _install(app: FastAPI, service: Service) -> None:
    for feature in _FEATURES:
        app.include_router(feature.router, prefix="/v1", dependencies=[READ])
    app.include_router(dashboard.router)
    service.metrics.register(CatalogCollector(service))


CATALOG = Part(_install)


def create_app(config: ServiceConfig | None = None) -> FastAPI:
    return build_app(config, [CATALOG])
