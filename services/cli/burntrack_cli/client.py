"""The API, as a patient caller sees it. Every request is safe to repeat."""

import os
import time
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any, Self

import httpx

from burntrack.errors import InputError
from burntrack_cli.errors import CommandError
from burntrack_cli.options import DEFAULT_PORT
from burntrack_cli.terminal import tell

# A server that never answered is most likely not running. One that did may be restarting.
FIRST_CONTACT_PATIENCE_S = 5.0
PATIENCE_S = 120.0
PAUSE_S = 0.5
# Reading a large file of element sets fits an orbit to each.
TIMEOUT = httpx.Timeout(600.0, connect=5.0)
PASSING = {
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
}


class Client:
    def __init__(self, url: str, key: str, patience_s: float | None = None) -> None:
        address = _address(url)
        if not (key.isascii() and key.isprintable()):
            raise InputError("BURNTRACK_API_KEY holds characters that no key has")
        self._name = str(address.copy_with(userinfo=b""))
        self._patience_s = patience_s
        self._has_answered = False
        # A proxy named in the environment cannot reach this machine's own ports, and must not see the key.
        local = address.host in ("127.0.0.1", "localhost", "::1")
        headers = {"Authorization": f"Bearer {key}"}
        self._http = httpx.Client(base_url=self._name, headers=headers, timeout=TIMEOUT, trust_env=not local)

    @classmethod
    def from_environment(cls, patience_s: float | None = None) -> Self:
        if not (key := os.environ.get("BURNTRACK_API_KEY", "").strip()):
            raise InputError("set BURNTRACK_API_KEY to a key: `burntrack up` prints one, `burntrack keys` makes more")
        return cls(os.environ.get("BURNTRACK_URL") or f"http://127.0.0.1:{DEFAULT_PORT}", key, patience_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def get(self, path: str, **query: Any) -> Any:
        return self.request("GET", path, params=query)

    def items(self, path: str, **query: Any) -> Iterator[Any]:
        """All pages of a list."""
        page = self.get(path, **query)
        yield from page["items"]
        while page["next"] is not None:
            page = self.get(path, **query, after=page["next"])
            yield from page["items"]

    def request(self, method: str, path: str, **options: Any) -> Any:
        response = self._answer(method, path, **options)
        try:
            return response.json()
        except ValueError:
            raise self._stranger() from None

    def download(self, path: str, **query: Any) -> httpx.Response:
        response = self._answer("GET", path, params=query)
        if "Content-Disposition" not in response.headers:
            raise self._stranger()
        return response

    def _answer(self, method: str, path: str, **options: Any) -> httpx.Response:
        started, told = time.monotonic(), False
        while True:
            try:
                response = self._http.request(method, path, **options)
            except httpx.TransportError as error:
                trouble, pause_s = f"{self._name} cannot be reached ({error or type(error).__name__})", PAUSE_S
            else:
                self._has_answered = True
                if response.status_code not in PASSING:
                    return self._successful(response)
                retry_after = response.headers.get("Retry-After", "")
                trouble, pause_s = self._complaint(response), int(retry_after) if retry_after.isdecimal() else PAUSE_S
            if time.monotonic() + pause_s - started > self._patience():
                advice = (
                    "it is safe to submit again" if self._has_answered else "check BURNTRACK_URL, or run `burntrack up`"
                )
                raise CommandError(f"{trouble}: {advice}")
            if not told:
                tell(f"{trouble}; trying again")
                told = True
            time.sleep(pause_s)

    def _patience(self) -> float:
        if self._patience_s is not None:
            return self._patience_s
        return PATIENCE_S if self._has_answered else FIRST_CONTACT_PATIENCE_S

    def _successful(self, response: httpx.Response) -> httpx.Response:
        if response.status_code == HTTPStatus.UNAUTHORIZED:
            raise InputError(f"{self._name} does not accept the key in BURNTRACK_API_KEY")
        if response.is_client_error:
            raise InputError(self._complaint(response))
        if not response.is_success:
            raise CommandError(self._complaint(response))
        return response

    def _stranger(self) -> CommandError:
        return CommandError(f"{self._name} does not answer as burntrack does: check BURNTRACK_URL")

    def _complaint(self, response: httpx.Response) -> str:
        if response.headers.get("Content-Type", "").startswith("application/problem+json"):
            return str(response.json().get("detail"))
        return f"{self._name} answered {response.status_code} {response.reason_phrase}"


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url.strip())
        if address.scheme in ("http", "https") and address.host:
            return address.copy_with(fragment=None, query=None)
    except httpx.InvalidURL:
        pass
    raise InputError(f"BURNTRACK_URL must look like http://127.0.0.1:{DEFAULT_PORT}")
