"""A token bucket for each key."""

import threading
import time
from collections.abc import Callable


class RateLimit:
    def __init__(self, per_second: float, burst: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_second, self._burst, self._clock = per_second, burst, clock
        self._buckets: dict[int, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def wait_s(self, key_id: int) -> float:
        """Zero if a request may go ahead, which then counts. Otherwise the time until one may."""
        with self._lock:
            now = self._clock()
            tokens, since = self._buckets.get(key_id, (self._burst, now))
            tokens = min(self._burst, tokens + (now - since) * self._per_second)
            self._buckets[key_id] = tokens - 1.0 if tokens >= 1.0 else tokens, now
            return max(1.0 - tokens, 0.0) / self._per_second
