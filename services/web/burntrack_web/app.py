"""Build a server from parts."""

import gc
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from importlib.metadata import version

from fastapi import FastAPI

from burntrack.reference.table_ends import table_ends
from burntrack_common.config import ServiceConfig
from burntrack_web import probes, problems
from burntrack_web.middleware import Guard, Linger, Observer
from burntrack_web.service import Service

_DESCRIPTION = (
    "Times are UTC in ISO 8601, states are GCRF in km and km/s, and delta-v is radial, transverse, normal in m/s. "
    "Other fields carry their unit in their name. Errors are RFC 9457 problems."
)


@dataclass(frozen=True)
class Part:
    """A service's routes. One process may serve several parts."""

    install: Callable[[FastAPI, Service], None]
    takes_writes: bool = False


def build_app(config: ServiceConfig | None, parts: Sequence[Part]) -> FastAPI:
    table_ends()  # An IERS file that cannot be read should stop the start, and not fail each request.
    service = Service(config or ServiceConfig(), any(part.takes_writes for part in parts))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        # Otherwise each full collection walks all that was imported, and holds up a request for 0.1 s.
        gc.freeze()
        yield
        gc.unfreeze()
        service.close()

    app = FastAPI(
        title="burntrack",
        version=version("burntrack"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        responses=problems.DOCUMENTED,
        generate_unique_id_function=lambda route: route.name,
        redirect_slashes=False,
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
    )
    app.state.service = service
    app.add_middleware(Guard, max_body_bytes=service.config.max_body_bytes)
    app.add_middleware(Observer, registry=service.metrics)
    app.add_middleware(Linger)
    problems.answer_with_problems(app)
    app.include_router(probes.router)
    for part in parts:
        part.install(app, service)
    return app
