"""What part of a moment a column could be."""

import re
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.times.clocks import read_clocks, seconds_of
from crimeclock.incidents.times.dates import days_in_order, likeliest_days
from crimeclock.incidents.times.moments import dated_stamps, month_numbers
from crimeclock.incidents.times.ranges import split_ranges
from crimeclock.incidents.times.reading import is_dummy
from crimeclock.incidents.times.spellings import with_year
from crimeclock.incidents.times.stamps import Stamps
from crimeclock.incidents.times.zones import says_utc
from crimeclock.incidents.values import vocabulary as v
from crimeclock.incidents.values.cells import Text

# What a column's name says that it records, from least to most wanted as the incident's time.
ADMINISTRATIVE, END, REPORTED, DISPATCH, UNSAID, START, OCCURRENCE = range(7)

_STAGES = (
    (v.ADMINISTRATIVE, ADMINISTRATIVE),
    (v.END, END),
    (v.REPORTED, REPORTED),
    (v.DISPATCH, DISPATCH),
    (v.OCCURRENCE, OCCURRENCE),
    (v.START, START),
)
_UNIT_ENDING = re.compile(r"(?<=\w)(dttm|dt|tm|datetime|date|time|datum|zeit)\b")
_ENOUGH = 15  # values, to judge their spread
_ALONE = ("day", "dia", "jour", "tag")  # names that may hold a whole date


class Timing(Column):
    """A column, seen as a possible part of a moment."""

    def __init__(self, column: Column) -> None:
        super().__init__(column.name, column.cells)
        self._column, self.is_filled = column, column.is_filled

    @cached_property
    def stage(self) -> int:
        return next((stage for said, stage in _STAGES if self.says(said)), UNSAID)

    @cached_property
    def stem(self) -> str:
        return v.TIME_UNITS.removed_from(_UNIT_ENDING.sub("", self.words))

    @cached_property
    def values(self) -> Text:
        """Of a range, its start."""
        values = self._column.values
        of_clocks = (self.says(v.TIME) or self.says(v.HOUR)) and not self.says(v.DATE)
        if not self._column.has_any_digit or not (of_clocks or ":" in values[0].as_py()):
            return values
        return (split_ranges(values, of_clocks) or [values])[0]

    @cached_property
    def numbers(self) -> FloatArray:
        return self._column.numbers if self.values is self._column.values else super().numbers

    @cached_property
    def stamps(self) -> Stamps:
        return dated_stamps(self.values)[0]

    @cached_property
    def days(self) -> FloatArray:
        return likeliest_days(self.stamps)

    @cached_property
    def has_dates(self) -> bool:
        named = self.says(v.DATE) or self.says(v.TIME) or self.says(v.INSTANT) or self._ends("dt")
        if (self.is_numeric and not named and self.words not in _ALONE) or not self._has_digits:
            return False
        if (self.stamps.year < 0).all():
            return False
        dates = np.isfinite(self.days).sum()
        if dates < len(self.values):  # a mixture of orders is refused later, and by its name
            readings = [days_in_order(self.stamps, order) for order in ("dmy", "mdy", "ymd")]
            dates = np.isfinite(readings).any(axis=0).sum()
        if self.is_numeric:  # many a number can pass for a serial date
            return bool(dates >= max(1, 0.9 * np.count_nonzero(self.numbers)))
        return bool(dates >= len(self.values) / 2)

    @cached_property
    def clock(self) -> FloatArray:
        return seconds_of(self.stamps) if self.has_dates else read_clocks(self.values)[0]

    @cached_property
    def has_moments(self) -> bool:
        return self.has_dates and np.isfinite(self.clock).mean() > 0.2 and not is_dummy(self.clock)

    @cached_property
    def has_clocks(self) -> bool:
        named = self.says(v.TIME) or self.says(v.HOUR) or self._ends("tm")
        if (self.is_numeric and not named) or not self._has_digits or self.says(v.DURATION):
            return False
        if self.has_dates:  # a time on a dummy day
            return named and self.has_moments and np.nanmax(self.days) == np.nanmin(self.days)
        likely = named or self.share(r"\d:\d\d|(?i)\d ?[ap]\.?m") >= 0.5
        return likely and bool(np.isfinite(self.clock).mean() >= 0.5)

    @property
    def has_hours(self) -> bool:
        return self.has_clocks and self.is_between(0, 24) and bool(np.all(self.numbers % 1 == 0))

    @cached_property
    def is_coarse(self) -> bool:
        """Whether the dates only name each row's week or month."""
        if not self.has_dates:
            return False
        steps = np.diff(np.unique(self.days[np.isfinite(self.days)]))
        firsts = np.mean(
            (self.stamps.day == 1) | (self.stamps.open_order & (self.stamps.month == 1))
        )
        return 1 < len(steps) < len(self.days) / 3 and (firsts == 1 or not np.any(steps % 7))

    @cached_property
    def is_batch(self) -> bool:
        """Whether nearly every time falls within two hours, as when a machine stamps the rows."""
        if not self.has_moments or len(clock := self.clock[np.isfinite(self.clock)]) < _ENOUGH:
            return False
        hours = np.bincount((clock // 3600 % 24).astype(int), minlength=24)
        return bool((hours + np.roll(hours, 1)).max() >= 0.9 * len(clock))

    @property
    def has_few_days(self) -> bool:
        return self._busiest_days >= 0.9

    @property
    def ranges_over_days(self) -> bool:
        return self._busiest_days < 0.6 and not self.is_coarse

    @cached_property
    def _busiest_days(self) -> float:
        """The share of the three commonest days; NaN for too few values."""
        counts = np.unique(self.days[np.isfinite(self.days)], return_counts=True)[1]
        return np.sort(counts)[-3:].sum() / counts.sum() if counts.sum() >= _ENOUGH else np.nan

    @cached_property
    def lacks_year(self) -> bool:
        """Whether the values are dates such as "Apr 5" or "04/05 14:30"."""
        named = self.says(v.DATE) or self.says(v.DAY) or self.share(r"\d:\d\d") > 0.5
        if not named or self.has_dates or self.is_numeric or not len(self.values):
            return False
        days = likeliest_days(dated_stamps(with_year(self.values, "2000"))[0])
        return bool(np.isfinite(days).mean() > 0.8)

    def _ends(self, unit: str) -> bool:
        return self.words.endswith(unit) and not self.words.endswith("utm")

    @property
    def is_marked(self) -> bool:
        return says_utc(self.name) or (
            self.has_dates and bool(np.isfinite(self.stamps.offset).any())
        )

    @cached_property
    def _has_digits(self) -> bool:
        """False for most text, such as "800 Block of Main St", which spares parsing it."""
        usual = r"^[\d.,]+$|\d[-/:]\d"  # tried first, as the whole pattern is slow to compile
        other = r"Date\(|^.{0,30}\d.*\d\d$|\d\D{1,12}\d|(?i)\d ?[aph]\.?m?\b"
        return self.has_any_digit and any(self.share(p) >= 0.5 for p in (usual, f"{usual}|{other}"))

    def can_be(self, role: str) -> bool:
        match role:
            case "datetime":
                return self.has_moments
            case "date":
                return self.has_dates
            case "time":
                return self.has_clocks and not self.has_hours
            case "hour":
                return self.has_hours
            case "minute":
                return self.says(v.MINUTE) and not self.says(v.DURATION) and self.is_between(0, 59)
            case "year":
                eras = (1901, 2099), (0, 139), (2500, 2599)
                return self.says(v.YEAR) and any(self.is_between(*era) for era in eras)
            case "month":
                return self.says(v.MONTH) and self._has_months()
            case "day":
                weekday = self.says(v.NOT_DAY_OF_MONTH) or (self.is_between(0, 7) and self._is_long)
                return self.says(v.DAY) and not weekday and self.is_between(1, 31)
        few = not self.is_numeric and self._column.variety <= 12
        return few and self._column.share(r"(?i)^[ap]\.? ?m\.?$") >= 0.9

    @property
    def _is_long(self) -> bool:
        return len(self.values) >= 30 and self.numbers.max() <= 7

    def _has_months(self) -> bool:
        months = month_numbers(self.values)
        return len(months) > 0 and bool(np.mean((months >= 1) & (months <= 12)) >= 0.8)
