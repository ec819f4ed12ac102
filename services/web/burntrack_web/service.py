"""What one server process holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Depends, Request
from prometheus_client import CollectorRegistry
from sqlalchemy import Connection

from burntrack_common.broker import Broker
from burntrack_common.config import ServiceConfig
from burntrack_web.database_watch import DatabaseWatch
from burntrack_web.latest import Latest
from burntrack_web.rate_limit import RateLimit


class Service:
    def __init__(self, config: ServiceConfig, takes_writes: bool) -> None:
        self.config, self.takes_writes = config, takes_writes
        self.database = DatabaseWatch(config.database_url)
        self.engine = self.database.engine
        # A service that only reads sends no message, but behind a gateway it is the one that is asked about the broker.
        self.broker = Broker(config.broker_url) if takes_writes or config.broker_url else None
        self.broker_reachable = Latest(self.broker.is_reachable, True, max_age_s=0.0) if self.broker else None
        self.rate_limit = RateLimit(config.requests_per_second, config.request_burst)
        self.metrics = CollectorRegistry()
        self._reader = self.engine.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """The catalog as of one moment.

        Open it inside the route, not in a dependency: a request that holds a connection while it waits for a thread
        can deadlock with those that hold the threads.
        """
        with self._reader.connect() as db:
            yield db

    def close(self) -> None:
        self.engine.dispose()
        if self.broker:
            self.broker.close()


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service_of)]
