"""What a recorded figure counts."""

from dataclasses import dataclass, field
from datetime import date

from crimeclock.city.areas import Area
from crimeclock.crime_type import CrimeType
from crimeclock.days import Span


@dataclass(frozen=True)
class Query:
    """A crime type, in an area, on some dates, at some hours. What is left out does not narrow it.

    Dates are inclusive, and run from midnight. Weekdays and hours are a shift, as in
    `Clock.window`: Friday from 22 to 3 runs on into Saturday.
    """

    kind: CrimeType = field(default_factory=CrimeType)
    area: Area | None = None
    first: date | None = None
    last: date | None = None
    gaps: tuple[Span, ...] = ()  # days to leave out
    weekdays: tuple[int, ...] = ()
    hours: tuple[float, float] | None = None
    day_start: float = 2  # the hour at which a weekday begins
    merge_repeats: bool = True  # an incident counts once, however many rows it has

    def __post_init__(self) -> None:
        hours = (*(self.hours or ()), self.day_start)
        if not (all(0 <= hour <= 24 for hour in hours) and set(self.weekdays) <= set(range(7))):
            raise ValueError("Hours are from 0 to 24, and weekdays from 0 (Monday) to 6.")
