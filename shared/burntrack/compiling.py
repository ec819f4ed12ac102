"""The one way to compile a numerical kernel."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile serially (threads do not survive a worker's fork) and cache on disk.

    Sums are never reordered, so a result does not depend on how the compiler vectorised a loop.
    """
    return cast(Callable[Arguments, Result], numba.njit(cache=True, error_model="numpy")(function))


def is_cached(kernel: Any) -> bool:
    """Whether a compiled function is ready in memory, or on disk for this source and version of numba."""
    return bool(kernel.signatures or kernel._cache._cache_file._load_index())
