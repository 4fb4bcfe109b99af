"""The bytes of a column of text, which answer some questions faster than its values can."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

_FEW = 2000  # values: with fewer, a look at their ends saves nothing


def letters_of(text: Any) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """All the values' bytes, and [values + 1] where each starts among them."""
    if not len(text):
        return np.zeros(0, np.uint8), np.zeros(1, np.int32)
    _, offsets, letters = text.buffers()
    starts = np.frombuffer(offsets, np.int32, len(text) + 1, 4 * text.offset)
    used = np.frombuffer(letters or b"", np.uint8)[starts[0] : starts[-1]]
    return used, starts - starts[0] if starts[0] else starts


def holds(text: Any, letter: str) -> bool:
    """Whether any value has this ASCII letter."""
    return bool((letters_of(text)[0] == ord(letter)).any())


def holds_digits(text: Any) -> bool:
    return bool((letters_of(text)[0] - np.uint8(ord("0")) < 10).any())


def shapes_of(text: Any) -> Any:
    """The values with a 9 for every digit."""
    letters, starts = letters_of(text)
    nines = np.uint8(ord("9")) - letters
    nines *= nines < 10
    nines += letters
    return pa.StringArray.from_buffers(len(text), pa.py_buffer(starts), pa.py_buffer(nines))


def trimmed(column: pa.ChunkedArray) -> Any:
    """One array, without the space around each value."""
    text = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return pc.utf8_trim_whitespace(text) if len(text) < _FEW or _may_be_padded(text) else text


def _may_be_padded(text: Any) -> bool:
    letters, starts = letters_of(text)
    if not len(letters):
        return False
    signed = letters.view(np.int8)  # so that bytes beyond ASCII fall below the space too
    return any(signed.take(ends, mode="clip").min() <= ord(" ") for ends in (starts, starts - 1))
