"""Frozen dataclasses with arrays to bytes and back, exactly: a version byte, then MessagePack."""

import hashlib
from typing import Any, TypeVar

import msgspec
import numpy as np

FORMAT_VERSION = 1
_ARRAY_TYPES = ("<f8", "<i8", "|b1")

Value = TypeVar("Value")


def encode(value: object) -> bytes:
    return bytes([FORMAT_VERSION]) + _ENCODER.encode(value)


def decode(data: bytes, kind: type[Value]) -> Value:
    if data[:1] != bytes([FORMAT_VERSION]):
        raise ValueError(f"stored value has format {data[:1].hex()}, which needs a newer burntrack")
    return msgspec.msgpack.decode(memoryview(data)[1:], type=kind, dec_hook=_unpack)


def fingerprint(*values: object) -> str:
    """A 128-bit name for these values, the same in every process."""
    return hashlib.blake2b(_ENCODER.encode(values), digest_size=16).hexdigest()


def _pack(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.str in _ARRAY_TYPES:
        return value.dtype.str, value.shape, value.tobytes()
    raise TypeError(f"cannot store a {type(value).__name__} ({getattr(value, 'dtype', 'no dtype')})")


def _unpack(_kind: type, packed: Any) -> object:
    dtype, shape, raw = packed
    if dtype not in _ARRAY_TYPES:
        raise ValueError(f"stored array has the unknown type {dtype!r}")
    # A copy is aligned and writable, so compiled kernels see the one array type that they were built for.
    return np.frombuffer(raw, dtype).reshape(shape).copy()


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_pack)
