"""The numbers in a column of timestamps.

A column has millions of values but few shapes. Each shape is understood once, and the digits are
then gathered from the text's bytes for all rows together.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.incidents.times.patterns import Pattern, pattern_of
from crimeclock.incidents.values.cells import Text, distinct

ABSENT = -1

_LAST_MINGUO_YEAR = 139  # beyond it, three digits are a year with one lost


@dataclass
class Stamps:
    """One entry a value. Where the order is open, `day` and `month` may be each other's."""

    year: IntArray
    month: IntArray
    day: IntArray
    open_order: BoolArray
    hour: IntArray
    minute: IntArray
    second: IntArray
    half: IntArray
    offset: FloatArray  # seconds east of UTC; NaN where none is marked


def read_stamps(text: Text, clock_expected: bool = False) -> Stamps:
    _, offset_buffer, byte_buffer = text.buffers()
    letters = np.frombuffer(byte_buffer or b"", np.uint8)
    starts = np.frombuffer(offset_buffer, np.int32)[text.offset : text.offset + len(text)]
    nines = np.where(letters - np.uint8(ord("0")) < 10, np.uint8(ord("9")), letters)
    found, kind = distinct(
        pa.StringArray.from_buffers(
            len(text), offset_buffer, pa.py_buffer(nines), offset=text.offset
        )
    )
    shapes = found.to_pylist()
    patterns = [pattern_of(shape, clock_expected) or Pattern() for shape in shapes]

    def number(name: str, default: int) -> IntArray:
        spans = [pattern.spans.get(name, (0, 0)) for pattern in patterns]
        widths = np.array([end - start for start, end in spans], np.int8)[kind]
        leads = [len(shape[:at].encode()) for shape, (at, _) in zip(shapes, spans, strict=True)]
        first = starts + np.array(leads, np.int32)[kind]
        value = np.zeros(len(text), np.int32)
        for place in range(widths.max(initial=0)):
            digit = letters.take(first + place, mode="clip") - ord("0")
            value = np.where(place < widths, 10 * value + digit, value)
        return np.where(widths > 0, value, default)

    def constant(name: str) -> IntArray:
        return np.array([getattr(pattern, name) for pattern in patterns], np.int16)[kind]

    named_month, sign = constant("month"), constant("sign")
    offset = 3600 * number("offset_hour", 0) + 60 * number("offset_minute", 0)
    year, before = number("year", ABSENT), constant("years_before")
    return Stamps(
        year=np.where((before > 0) & (year > _LAST_MINGUO_YEAR), ABSENT, year + before),
        month=np.where(named_month > 0, named_month, number("month", ABSENT)),
        day=number("day", ABSENT),
        open_order=constant("open_order") > 0,
        hour=number("hour", ABSENT),
        minute=number("minute", 0),
        second=number("second", 0),
        half=constant("half"),
        offset=np.where(sign != 0, sign * offset, np.nan),
    )
