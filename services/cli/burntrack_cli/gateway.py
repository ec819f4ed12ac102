"""Ingest and catalog in one process, on one port."""

from functools import cache

from fastapi import FastAPI

from burntrack_catalog.app import CATALOG
from burntrack_common.config import ServiceConfig
from burntrack_ingest.app import INGEST
from burntrack_web.app import build_app


def create_app(config: ServiceConfig | None = None) -> FastAPI:
    return build_app(config, [INGEST, CATALOG])


def describe_both(app: FastAPI, config: ServiceConfig) -> None:
    """Behind a gateway the catalog alone answers for /docs, so it must describe the routes of ingest too."""
    app.openapi = cache(lambda: create_app(config).openapi())  # type: ignore[method-assign]
