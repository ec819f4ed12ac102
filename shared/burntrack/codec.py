"""Frozen dataclasses with arrays to bytes and back, exactly: a version byte, then MessagePack.

A value is stored by its fields' names, not by its class's. So a class may move or be renamed, and may gain a field that
has a default. A field that is renamed or dropped needs a new `FORMAT_VERSION` and an entry in `_RENAMED_IN`.

What goes to disk is `compressed` as well, by Zstandard. That about halves it, since most of it is symmetric matrices.
"""

import hashlib
import threading
from collections.abc import Callable, Container
from functools import cache
from typing import Any, TypeVar

import msgspec
import numpy as np
import zstandard
from msgspec import inspect

FORMAT_VERSION = 2
# For each version, the former names of fields and their new ones; None for a field that was dropped. Steps, checkpoints
# and tasks' results are not listed, since no engine version reads those of another.
_RENAMED_IN: dict[int, dict[str, str | None]] = {
    2: {"cloud": "mixture", "coast": "time_update", "arrival": "prior_mean"},
}
_ARRAY_TYPES: dict[str, np.dtype[Any]] = {name: np.dtype(name) for name in ("<f8", "<i8", "|b1")}
_TYPE_NAMES = {dtype: name for name, dtype in _ARRAY_TYPES.items()}
# Higher levels gain a hundredth on floats, for several times the work.
_ZSTANDARD_LEVEL = 1

Value = TypeVar("Value")


class _Zstandard(threading.local):
    """Setting these up takes longer than a small value does, and threads cannot share them."""

    def __init__(self) -> None:
        self.compressor = zstandard.ZstdCompressor(_ZSTANDARD_LEVEL)
        self.decompressor = zstandard.ZstdDecompressor()


_ZSTANDARD = _Zstandard()


def encode(value: object) -> bytes:
    return bytes([FORMAT_VERSION]) + _ENCODER.encode(value)


def compressed(encoded: bytes) -> bytes:
    return _ZSTANDARD.compressor.compress(encoded)


def expanded(data: bytes) -> bytes:
    """What `encode` gave, whether it has been compressed since or not."""
    return _ZSTANDARD.decompressor.decompress(data) if data[:4] == zstandard.FRAME_HEADER else data


def decode(data: bytes, kind: type[Value]) -> Value:
    data = expanded(data)
    version, body = int.from_bytes(data[:1]), memoryview(data)[1:]
    if version == FORMAT_VERSION:
        return msgspec.msgpack.decode(body, type=kind, dec_hook=_unpack)
    if not 0 < version < FORMAT_VERSION:
        raise ValueError(f"stored value has format {data[:1].hex()}, which needs a newer burntrack")
    renamed = _with_current_names(msgspec.msgpack.decode(body), _layout(kind), version)
    return msgspec.convert(renamed, kind, dec_hook=_unpack)


def fingerprint(*values: object) -> str:
    """A 128-bit name for these values, the same in every process."""
    return hashlib.blake2b(_ENCODER.encode(values), digest_size=16).hexdigest()


_layout: Callable[[Any], inspect.Type] = cache(inspect.type_info)


def _with_current_names(stored: Any, layout: inspect.Type, version: int) -> Any:
    """Led by the type, since the keys of a mapping are users' ids and must stay as they are."""
    match layout:
        case _ if stored is None:
            return None
        case inspect.UnionType():
            for option in layout.types:
                stored = _with_current_names(stored, option, version)
        case inspect.DataclassType() | inspect.StructType() if isinstance(stored, dict):
            fields = {field.name: field.type for field in layout.fields}
            names = {old: _current_name(old, fields, version, layout.cls) for old in stored}
            return {new: _with_current_names(stored[old], fields[new], version) for old, new in names.items() if new}
        case inspect.DictType():
            return {key: _with_current_names(each, layout.value_type, version) for key, each in stored.items()}
        case inspect.ListType() | inspect.VarTupleType():
            return [_with_current_names(each, layout.item_type, version) for each in stored]
        case inspect.TupleType():
            return [_with_current_names(*pair, version) for pair in zip(stored, layout.item_types, strict=True)]
    return stored


def _current_name(stored: str, fields: Container[str], version: int, owner: type) -> str | None:
    """Left to itself the decoder would pass over an unknown field, and its value would come back as a default."""
    name: str | None = stored
    for later in range(version + 1, FORMAT_VERSION + 1):
        if name is not None and name not in fields:
            name = _RENAMED_IN[later].get(name, name)
    if name is not None and name not in fields:
        raise ValueError(f"a stored {owner.__name__} has the field {stored!r}, which this release cannot place")
    return name


def _pack(value: object) -> object:
    if isinstance(value, np.ndarray) and (name := _TYPE_NAMES.get(value.dtype)):
        return name, value.shape, value.tobytes()
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"cannot store a {type(value).__name__} ({getattr(value, 'dtype', 'no dtype')})")


def _unpack(_kind: type, packed: Any) -> object:
    dtype, shape, raw = packed
    if dtype not in _ARRAY_TYPES:
        raise ValueError(f"stored array has the unknown type {dtype!r}")
    # A copy is aligned and writable, so compiled kernels see the one array type that they were built for.
    return np.ndarray(shape, _ARRAY_TYPES[dtype], raw).copy()


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_pack)
