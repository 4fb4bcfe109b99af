"""Tasks and results as bytes: JSON, with arrays as raw buffers after it. Never pickle."""

import json
import struct
from typing import Any, TypeAlias

import numpy as np

Message: TypeAlias = dict[str, Any]

_LENGTH = struct.Struct("<Q")
_ARRAY = "__array__"


def pack(message: Message) -> bytes:
    buffers: list[bytes] = []

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "biuf":
            raise TypeError(f"A message cannot carry {type(value).__name__}")
        start = sum(map(len, buffers))
        buffers.append(value.tobytes())
        return {_ARRAY: [value.dtype.str, value.shape, start]}

    header = json.dumps(message, default=set_aside).encode()
    return b"".join([_LENGTH.pack(len(header)), header, *buffers])


def unpack(packed: bytes) -> Message:
    body = _LENGTH.size + _LENGTH.unpack_from(packed)[0]

    def restore(item: Message) -> Any:
        if not isinstance(item.get(_ARRAY), list):
            return item
        dtype, shape, start = item[_ARRAY]
        # The copy is aligned and writable, wherever its bytes lay.
        return np.frombuffer(packed, dtype, int(np.prod(shape)), body + start).reshape(shape).copy()

    return json.loads(packed[_LENGTH.size : body], object_hook=restore)
