"""Wake workers. A message carries nothing, so losing one only delays the work until the next sweep."""

import logging
import time

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from burntrack.errors import InputError

WORK_TASK = "burntrack.work"

_TIMEOUT_S = 1.0
_PAUSE_AFTER_FAILURE_S = 1.0
_BROKER_ERRORS = (KombuError, RedisError, OSError)

log = logging.getLogger(__name__)


def celery_app(url: str) -> Celery:
    if not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise InputError("set BURNTRACK_BROKER_URL to redis://HOST:PORT/0 or redis+socket://PATH, for Valkey too")
    app = Celery("burntrack", broker=url, set_as_current=False)
    app.conf.update(task_default_queue="burntrack", task_ignore_result=True)
    return app


class Broker:
    """Never raises for a broker that is down, and never waits long for it."""

    def __init__(self, url: str) -> None:
        self._app = celery_app(url)
        self._options = {"socket_timeout": _TIMEOUT_S, "max_retries": 0}
        if not url.startswith("redis+socket://"):
            self._options["socket_connect_timeout"] = _TIMEOUT_S
        self._app.conf.update(broker_transport_options=self._options)
        self._silent_until = 0.0

    def wake(self, workers: int = 1) -> None:
        if time.monotonic() < self._silent_until:
            return
        try:
            for _ in range(workers):
                self._app.send_task(WORK_TASK, ignore_result=True, retry=False)
        except _BROKER_ERRORS as error:
            self._silent_until = time.monotonic() + _PAUSE_AFTER_FAILURE_S
            log.warning("the broker is unreachable; work waits in the database", extra={"cause": type(error).__name__})

    def is_reachable(self) -> bool:
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
        except _BROKER_ERRORS:
            return False
        return True

    def close(self) -> None:
        self._app.close()
