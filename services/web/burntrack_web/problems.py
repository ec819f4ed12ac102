"""Errors as RFC 9457 problems."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from psycopg.errors import LockNotAvailable, UndefinedColumn, UndefinedTable
from pydantic import BaseModel
from sqlalchemy import exc
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from burntrack.errors import InputError
from burntrack.store.errors import ConflictError, ForbiddenError, NotFoundError, NotReadyError, database_fault
from burntrack_web.faults import Fault, FaultCode, FaultError, fault

MEDIA_TYPE = "application/problem+json"

_RETRY_SOON = {"Retry-After": "2"}
_MOST_FIELDS_NAMED = 5
_STATUS_BY_ERROR: dict[type[Exception], int] = {NotFoundError: 404, ConflictError: 409, ForbiddenError: 403}

log = logging.getLogger(__name__)


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    fault: FaultCode | None = None


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    status: {"description": description, "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}}
    for status, description in {
        "4XX": "Refused, and nothing stored; `detail` says why. 429 has Retry-After.",
        "503": "Not possible just now; try again after Retry-After.",
    }.items()
}


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, code: FaultCode | None = None
) -> Response:
    # A detail may quote input that is no valid Unicode.
    detail = detail.encode(errors="replace").decode()
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, fault=code)
    return Response(body.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def answer_with_problems(app: FastAPI) -> None:
    expected = HTTPException, RequestValidationError, InputError, NotReadyError, FaultError, ClientDisconnect
    for kind in (
        *expected,
        exc.OperationalError,
        exc.InterfaceError,
        exc.TimeoutError,
        exc.ProgrammingError,
        Exception,
    ):
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return problem(error.status_code, error.detail, error.headers)
        case RequestValidationError():
            named = error.errors()[:_MOST_FIELDS_NAMED]
            return problem(422, "; ".join(f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in named))
        case InputError():
            return problem(_STATUS_BY_ERROR.get(type(error), 422), str(error))
        case ClientDisconnect():
            return problem(400, "the request was cut off")
        case NotReadyError():
            return problem(503, str(error), _RETRY_SOON)
        case FaultError():
            return _unavailable(error.fault)
        case exc.ProgrammingError(orig=UndefinedTable() | UndefinedColumn()):
            return _unavailable(fault("schema_outdated"))
        case exc.OperationalError(orig=LockNotAvailable()) | exc.TimeoutError():
            log.warning("the database is busy: %s", getattr(error, "orig", error))
            return problem(503, "the database is busy; it is safe to send the request again", _RETRY_SOON)
    if code := database_fault(error):
        found = fault(request.app.state.service.database.cause_of(code))
        log.warning("%s: %s", found.detail, getattr(error, "orig", error))
        return _unavailable(found)
    log.error("a request failed", exc_info=error, extra={"method": request.method, "path": request.scope["path"]})
    return problem(500, "burntrack failed; the server's log has the cause")


def _unavailable(cause: Fault) -> Response:
    detail = f"{cause.detail}: {cause.advice}. It is safe to send the request again"
    return problem(503, detail, _RETRY_SOON, cause.code)
