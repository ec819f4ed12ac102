"""The ingest service: every route that writes."""

from fastapi import FastAPI

from burntrack_common.config import ServiceConfig
from burntrack_ingest import actions, plans, submissions
from burntrack_web.app import Part, build_app
from burntrack_web.service import Service


def _install(app: FastAPI, _: Service) -> None:
    app.include_router(submissions.router)
    app.include_router(plans.router)
    app.include_router(actions.router)


INGEST = Part(_install, takes_writes=True)


def create_app(config: ServiceConfig | None = None) -> FastAPI:
    return build_app(config, [INGEST])
