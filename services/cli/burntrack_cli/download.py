"""A client for the routes that answer with a file."""

from typing import Any

import httpx

from burntrack_cli.client import Client


class FileClient(Client):
    """Gives the response itself for a file, and anything else as `Client` does."""

    def _content(self, response: httpx.Response) -> Any:
        is_file = response.is_success and "Content-Disposition" in response.headers
        return response if is_file else super()._content(response)
