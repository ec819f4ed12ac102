"""The Celery broker. Whatever is sent through it can be sent again, so losing a message only delays the work."""

import logging
import os
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode

from celery import Celery, states
from kombu.exceptions import KombuError
from redis import RedisError

from burntrack.errors import InputError

COORDINATE_TASK = "burntrack.coordinate"

_BROKER_ERRORS = (KombuError, RedisError, OSError)
# After a failure the broker is left alone for a second, or for a few times as long as the failure took.
_LEAST_PAUSE_S, _PAUSE_FACTOR = 1.0, 4.0
# A result is fetched within seconds, unless its owner has died.
_RESULT_LIFE_S = 3600
_CERTIFICATE_CHECKS = ("required", "optional", "none")

Value = TypeVar("Value")

log = logging.getLogger(__name__)


def ignore_celery_variables() -> None:
    """Celery lets these override any configuration, and on a shared host they are meant for another program."""
    for name in [name for name in os.environ if name.startswith("CELERY_") or name == "DJANGO_SETTINGS_MODULE"]:
        del os.environ[name]


def celery_settings(url: str, timeout_s: float) -> dict[str, Any]:
    """What senders and workers have in common."""
    if not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise InputError("set BURNTRACK_BROKER_URL to redis://HOST:PORT/0 or redis+socket://PATH, for Valkey too")
    options: dict[str, Any] = {"socket_timeout": timeout_s}
    if not url.startswith("redis+socket://"):
        options |= {"socket_connect_timeout": timeout_s, "socket_keepalive": True}
    return {
        "broker_url": _checking_certificates(url) if url.startswith("rediss://") else url,
        "broker_transport_options": options,
        "task_default_queue": "burntrack",
        "task_ignore_result": True,
        "task_publish_retry": False,
    }


def _checking_certificates(url: str) -> str:
    """Left to itself, Celery accepts any certificate."""
    address, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    check = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if check not in _CERTIFICATE_CHECKS:
        raise InputError(f"in BURNTRACK_BROKER_URL, ssl_cert_reqs must be one of {', '.join(_CERTIFICATE_CHECKS)}")
    checks = {"ssl_check_hostname": str(check != "none").lower()} | options | {"ssl_cert_reqs": check}
    return f"{address}?{urlencode(checks)}"


class Broker:
    """Never raises for a broker that is down, and never waits long for it."""

    def __init__(self, url: str, timeout_s: float = 1.0) -> None:
        ignore_celery_variables()
        self._settings, self._timeout_s = celery_settings(url, timeout_s), timeout_s
        self._settings["broker_transport_options"]["max_retries"] = 0
        self._app = Celery("burntrack", set_as_current=False, changes=dict(self._settings))
        self._silent_until = 0.0

    def wake(self) -> None:
        """Have a worker look for changed days."""
        self.send(COORDINATE_TASK)

    def send(self, task_name: str, *arguments: object, **options: object) -> None:
        self._attempt(lambda: self._app.send_task(task_name, arguments, ignore_result=True, retry=False, **options))

    def store_result(self, task_id: str, result: bytes) -> None:
        self._attempt(lambda: self._results.mark_as_done(task_id, result))

    def take_result(self, task_id: str) -> bytes | None:
        """None if there is none, or the broker is down."""
        found = self._attempt(lambda: self._results.get_task_meta(task_id, cache=False))
        if found is None or found["status"] != states.SUCCESS:
            return None
        self._attempt(lambda: self._results.forget(task_id))
        return bytes(found["result"])

    def is_reachable(self) -> bool:
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
        except _BROKER_ERRORS:
            return False
        return True

    def close(self) -> None:
        self._app.close()

    @cached_property
    def _results(self) -> Any:
        """Celery's result backend, on the same server. Only workers use it."""
        settings = {
            "result_backend": self._settings["broker_url"],
            "result_expires": _RESULT_LIFE_S,
            "result_backend_transport_options": {"retry_policy": {"max_retries": 0}},
            "redis_socket_timeout": self._timeout_s,
            "redis_socket_connect_timeout": self._timeout_s,
        }
        return Celery("burntrack", set_as_current=False, changes=self._settings | settings).backend

    def _attempt(self, call: Callable[[], Value]) -> Value | None:
        if (started := time.monotonic()) < self._silent_until:
            return None
        try:
            return call()
        except _BROKER_ERRORS as error:
            now = time.monotonic()
            self._silent_until = now + max(_LEAST_PAUSE_S, _PAUSE_FACTOR * (now - started))
            log.warning("the broker is unreachable; work waits in the database: %s", error)
            return None
