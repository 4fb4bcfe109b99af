"""From times marked with an offset to the wall clock of the place."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.options import AS_WRITTEN, FROM_UTC
from crimeclock.incidents.places.world import zone_at
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.reporting.report import Alternative
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.times.zone_evidence import (
    Evidence,
    has_odd_heap,
    may_lack_summer_time,
    weigh,
)
from crimeclock.incidents.values.words import words_of

_WEIGHED_ROWS = 10_000
_NEAR_DEGREES = 37.5  # of Greenwich: too near for the daily profile to show a wrong zone


@dataclass
class Signs:
    """What else in the file bears on its clock."""

    lon: FloatArray
    by_night: bool  # its incidents are of a kind that peaks at midnight
    plain_clock: bool = False  # a column with no zone repeats the times that are marked with one
    forced_utc: bool = False  # the format marks every time as UTC, whatever it is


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
        return self._named or zone_at(self.lon, self.lat)

    @property
    def _named(self) -> str | None:
        return None if self.option in (AS_WRITTEN, FROM_UTC) else self.option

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

    def settle(
        self, written: FloatArray, offset: FloatArray, signs: Signs, account: Account
    ) -> FloatArray:
        """The local times. Where the times themselves speak against their marks, say so."""
        local, kept = self.wall_clock(written, offset), account.kept
        marked = bool(np.isfinite(offset).any())
        converted = bool(np.any((written != local) & kept))
        other = replace(self, option=AS_WRITTEN if converted else self.name if marked else FROM_UTC)
        evidence = self._evidence(other, written, offset, signs, kept)
        if converted:
            evidence = replace(evidence, plain_clock=signs.plain_clock, forced=signs.forced_utc)
        chosen = self.option is not None and (marked or not self._named)
        if evidence.is_decisive or (evidence.raises_doubt and not chosen):
            present = (self.option or self.name) if converted else AS_WRITTEN
            if switched := self.option is None and evidence.is_decisive:
                self.option, other.option = other.option, present
                local, present = self.wall_clock(written, offset), str(self.option)
                account.settled["timezone"] = present
            hours = other.wall_clock(written[kept], offset[kept]) % DAY // 3600
            alternative = Alternative(
                text=self._doubt(converted, switched, evidence, str(other.option)),
                action="Keep as written" if other.option == AS_WRITTEN else "Convert from UTC",
                timezone=other.option,
                timezone_now=present,
                by_hour=tuple(np.bincount(hours.astype(int), minlength=24).tolist()),
            )
            account.offer(alternative, in_doubt=True)
        self._note(int(np.sum((written != local) & kept)), marked, account)
        return local

    def _evidence(
        self, other: "Zone", written: FloatArray, offset: FloatArray, signs: Signs, kept: BoolArray
    ) -> Evidence:
        rows = np.flatnonzero(kept)
        rows = rows[:: 1 + len(rows) // _WEIGHED_ROWS]
        # The rows of one incident are one piece of evidence.
        rows = rows[~pd.Index(written[rows] + signs.lon[rows] % 1 / 2).duplicated()]
        written, offset = written[rows], offset[rows]
        present = self.wall_clock(written, offset)
        if other.option == FROM_UTC:  # the map of zones is slow to load, and seldom needed
            by_sun = weigh(present, present + round(self.lon / 15) * 3600, signs.by_night)
            suspect = max(by_sun.weekend, by_sun.profile) >= 1 or has_odd_heap(present)
            if not (suspect or (abs(self.lon) < _NEAR_DEGREES and may_lack_summer_time(present))):
                return Evidence(0, 0, 0)
        return weigh(present, other.wall_clock(written, offset), signs.by_night)

    def _doubt(self, converted: bool, switched: bool, evidence: Evidence, option: str) -> str:
        remedy = "keep them as written" if option == AS_WRITTEN else "convert them"
        if converted:
            done = "were kept as written" if switched else f"were converted to {self.name}"
            seen = "Times are marked with a zone, but they look local already. As written"
        else:
            done = f"were converted to {self.name}" if switched else "were taken as local"
            seen = "Times look like UTC, not local time. Converted"
        if switched:
            done = f"{done} (--timezone {self.option})"
        return (
            f"{seen}, {evidence.reasons}. They {done}; if that is wrong, {remedy} "
            f"(--timezone {option})."
        )

    def _note(self, moved: int, marked: bool, account: Account) -> None:
        if moved:
            account.note(f"Times were converted to {self.name} ({counted(moved)}).")
        elif marked and self.option == AS_WRITTEN:
            account.note("Times are marked with a zone, and were kept as written.")
        elif not marked and self._named:
            account.note(
                "Times carry no zone, so they were taken as local. If they are UTC, convert them "
                f"(--timezone {FROM_UTC})."
            )
