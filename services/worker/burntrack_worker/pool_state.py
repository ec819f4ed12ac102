"""Memory that a worker shares with its processes, be they forked or spawned: whether to stop, and what each is doing.

A process that is frozen, or caught in a compiled loop, answers no question, but what it last wrote here can be read.
"""

import mmap
import os
import tempfile
from collections.abc import Callable
from ctypes import Structure, c_bool, c_char, c_int, c_uint64, sizeof
from typing import Any
from uuid import uuid4

from billiard.reduction import DupFd

from burntrack_common.config import ServiceConfig


class Activity(Structure):
    """Written by one process, and read by the watchdog."""

    _fields_ = (("pid", c_int), ("in_task", c_bool), ("changes", c_uint64), ("track_key", c_char * 64))
    pid: int
    in_task: bool
    changes: int
    """Tells one step on a track from the next on the same track."""
    track_key: bytes

    def turn_to(self, track_key: str | None) -> None:
        self.changes += 1
        self.track_key = (track_key or "").encode()


class PoolState:
    def __init__(self, config: ServiceConfig, processes: int, worker_id: str, descriptor: int) -> None:
        self.config, self.worker_id, self._descriptor = config, worker_id, descriptor
        memory = mmap.mmap(descriptor, 0)
        self.activities: list[Activity] = list((Activity * processes).from_buffer(memory))
        self.stopping = c_bool.from_buffer(memory, processes * sizeof(Activity))

    @staticmethod
    def create(config: ServiceConfig, processes: int) -> "PoolState":
        with tempfile.TemporaryFile(buffering=0) as file:
            file.write(bytes(processes * sizeof(Activity) + sizeof(c_bool)))
            return PoolState(config, processes, uuid4().hex[:16], os.dup(file.fileno()))

    def enter(self, index: int) -> Activity:
        """For a new process, by its place in the pool. One that `celery control pool_grow` added goes unwatched."""
        activity = self.activities[index] if index < len(self.activities) else Activity()
        activity.turn_to(None)
        activity.in_task, activity.pid = False, os.getpid()
        return activity

    def __reduce__(self) -> tuple[Callable[..., "PoolState"], tuple[Any, ...]]:
        return _inherited, (self.config, len(self.activities), self.worker_id, DupFd(self._descriptor))


def _inherited(config: ServiceConfig, processes: int, worker_id: str, descriptor: Any) -> PoolState:
    return PoolState(config, processes, worker_id, descriptor.detach())
