"""From times marked with an offset to the wall clock of the place."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from crimeclock.arrays import FloatArray
from crimeclock.incidents.options import AS_WRITTEN, FROM_UTC
from crimeclock.incidents.places.world import zone_at
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.values.words import words_of

_QUIET_HOURS = (3, 7)  # nearly everywhere, and for nearly every offence


def says_utc(column: str) -> bool:
    return bool({"utc", "gmt", "zulu"} & set(words_of(column).split()))


@dataclass
class Zone:
    """The place's time zone, looked up only if a file needs it."""

    option: str | None
    lon: float
    lat: float

    @cached_property
    def name(self) -> str:
        if self.option is None or self.option in (AS_WRITTEN, FROM_UTC):
            return zone_at(self.lon, self.lat)
        return self.option

    def wall_clock(self, seconds: FloatArray, offset: FloatArray) -> FloatArray:
        """Seconds since 1970 on the local clock. A time with no offset is local already."""
        if self.option == FROM_UTC:
            offset = np.nan_to_num(offset)
        marked = np.isfinite(seconds + offset)
        if self.option == AS_WRITTEN or not marked.any():
            return seconds
        instants = (seconds - offset)[marked].astype(np.int64).astype("datetime64[s]")
        zoned = pd.DatetimeIndex(instants, tz="UTC").tz_convert(self.name)
        local = seconds.copy()
        local[marked] = zoned.tz_localize(None).to_numpy().astype(np.int64)
        return local

    def explain(
        self, written: FloatArray, local: FloatArray, marked: bool, account: Account
    ) -> None:
        """Say what was done, and whether the daily profile speaks against it."""
        if moved := int(np.sum(written != local)):
            account.note(f"Times were converted to {self.name} ({counted(moved)}).")
            if _is_quieter(written, local):
                account.warn(
                    f"Times were converted from UTC to {self.name}, but they look local already: "
                    "as written they are quietest before dawn, and converted they are not. If "
                    f"so, keep them as written (--timezone {AS_WRITTEN})."
                )
            return
        if marked and self.option == AS_WRITTEN:
            account.note("Times are marked with a zone, and were kept as written.")
        elif not marked and self.option not in (None, AS_WRITTEN, FROM_UTC):
            account.note(
                "Times carry no zone, so they were taken as local. If they are UTC, convert them "
                f"(--timezone {FROM_UTC})."
            )
        solar = written + self.lon / 360 * DAY
        if abs(self.lon) > 40 and _quiet_share(written) > 0.13 and _is_quieter(solar, written):
            account.warn(
                "Times were taken as local, but they look like UTC: the quiet hours do not fall "
                f"before dawn, and would if converted. If so, convert them (--timezone {FROM_UTC})."
            )


def _quiet_share(seconds: FloatArray) -> float:
    hour = seconds % DAY / 3600
    return float(np.mean((hour >= _QUIET_HOURS[0]) & (hour < _QUIET_HOURS[1])))


def _is_quieter(one: FloatArray, other: FloatArray) -> bool:
    """Whether the hours before dawn are emptier on one clock, by much and beyond chance."""
    low, high = _quiet_share(one), _quiet_share(other)
    return low < 0.7 * high and high - low > 3 * np.sqrt((low + high) / len(one))
