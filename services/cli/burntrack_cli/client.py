"""The API, as a patient caller sees it. Every request is safe to repeat."""

import os
import time
from collections.abc import Iterator
from contextlib import closing
from http import HTTPStatus
from pathlib import Path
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
# The status is quick, so a server that hangs is found out soon.
STATUS_TIMEOUT = httpx.Timeout(20.0, connect=5.0)
PASSING = {
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
}


class RefusedError(InputError):
    """The server will not take this request."""

    def __init__(self, reason: str, status: int) -> None:
        super().__init__(reason)
        self.status = status


class KeyRefusedError(InputError):
    """The server will take no request with this key."""


class UnavailableError(CommandError):
    """The server is down or busy, and has been for longer than the caller waits."""

    def __init__(self, trouble: str, advice: str) -> None:
        super().__init__(f"{trouble}: {advice}")
        self.trouble = trouble


class Client:
    def __init__(self, url: str, key: str, patience_s: float | None = None, quiet: bool = False) -> None:
        """A `quiet` client does not say that it is trying again."""
        address = _address(url)
        if not (key.isascii() and key.isprintable()):
            raise InputError("BURNTRACK_API_KEY holds characters that no key has")
        self.url = str(address.copy_with(userinfo=b""))
        self._patience_s, self._quiet = patience_s, quiet
        self._has_answered = False
        # A proxy named in the environment cannot reach this machine's own ports, and must not see the key.
        local = address.host in ("127.0.0.1", "localhost", "::1")
        headers = {"Authorization": f"Bearer {key}"}
        self._http = httpx.Client(base_url=self.url, headers=headers, timeout=TIMEOUT, trust_env=not local)

    @classmethod
    def from_environment(cls, patience_s: float | None = None, quiet: bool = False) -> Self:
        if not (key := os.environ.get("BURNTRACK_API_KEY", "").strip()):
            raise InputError("set BURNTRACK_API_KEY to a key: `burntrack up` prints one, `burntrack keys` makes more")
        return cls(os.environ.get("BURNTRACK_URL") or f"http://127.0.0.1:{DEFAULT_PORT}", key, patience_s, quiet)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def get(self, path: str, **query: Any) -> Any:
        return self.request("GET", path, params=query)

    def status(self) -> Any:
        return self.request("GET", "/v1/status", timeout=STATUS_TIMEOUT)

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

    def download_to(self, file: Path, path: str, **query: Any) -> httpx.Headers:
        """For what may be too large for memory."""
        with closing(self._answer("GET", path, stream=True, params=query)) as response, file.open("wb") as written:
            if "Content-Disposition" not in response.headers:
                raise self._stranger()
            try:
                written.writelines(response.iter_bytes())
            except httpx.RequestError:
                raise CommandError(f"{self.url} broke off within the file: ask again") from None
        return response.headers

    def _answer(self, method: str, path: str, stream: bool = False, **options: Any) -> httpx.Response:
        started, told = time.monotonic(), self._quiet
        while True:
            try:
                response = self._http.send(self._http.build_request(method, path, **options), stream=stream)
                if not response.is_success:
                    response.read()
            except httpx.TransportError as error:
                trouble, pause_s = f"{self.url} cannot be reached ({error or type(error).__name__})", PAUSE_S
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
                raise UnavailableError(trouble, advice)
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
            raise KeyRefusedError(f"{self.url} does not accept the key in BURNTRACK_API_KEY")
        if response.is_client_error:
            raise RefusedError(self._complaint(response), response.status_code)
        if not response.is_success:
            raise CommandError(self._complaint(response))
        return response

    def _stranger(self) -> CommandError:
        return CommandError(f"{self.url} does not answer as burntrack does: check BURNTRACK_URL")

    def _complaint(self, response: httpx.Response) -> str:
        if response.headers.get("Content-Type", "").startswith("application/problem+json"):
            return str(response.json().get("detail"))
        return f"{self.url} answered {response.status_code} {response.reason_phrase}"


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url.strip())
        if address.scheme in ("http", "https") and address.host:
            return address.copy_with(fragment=None, query=None)
    except httpx.InvalidURL:
        pass
    raise InputError(f"BURNTRACK_URL must look like http://127.0.0.1:{DEFAULT_PORT}")
