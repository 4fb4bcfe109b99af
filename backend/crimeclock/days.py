"""Runs of whole days: a period, and the gaps in it that no file covers."""

from collections.abc import Iterable
from datetime import date
from typing import TypeAlias

import numpy as np

from crimeclock.arrays import BoolArray

Span: TypeAlias = tuple[date, date]  # the first and the last day


def covered_days(period: Span, gaps: Iterable[Span] = ()) -> BoolArray:
    """[D]: whether each day of the period is outside every gap."""
    first, last = period
    covered = np.ones(max((last - first).days + 1, 0), bool)
    for start, end in gaps_within(period, gaps):
        covered[(start - first).days : (end - first).days + 1] = False
    return covered


def gaps_within(period: Span, gaps: Iterable[Span]) -> tuple[Span, ...]:
    cut = ((max(start, period[0]), min(end, period[1])) for start, end in gaps)
    return tuple((start, end) for start, end in cut if start <= end)


def span_texts(span: Span) -> list[str]:
    return [day.isoformat() for day in span]


def read_span(texts: Iterable[str]) -> Span:
    first, last = map(date.fromisoformat, texts)
    return first, last
