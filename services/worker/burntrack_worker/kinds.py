"""Tasks, jobs and their results as bytes. Only burntrack's own dataclasses can be named, and nothing is pickled."""

from dataclasses import dataclass, is_dataclass
from functools import cache
from importlib import import_module
from typing import Any, get_type_hints

from burntrack.codec import decode, encode

_LIBRARY = "burntrack."


@dataclass(frozen=True)
class Packed:
    """A task or a job."""

    kind: str
    value: bytes


def kind_of(work: object) -> str:
    return f"{type(work).__module__}:{type(work).__qualname__}"


def pack(work: object) -> Packed:
    return Packed(kind_of(work), encode(work))


def unpack(packed: Packed) -> Any:
    return decode(packed.value, _class_named(packed.kind))


def decode_result(work: object, data: bytes) -> Any:
    return decode(data, _result_type(kind_of(work)))


@cache
def _class_named(kind: str) -> Any:
    module, _, name = kind.partition(":")
    found = getattr(import_module(module), name, None) if module.startswith(_LIBRARY) else None
    is_ours = isinstance(found, type) and found.__module__ == module
    if not (is_ours and is_dataclass(found) and hasattr(found, "run")):
        raise TypeError(f"{kind} is no task or job of burntrack")
    return found


@cache
def _result_type(kind: str) -> Any:
    return get_type_hints(_class_named(kind).run)["return"]
