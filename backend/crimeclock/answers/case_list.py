"""The incidents behind a recorded figure, as an analyst reads them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from crimeclock.city.areas import Circle
from crimeclock.city.city import City
from crimeclock.city.query import Query
from crimeclock.days import gaps_within, hour_label, shift_in_words
from crimeclock.incidents.incidents import CASE, CODED
from crimeclock.results.exports.spreadsheet import csv_bytes, xlsx_bytes
from crimeclock.results.notes import SIMULATED, recorded_note
from crimeclock.units import METRIC, units_at

HEADINGS = {
    "id": "Case number",
    "time": "Date and time",
    "until": "Until",
    "category": "Offence",
    "place": "Place",
    "district": "District",
    "lon": "Longitude",
    "lat": "Latitude",
}
_KEYS = ("id", "time", "category", "place", "district", "lon", "lat")


@dataclass(frozen=True, eq=False)
class CaseList:
    city: City
    query: Query

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The city's, the earliest first."""
        return self.city.cases(self.query).sort_values("time", kind="stable")

    @cached_property
    def table(self) -> pd.DataFrame:
        """The columns of `HEADINGS` that the data set has, then its stored ones by their CODED
        names. A case with no time of day has only its date."""
        rows, incidents = self.rows, self.city.incidents
        timed = rows["timed"].to_numpy() if "timed" in rows else np.ones(len(rows), bool)
        columns = {"id": rows[CASE]} if incidents.has_cases else {}
        columns["time"] = _written(rows["time"], timed)
        if incidents.has_windows:
            ends = rows["time"] + pd.to_timedelta(rows["window"].clip(lower=0), "s")
            columns["until"] = _written(ends, timed).where(rows["window"] > 0, "")
        columns |= {"category": rows["category"], "place": rows["place"]}
        columns |= {"district": self._districts(), "lon": rows["lon"], "lat": rows["lat"]}
        columns |= {name: rows[name] for name in rows if name.startswith(CODED)}
        table = pd.DataFrame(columns).reset_index(drop=True)
        texts = table.columns.difference(["lon", "lat"])
        return table.assign(**{name: table[name].astype("str").fillna("") for name in texts})

    def _districts(self) -> pd.Series:
        names = self.rows["district"].astype("str")
        if self.city.drawn:
            names = pd.Series("", names.index, "str")
            for district in self.city.drawn:
                names[district.holds(self.rows)] = district.name
        return names

    def headed(self, table: pd.DataFrame | None = None) -> pd.DataFrame:
        """The table, or some of it, under headings for people. No two are alike."""
        own = {name: name.removeprefix(CODED) for name in self.table if name.startswith(CODED)}
        own = {key: f"{x} (file)" if x in HEADINGS.values() else x for key, x in own.items()}
        return (self.table if table is None else table).rename(columns=HEADINGS | own)

    @property
    def title(self) -> str:
        return self.query.kind.crime_type

    @property
    def covers(self) -> str:
        """Its place, dates and hours in words."""
        query, (first, last) = self.query, self.city.incidents.period
        span = (
            query.first or min([first, *self._days[:1]]),
            query.last or max([last, *self._days[-1:]]),
        )
        words = [self._place, _dates(span)]
        if gaps := gaps_within(span, query.gaps):
            words.append(f"without {', '.join(map(_dates, gaps))}")
        if shift := shift_in_words(query.weekdays, query.hours, query.day_start, "–"):
            dawn = query.day_start and not query.hours
            words.append(f"{shift}, from {hour_label(query.day_start)}" if dawn else shift)
        words += ["one row for each charge"] * (not query.merge_repeats)
        return "; ".join(words)

    @property
    def _days(self) -> Sequence[date]:
        return [time.date() for time in self.rows["time"].iloc[[0, -1]]] if len(self.rows) else []

    @property
    def _place(self) -> str:
        if (area := self.query.area) is None:
            return "Everywhere"
        if not isinstance(area, Circle):
            return area.name or "A chosen area"
        reach, units = f"{area.metres:,.10g} m", units_at(area.lon, area.lat)
        reach += f" ({units.length(area.metres)})" * (units is not METRIC)
        ring = f"{reach} of {area.lat:.5f}, {area.lon:.5f}"
        return f"Around {area.name}, within {ring}" if area.name else f"Within {ring}"

    @property
    def note(self) -> str:
        simulated = self.city.incidents.simulated
        return SIMULATED if simulated else recorded_note(self.query.kind.offence_words)

    def file(self, suffix: str, table: pd.DataFrame | None = None) -> bytes:
        """The table, or some of it, as .csv or .xlsx."""
        headed = self.headed(table)
        if suffix == ".csv":
            return csv_bytes(headed)
        about = [self.title, self.covers, f"From {self.city.incidents.name}", self.note]
        return xlsx_bytes(headed, "Cases", about, dates=[HEADINGS["time"], HEADINGS["until"]])

    def summary(self) -> dict[str, Any]:
        """What `crimeclock incidents --json` prints. What a case lacks is null."""
        table = self.table.reindex(columns=_KEYS)
        table["time"] = table["time"].str.replace(" ", "T")
        table = table.astype(object).where(table.notna() & (table != ""), None)
        return {
            "crime_type": self.title,
            "covers": self.covers,
            "count": len(table),
            "incidents": table.to_dict("records"),
        }


def _written(times: pd.Series, timed: np.ndarray) -> pd.Series:
    """As text that sorts in order of time."""
    texts = pd.Series(np.datetime_as_string(times.to_numpy(), "m"), times.index, "str")
    return texts.str.replace("T", " ").where(timed, texts.str[:10])


def _dates(span: tuple[date, date]) -> str:
    return " to ".join(dict.fromkeys(f"{day.day} {day:%b %Y}" for day in span))
