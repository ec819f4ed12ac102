"""What every request passes through."""

import asyncio
import logging
import time
from contextlib import suppress
from http import HTTPStatus
from typing import Annotated
from urllib.parse import unquote

from fastapi import HTTPException, Path
from prometheus_client import CollectorRegistry, Histogram
from pydantic import AfterValidator
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from burntrack_web.problems import problem

PathId = Annotated[str, Path(description="Percent-encoded, a slash too."), AfterValidator(unquote)]
"""The type of every id in a path: see `Guard`."""

LINGER_S = 30.0
"""How long the rest of a refused body is thrown away. It is as long as nginx waits, and ends an endless one."""

_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE")

log = logging.getLogger("burntrack_web.requests")


class Guard:
    """Bounds the body, refuses what PostgreSQL cannot take, and keeps an id such as `ATLAS R%2FB` in one segment."""

    def __init__(self, app: ASGIApp, max_body_bytes: int) -> None:
        self._app, self._max_body_bytes = app, max_body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        if "\0" in scope["path"] or b"%00" in scope["query_string"]:
            return await problem(400, "the address holds a NUL character")(scope, receive, send)
        if raw_path := scope.get("raw_path"):
            segments = map(unquote, raw_path.partition(b"?")[0].split(b"/"))
            scope["path"] = "/".join(each.replace("%", "%25").replace("/", "%2F") for each in segments)
        return await self._app(scope, self._bounded(scope, receive), send)

    def _bounded(self, scope: Scope, receive: Receive) -> Receive:
        declared, received = Headers(scope=scope).get("content-length", ""), 0

        async def bounded() -> Message:
            nonlocal received
            self._check(int(declared) if declared.isdecimal() else 0)
            message = await receive()
            received += len(message.get("body", b""))
            self._check(received)
            return message

        return bounded

    def _check(self, size: int) -> None:
        if size > self._max_body_bytes:
            detail = f"a request may have {self._max_body_bytes:,} bytes: split it, or raise BURNTRACK_MAX_BODY_BYTES"
            raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, detail)


class Linger:
    """Reads the rest of a body that was refused early.

    Closing a socket with unread data resets it, and the client or the gateway would lose the reason for the refusal.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        unread = headers.get("content-length", "0") != "0" or "transfer-encoding" in headers

        async def receive_and_note() -> Message:
            nonlocal unread
            message = await receive()
            unread = message.get("more_body", False)
            return message

        async def send_and_linger(message: Message) -> None:
            if unread and message["type"] == "http.response.body" and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(LINGER_S):
                        while unread:
                            await receive_and_note()
                message = {"type": "http.response.body"}
            await send(message)

        return await self._app(scope, receive_and_note, send_and_linger)


class Observer:
    """Times and logs each request. Its query and headers, which may hold a key, are left out."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = "method", "route", "status"
        self._seconds = Histogram("burntrack_http_request_seconds", "Time to answer.", labels, registry=registry)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status = time.monotonic(), 500

        async def send_and_note(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers.setdefault("X-Content-Type-Options", "nosniff")
                headers.setdefault("Cache-Control", "no-cache")
            await send(message)

        try:
            return await self._app(scope, receive, send_and_note)
        finally:
            self._record(scope, status, time.monotonic() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self._seconds.labels(method, getattr(scope.get("route"), "path", "other"), status).observe(seconds)
        level = logging.DEBUG if method == "GET" and status < HTTPStatus.BAD_REQUEST else logging.INFO
        facts = {"status": status, "ms": round(seconds * 1e3, 1), "key_id": scope.get("state", {}).get("key_id")}
        log.log(level, "%s %s", method, scope["path"], extra=facts)
