"""The clean table that everything else starts from."""

import hashlib
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from crimeclock.arrays import BoolArray
from crimeclock.days import DAY, Span, covered_days, read_span, span_texts
from crimeclock.errors import InputError
from crimeclock.incidents import stored
from crimeclock.incidents.addresses.names import discreet_place
from crimeclock.incidents.coverage.breaks import Breaks
from crimeclock.incidents.coverage.period import find_period
from crimeclock.incidents.reporting.report import ANOTHER_CITY, Dropped, ImportReport
from crimeclock.incidents.values.numbering import Labels

UNCATEGORISED = "All incidents"
CODED = "code:"  # before the file's name for a coded column, so that none can clash with ours
KEY, CASE = "key", "case"
DELAY, UNKNOWN_DELAY, LONGEST_DELAY = "days_to_report", -1, 9999

# Each of the paper's crime types, as SFPD named its categories until 2018 and since.
_CRIME_TYPES = {
    "Assault": (("ASSAULT",), ("Assault",)),
    "Burglary and robbery": (("BURGLARY", "ROBBERY"), ("Burglary", "Robbery")),
    "Drugs": (("DRUG/NARCOTIC",), ("Drug Offense", "Drug Violation"), ("Drug Offense",)),
}
_HASHED = ("time", "lon", "lat", "category", "incident", "district")
_TIMING = {"timed": np.True_, "window": np.int32(0)}  # what a table without the column means
_DEFAULTS = {"category": UNCATEGORISED, "district": "", "place": ""}
_ABOUT_GAPS = re.compile("There are no incidents for|No file covers")  # stored before format 4
_ROUNDING_SHARE = 0.95  # of rows on the hour, above which minutes carry no information


@dataclass(frozen=True, eq=False, repr=False)
class Incidents:
    """Every incident that has a date.

    The table's columns are `time` (local wall clock), `lon`, `lat`, `category`, `incident` (a
    code that the rows of one incident share), and `district` and `place` (both empty when
    unknown). The period's two days are inclusive, and a few stray rows may lie outside it.
    `gaps` are the runs of days within it that no file covers.

    A row with no place has NaN for `lon` and `lat`. One with no time of day is not `timed`, and
    its `time` is 00:00 of its date. `window` is the seconds from `time` to a later to time, or 0.

    Where the file has ids, `key` holds a hash of each (0 for none), by which a later export's
    rows are recognised, and `case` its text (empty for none), unless that column was omitted.
    Each coded column NAME is `code:NAME`: empty where the file's cell is, and missing in the
    rows of a file that had no such column. Where the file dates the reports too,
    `days_to_report` is from the incident's date to its report's (-1 for unknown).
    """

    table: pd.DataFrame
    report: ImportReport
    name: str
    simulated: bool
    period: Span
    gaps: tuple[Span, ...] = ()
    aoristic: bool = True  # whether hours are spread over windows; it is not stored

    @classmethod
    def from_table(
        cls,
        table: pd.DataFrame,
        *,
        name: str = "Incidents",
        simulated: bool = False,
        period: Span | None = None,
        gaps: Iterable[Span] = (),
        coded: Iterable[str] = (),
    ) -> Self:
        """Wrap a table that is already clean. Only `time`, `lon` and `lat` are required.

        `coded` names further columns to keep, for filters.
        """
        places = _labels(table, "place", "").categorical().map(discreet_place, na_action=None)
        codes = {CODED + name: _labels(table, name, "").categorical() for name in coded}
        table = standardise(table.assign(place=places, **codes))
        period = period or find_period(table["time"].to_numpy())
        return cls(table, ImportReport(rows=len(table)), name, simulated, period, tuple(gaps))

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return (
            f"<Incidents {self.name!r}: {len(self):,} rows, {self.period[0]} to {self.period[1]}>"
        )

    @cached_property
    def categories(self) -> dict[str, int]:
        """Rows in each category, commonest first."""
        counts = self.table["category"].value_counts().items()
        return dict(sorted(((str(k), int(n)) for k, n in counts if n), key=lambda c: (-c[1], c[0])))

    @cached_property
    def crime_types(self) -> dict[str, tuple[str, ...]]:
        """Ready-made pools of categories: those of the paper's three that the file has."""
        found = {}
        for label, pools in _CRIME_TYPES.items():
            if present := [pool for pool in pools if set(pool) <= self.categories.keys()]:
                found[label] = present[0]
        return found

    @property
    def coded(self) -> list[str]:
        """The file's other columns that were kept, for filters."""
        return [name.removeprefix(CODED) for name in self.table if name.startswith(CODED)]

    @cached_property
    def placed(self) -> pd.DataFrame:
        """The rows that have a place."""
        return rows_with(self.table, has_place(self.table))

    @cached_property
    def breaks(self) -> Breaks:
        return Breaks(self.table, self.period, self.gaps)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Its breaks, and whatever the import had to say."""
        said = (text for text in self.report.warnings if not _ABOUT_GAPS.match(text))
        # Another city's file breaks every series, and is all the explanation that they need.
        if any(ANOTHER_CITY in text for file in self.report.files[-1:] for text in file.warnings):
            return tuple(said)
        return *self.breaks.warnings, *said

    @property
    def notes(self) -> tuple[str, ...]:
        joined = (f"{old!r} is counted as {new!r}." for old, new in self.report.renamed.items())
        return *self.report.notes, *joined

    @cached_property
    def centre(self) -> tuple[float, float]:
        """The median longitude and latitude."""
        return float(self.table["lon"].median()), float(self.table["lat"].median())

    @property
    def has_times(self) -> bool:
        return bool(self.table["timed"].any())

    @property
    def has_windows(self) -> bool:
        return bool(self.table["window"].any())

    @property
    def incomplete(self) -> tuple[Dropped, ...]:
        """The rows that lack a place or a time, each under its first lack."""
        placed, groups = has_place(self.table), self.report.incomplete
        lacks = {"no place": ~placed, "no time of day": placed & ~self.table["timed"].to_numpy()}
        if sum(group.rows for group in groups) == sum(rows.sum() for rows in lacks.values()):
            return groups
        # Rows have come or gone since one file's reasons were noted.
        groups = tuple(Dropped(reason=k, rows=rows.sum(), examples=()) for k, rows in lacks.items())
        return tuple(group for group in groups if group.rows)

    @property
    def has_places(self) -> bool:
        return any(self.table["place"].cat.categories)

    @property
    def has_cases(self) -> bool:
        return CASE in self.table

    @property
    def days_covered(self) -> int:
        return int(covered_days(self.period, self.gaps).sum())

    @property
    def by_hour(self) -> list[int]:
        """Rows with a time and a place, in each hour from local midnight, by their from time."""
        hours = self.placed["time"][self.placed["timed"]].dt.hour
        return np.bincount(hours, minlength=24).tolist()

    @cached_property
    def resolution_minutes(self) -> int:
        return resolution_minutes(self.table["time"][self.table["timed"]])

    @cached_property
    def digest(self) -> str:
        """A hash of the events and the days covered. Details do not change it."""
        unusual = [name for name, usual in _TIMING.items() if (self.table[name] != usual).any()]
        days = "".join(map(repr, (self.period, *self.gaps)))
        return _hash(days, self.table[[*_HASHED, *unusual]])

    @cached_property
    def detail_digest(self) -> str:
        """A hash of what `digest` leaves out: places, ids, delays and codes. Empty for none."""
        details = self.table.drop(columns=[*_HASHED, *_TIMING, *["place"] * (not self.has_places)])
        return _hash(repr(list(details)), details) if len(details.columns) else ""

    def summary(self) -> dict[str, Any]:
        """What `crimeclock inspect --json` prints."""
        report = self.report
        not_kept = report.dropping(*self.incomplete).dropped
        return {
            "rows": report.rows,
            "kept": int(self.placed["timed"].sum()),
            "without_time": int((~self.table["timed"]).sum()),
            "without_place": len(self) - len(self.placed),
            "dropped": {group.reason: group.rows for group in not_kept},
            "lines": report.lines and report.lines.model_dump(),
            "alternatives": [each.model_dump(mode="json") for each in report.alternatives],
            "by_hour": self.by_hour,
            "median": [round(axis, 6) for axis in self.centre],
            "columns": report.columns,
            "coded_columns": self.coded,
            "files": [file.model_dump(mode="json") for file in report.files],
            "categories": self.categories,
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "period": span_texts(self.period),
            "gaps": list(map(span_texts, self.breaks.gaps)),
            "resolution_minutes": self.resolution_minutes,
            "repeated_ids": report.repeated_ids,
            "suspicious_points": [point.model_dump() for point in report.suspicious_points],
            "examples": {
                group.reason: [example.model_dump() for example in group.examples]
                for group in not_kept
            },
            "simulated": self.simulated,
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one Parquet file, whole or not at all."""
        about = {
            "name": self.name,
            "simulated": self.simulated,
            "period": span_texts(self.period),
            "gaps": list(map(span_texts, self.gaps)),
            "report": self.report.model_dump(mode="json"),
        }
        stored.write(Path(path), pa.Table.from_pandas(self.table, preserve_index=False), about)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote."""
        table, about = stored.read(Path(path))
        period, gaps = read_span(about["period"]), tuple(map(read_span, about.get("gaps", ())))
        report = ImportReport.model_validate(about["report"])
        name, simulated = about["name"], about["simulated"]
        return cls(standardise(table.to_pandas()), report, name, simulated, period, gaps)


def _hash(opening: str, table: pd.DataFrame) -> str:
    digest = hashlib.sha256(opening.encode())
    for _, column in table.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            digest.update(repr(list(column.cat.categories)).encode())
            column = column.cat.codes
        if column.name == CASE:
            digest.update("\0".join(column.tolist()).encode())
        else:
            digest.update(column.to_numpy().tobytes())
    return digest.hexdigest()


def has_place(table: pd.DataFrame) -> BoolArray:
    return ~np.isnan(table["lon"].to_numpy())


def rows_with(table: pd.DataFrame, chosen: BoolArray) -> pd.DataFrame:
    """With no copy, in the usual case that all are chosen."""
    return table if chosen.all() else table[chosen]


def resolution_minutes(times: pd.Series) -> int:
    """60 where times are given only to the hour, a day's where there are none, else 1."""
    if times.empty:
        return DAY
    minutes = times.to_numpy().astype("datetime64[m]").astype(np.int64)
    return 60 if np.mean(minutes % 60 == 0) >= _ROUNDING_SHARE else 1


def standardise(table: pd.DataFrame) -> pd.DataFrame:
    """The columns in their fixed types, so that equal data has an equal digest."""
    if missing := [name for name in ("time", "lon", "lat") if name not in table]:
        raise InputError(f"The table has no column {missing[0]!r}. It needs time, lon and lat.")
    placed = table[["lon", "lat"]].notna().all(axis=1).to_numpy()
    if not placed.any() or table["time"].isna().any():
        raise InputError("The table needs a date in every row, and a place in at least one.")
    incident = pd.factorize(table["incident"])[0] if "incident" in table else range(len(table))
    columns = {
        "time": pd.DatetimeIndex(table["time"]).tz_localize(None).as_unit("s").to_numpy(copy=True),
        **{axis: np.where(placed, table[axis].to_numpy(float), np.nan) for axis in ("lon", "lat")},
        **{n: table[n].to_numpy(x.dtype, copy=True) for n, x in _TIMING.items() if n in table},
        "incident": np.asarray(incident, np.int64),
        **{name: _labels(table, name, default) for name, default in _DEFAULTS.items()},
        **{name: _labels(table, name, None) for name in table if str(name).startswith(CODED)},
    }
    if KEY in table and table[KEY].dtype == np.uint64:
        columns[KEY] = table[KEY].to_numpy(copy=True)
    if CASE in table:
        columns[CASE] = table[CASE].astype(str).fillna("").array
    if DELAY in table:
        days = pd.to_numeric(table[DELAY], errors="coerce").clip(UNKNOWN_DELAY, LONGEST_DELAY)
        columns[DELAY] = days.fillna(UNKNOWN_DELAY).to_numpy(np.int16)
    return standard_table(columns)


def standard_table(columns: Mapping[str, Any]) -> pd.DataFrame:
    """From arrays that have their fixed types already, and Labels. It takes them over."""
    rows = len(columns["time"])
    given = {name: Labels.same(default, rows) for name, default in _DEFAULTS.items()} | {**columns}
    given = {name: np.full(rows, usual) for name, usual in _TIMING.items()} | given
    keys = [KEY] if KEY in columns and columns[KEY].any() else []
    keys += [CASE] if CASE in columns and (columns[CASE] != "").any() else []
    further = [*keys, *{DELAY} & given.keys(), *(name for name in given if name.startswith(CODED))]
    names = [*_HASHED, "place", *_TIMING, *further]
    return pd.DataFrame({name: _finished(given[name]) for name in names}, copy=False)


def _finished(column: np.ndarray | Labels) -> np.ndarray | pd.Categorical:
    return column.categorical() if isinstance(column, Labels) else column


def _labels(table: pd.DataFrame, column: str, default: str | None) -> Labels:
    """A missing one is `default`, or stays missing."""
    if column not in table:
        return Labels.same(default, len(table))
    given = pd.Categorical(table[column].array)
    names = [*map(str, given.categories.tolist()), default]  # the code of a missing one is -1
    return Labels.of(names, given.codes)
