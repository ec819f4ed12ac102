"""Commit, then wake a worker."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import BackgroundTasks, Depends, Request

from burntrack.store.changes import Change, changing
from burntrack_web.service import Served


class Writer:
    def __init__(self, service: Served, request: Request, afterwards: BackgroundTasks) -> None:
        self.service, self._request, self._afterwards = service, request, afterwards

    @contextmanager
    def change(self) -> Iterator[Change]:
        with changing(self.service.engine, self._request.state.key_id) as change:
            yield change
        if change.needs_wake and self.service.broker:
            # After the answer has gone out, so that a slow broker delays no submitter.
            self._afterwards.add_task(self.service.broker.wake)


Writing = Annotated[Writer, Depends()]
