"""A cache that is bounded in bytes."""

from collections import OrderedDict
from typing import Generic, TypeVar

Value = TypeVar("Value")


class ByteCache(Generic[Value]):
    """Forgets what was used longest ago."""

    def __init__(self, most_bytes: int) -> None:
        self._entries: OrderedDict[str, tuple[Value, int]] = OrderedDict()
        self._most_bytes = self._free_bytes = most_bytes
        self._scope: object = None

    def use_for(self, scope: object) -> None:
        """Forgets everything if it was used for another scope until now."""
        if scope != self._scope:
            self._entries, self._free_bytes, self._scope = OrderedDict(), self._most_bytes, scope

    def get(self, key: str) -> Value | None:
        if key not in self._entries:
            return None
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def put(self, key: str, value: Value, size_bytes: int) -> None:
        if key in self._entries:
            self._free_bytes += self._entries.pop(key)[1]
        self._entries[key] = value, size_bytes
        self._free_bytes -= size_bytes
        while self._free_bytes < 0:
            self._free_bytes += self._entries.popitem(last=False)[1][1]
