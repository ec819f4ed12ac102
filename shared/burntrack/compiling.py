"""The one way to compile a numerical kernel, and its parts."""

import re
from collections.abc import Callable
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core.runtime import rtsys

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LIBRARY = Path(__file__).parent
_PHYSICS = "burntrack.astro.", "burntrack.reference."
_IMPORT = re.compile(rb"^from (burntrack[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_KERNELS: list[Any] = []


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile serially (threads do not survive a worker's fork) and cache on disk.

    Sums are never reordered, nor fused with products: either makes the last bit depend on how a loop was vectorised.
    """
    kernel = numba.njit(cache=True, **_OPTIONS)(function)
    # numba looks only at a kernel's own file, and would keep one whose callee or constant has changed in another.
    kernel._cache._cache_file._source_stamp = _source_digest(function.__module__)
    kernel._cache.load_overload = partial(_load, kernel._cache)
    _KERNELS.append(kernel)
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


def uncached_kernels() -> list[str]:
    """The imported kernels that are neither in memory, nor on disk for this source and version of numba."""
    return [each.__name__ for each in _KERNELS if not (each.signatures or each._cache._cache_file._load_index())]


def _load(kernel_cache: Any, signature: Any, context: Any) -> Any:
    """numba would first import all that it needs for compiling, which takes a third of a second."""
    rtsys.initialize(context)
    return kernel_cache._load_overload(signature, context)


@cache
def _source_digest(module: str) -> str:
    """Of a module, and of all that its kernels can take code or constants from: the physics and other kernels."""
    reached, waiting = {module}, [module]
    while waiting:
        found = _kernel_imports(waiting.pop()) - reached
        reached |= found
        waiting += found
    return sha256(b"".join(map(_source, sorted(reached)))).hexdigest()


@cache
def _kernel_imports(module: str) -> frozenset[str]:
    imported = set()
    for package, names in _IMPORT.findall(_source(module)):
        # `from package import name` may import a module.
        imported |= {package.decode(), *(f"{package.decode()}.{name.decode()}" for name in re.findall(rb"\w+", names))}
    return frozenset(
        name
        for name in imported
        if name == __name__ or (name.startswith(_PHYSICS) and _source(name)) or __name__.encode() in _source(name)
    )


@cache
def _source(module: str) -> bytes:
    """Empty if the library has no module of that name."""
    path = _LIBRARY.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""
