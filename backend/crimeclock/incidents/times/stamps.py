"""The numbers in a column of timestamps.

A column has millions of values but few shapes. Each shape is understood once, and the digits are
then gathered from the text's bytes for all rows together.
"""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.incidents.times.patterns import Pattern, pattern_of
from crimeclock.incidents.values.cells import Text, distinct
from crimeclock.incidents.values.letters import letters_of, shapes_of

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
    letters, starts = letters_of(text)
    found, kind = distinct(shapes_of(text))
    shapes = found.to_pylist()
    patterns = [pattern_of(shape, clock_expected) or Pattern() for shape in shapes]

    starts = starts[:-1].astype(np.intp)

    def by_row(by_shape: list[int]) -> IntArray:
        """A single number where all shapes agree, as in most columns."""
        numbers = np.array(by_shape, np.int32)
        return numbers[:1] if len(set(by_shape)) == 1 else numbers.take(kind)

    def number(name: str, default: int) -> IntArray:
        spans = [pattern.spans.get(name) for pattern in patterns]
        if not any(spans):
            return np.full(len(text), default, np.int32)
        widths = by_row([span[1] - span[0] if span else 0 for span in spans])
        leads = zip(shapes, spans, strict=True)
        first = starts + by_row([len(s[: span[0]].encode()) if span else 0 for s, span in leads])
        value, least = np.zeros(len(text), np.int32), widths.min()
        for place in range(widths.max()):
            more = 10 * value + (letters[place:].take(first, mode="clip") - ord("0"))
            value = more if place < least else np.where(place < widths, more, value)
        return value if least else np.where(widths > 0, value, default)

    def constant(name: str) -> IntArray:
        return np.array([getattr(pattern, name) for pattern in patterns], np.int16).take(kind)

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
