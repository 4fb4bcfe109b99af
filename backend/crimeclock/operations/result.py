"""The figures of an evaluation."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy import special
from shapely.geometry.base import BaseGeometry

from crimeclock.city.query import Query
from crimeclock.operations.method import TAIL, Anyway, Count

Verdict: TypeAlias = Literal["fell", "rose", "no clear change"]
Stage: TypeAlias = Literal["planned", "provisional", "final"]

POWER = 0.8  # a fall "could be seen" if it would be found this often
_MORE_WEEKS = (2, 4, 8, 12, 26, 52)
_WORTH_WAITING = 0.8  # of the fall that can be seen already


@dataclass(frozen=True)
class Tally:
    """An area's count beside what it would have been anyway, with a 90% range."""

    query: Query  # the incidents that `observed` counts
    observed: int
    earlier: Query  # as many days, just before
    before: int
    anyway: Count
    tail: float = TAIL  # the chance below which a count is called a fall, or a rise

    @cached_property
    def outline(self) -> BaseGeometry:
        assert self.query.area is not None
        return self.query.area.geometry

    @property
    def expected(self) -> float:
        return float(self.anyway.mean)

    @property
    def low(self) -> int:
        return int(self.anyway.quantile(TAIL))

    @property
    def high(self) -> int:
        return int(self.anyway.quantile(1 - TAIL))

    @property
    def verdict(self) -> Verdict:
        if self.anyway.at_most(self.observed) < self.tail:
            return "fell"
        rose = 1 - self.anyway.at_most(self.observed - 1) < self.tail
        return "rose" if rose else "no clear change"

    @property
    def prevented(self) -> tuple[float, int, int]:
        """With its range. Below zero, there were more than expected."""
        return self.expected - self.observed, self.low - self.observed, self.high - self.observed

    @property
    def change(self) -> tuple[float, float | None, float | None]:
        """As a share of the count anyway, with its range. None is a change from no incidents."""
        low, high = (self.observed / end - 1 if end else None for end in (self.high, self.low))
        return self.observed / self.expected - 1, low, high

    def summary(self, begun: bool) -> dict[str, Any]:
        anyway = {"expected": round(self.expected, 2), "low": self.low, "high": self.high}
        change = [None if share is None else round(share, 4) for share in self.change]
        seen = {
            "observed": self.observed,
            "verdict": self.verdict,
            "prevented": round(self.prevented[0], 2),
            **dict(zip(("change", "change_low", "change_high"), change, strict=True)),
            "before": self.before,
        }
        return anyway | (seen if begun else dict.fromkeys(seen))


@dataclass(frozen=True, eq=False)
class Figures:
    """An operation from `first` to `last`, read up to `area.query.last`."""

    first: date
    last: date
    stage: Stage
    area: Tally
    ring: Tally | None
    both: Tally | None
    ring_metres: float
    method: Anyway  # for the area
    elsewhere: float  # incidents beyond the ring: recorded, or expected if it is only planned
    elsewhere_before: int
    days: int  # that `elsewhere` covers
    days_before: int  # that the counts before cover
    weeks: pd.DataFrame  # from, to, phase, recorded, expected, low, high
    sensitive: bool
    one_address: bool  # or two: all that lies behind the area's count
    simulated: bool
    notes: tuple[str, ...]

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def verdict(self) -> Verdict | None:
        return None if self.stage == "planned" else self.area.verdict

    @property
    def moved(self) -> bool:
        return self.verdict == "fell" and self.ring is not None and self.ring.verdict == "rose"

    @cached_property
    def visible_fall(self) -> float | None:
        """The least fall that the whole operation would show. None if not even one to nothing."""
        return self._visible_in(self.days if self.stage == "final" else self.length)

    @cached_property
    def with_more_weeks(self) -> tuple[int, float] | None:
        """How many more weeks would show a clearly smaller fall, and that fall."""
        for weeks in _MORE_WEEKS:
            fall = self._visible_in(self.length + 7 * weeks)
            if fall is not None and fall <= _WORTH_WAITING * (self.visible_fall or 1):
                return weeks, fall
        return None

    @property
    def before_and_after(self) -> float | None:
        """The change in incidents a day."""
        if self.stage == "planned" or not self.area.before:
            return None
        return self.area.observed / self.days / (self.area.before / self.days_before) - 1

    def _visible_in(self, days: int) -> float | None:
        elsewhere, falls = self.elsewhere * days / self.days, np.arange(1, 100) / 100
        low = self.method.count(elsewhere).quantile(TAIL)
        found = self.method.count(elsewhere, 1 - falls).at_most(low - 1) >= POWER
        return float(falls[found.argmax()]) if found.any() else None


def early_tail(share_read: float) -> float:
    """O'Brien and Fleming's bound: all early readings together err at most `TAIL` of the time."""
    return float(special.ndtr(special.ndtri(TAIL / 2) / np.sqrt(share_read)))
