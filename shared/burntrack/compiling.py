"""The one way to compile a numerical kernel, and its parts."""

from collections.abc import Callable
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core.runtime import rtsys

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_WITH_KERNELS = ("tracking", "association")
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile serially (threads do not survive a worker's fork) and cache on disk.

    Sums are never reordered, nor fused with products: either makes the last bit depend on how a loop was vectorised.
    """
    kernel = numba.njit(cache=True, **_OPTIONS)(function)
    # numba looks only at a kernel's own file, and would keep one whose callee or constant has changed in another.
    kernel._cache._cache_file._source_stamp = _source_digest()
    kernel._cache.load_overload = partial(_load, kernel._cache)
    return cast(Callable[Arguments, Result], kernel)


def inner(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A part of kernels, which Python cannot call. It may make no array, and so is spared counting references."""
    part = numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)
    # numba would compile it anew for each constant that it is given, which LLVM folds in any case.
    for_types = part.get_call_template
    part.get_call_template = lambda kinds, named: for_types(tuple(map(numba.types.unliteral, kinds)), named)
    return cast(Callable[Arguments, Result], part)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A part that takes a kernel as an argument. Only if it is written into its callers can they be cached."""
    return cast(Callable[Arguments, Result], numba.njit(inline="always", **_OPTIONS)(function))


def is_cached(kernel: Any) -> bool:
    """Whether a compiled function is ready in memory, or on disk for this source and version of numba."""
    return bool(kernel.signatures or kernel._cache._cache_file._load_index())


def _load(kernel_cache: Any, signature: Any, context: Any) -> Any:
    """numba would first import all that it needs for compiling, which takes a third of a second."""
    rtsys.initialize(context)
    return kernel_cache._load_overload(signature, context)


@cache
def _source_digest() -> str:
    """Of these options, the physics, and of every other module that holds a kernel."""
    library = Path(__file__).parent
    physics = [Path(__file__), *sorted((library / "astro").glob("*.py"))]
    others = (path.read_bytes() for part in _WITH_KERNELS for path in sorted((library / part).rglob("*.py")))
    sources = [*map(Path.read_bytes, physics), *(source for source in others if b"burntrack.compiling" in source)]
    return sha256(b"".join(sources)).hexdigest()
