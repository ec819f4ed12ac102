"""Who may call a route, and how often."""

import math
from collections.abc import Callable
from http import HTTPStatus
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from burntrack.store.errors import ForbiddenError
from burntrack.store.keys import ApiKey, Role, find_key
from burntrack_web.service import Served

_bearer = HTTPBearer(auto_error=False, scheme_name="key", description="A key from `burntrack keys create`.")


def _holder_of(role: Role) -> Callable[..., ApiKey]:
    def check(
        request: Request, service: Served, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
    ) -> ApiKey:
        if given is None:
            raise _unauthorized("send a key, in the header `Authorization: Bearer KEY`")
        with service.engine.connect() as db:
            key = find_key(db, given.credentials)
        if key is None:
            raise _unauthorized("this key is unknown or revoked")
        request.state.key_id = key.id
        if wait_s := service.rate_limit.wait_s(key.id):
            detail = f"a key may send {service.config.requests_per_second:g} requests a second: send tracks in batches"
            raise HTTPException(HTTPStatus.TOO_MANY_REQUESTS, detail, {"Retry-After": str(math.ceil(wait_s))})
        if not key.may(role):
            raise ForbiddenError(f"this needs a key with the role {role}; yours has the role {key.role}")
        return key

    return check


def _unauthorized(detail: str) -> HTTPException:
    return HTTPException(HTTPStatus.UNAUTHORIZED, detail, {"WWW-Authenticate": "Bearer"})


READ, SUBMIT, OPERATE = Depends(_holder_of("read")), Depends(_holder_of("submit")), Depends(_holder_of("operate"))
