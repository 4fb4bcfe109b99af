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


def as_foretold(
    weeks: pd.DataFrame, kept: Mapping[date, Foretold], district: str | None = None
) -> pd.DataFrame:
    """A table of `weeks`, with what was shown at the time in place of what is worked out now."""
    rows = weeks.to_dict("records")
    for row in rows:
        week = None if row["future"] else kept.get(row["from"])
        if shown := week and week.within(district):
            row.update(shown._asdict())
            # That forecast was of all the week's reports, and some may not be in yet.
            row["incomplete"] |= row["recorded"] < shown.low and row["to_come"] > 0.5
    return pd.DataFrame(rows)
