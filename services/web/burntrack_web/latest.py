"""The latest result of a check that may be slow."""

import math
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

Result = TypeVar("Result")


class Latest(Generic[Result]):
    """One caller at a time runs the check. The others get the result before it, so no queue forms behind it."""

    def __init__(self, check: Callable[[], Result], assumed: Result, max_age_s: float) -> None:
        self.result = assumed
        self._check, self._max_age_s = check, max_age_s
        self._due_at = -math.inf
        self._checking = threading.Lock()

    def __call__(self) -> Result:
        if time.monotonic() >= self._due_at and self._checking.acquire(blocking=False):
            try:
                self.note(self._check())
            finally:
                self._checking.release()
        return self.result

    def note(self, result: Result) -> None:
        self.result, self._due_at = result, time.monotonic() + self._max_age_s
