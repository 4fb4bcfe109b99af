"""What was forecast for a week, kept so that "expected beforehand" is what was really shown."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple, Self

import pandas as pd

from crimeclock.answers.forecast import Forecast


class Range(NamedTuple):
    expected: float
    low: int  # 90%
    high: int


class Foretold(NamedTuple):
    city: Range
    districts: dict[str, Range]

    @classmethod
    def of(cls, week: Forecast) -> Self:
        return cls(
            Range(float(week.expected), int(week.low), int(week.high)),
            {x.name: Range(float(x.expected), int(x.low), int(x.high)) for x in week.districts},
        )

    def within(self, district: str | None) -> Range | None:
        return self.districts.get(district) if district else self.city


def as_foretold(weeks: pd.DataFrame, kept: Mapping[date, Foretold]) -> pd.DataFrame:
    """A table of `weeks`, with what was shown at the time in place of what is worked out now."""
    weeks = weeks.copy()
    for row, first in weeks.loc[~weeks["future"], "from"].items():
        if first in kept:
            weeks.loc[row, list(Range._fields)] = kept[first].city
            # That forecast was of all the week's reports, and some may not be in yet.
            weeks.loc[row, "incomplete"] |= bool(
                weeks.loc[row, "recorded"] < kept[first].city.low
                and weeks.loc[row, "to_come"] > 0.5
            )
    return weeks
