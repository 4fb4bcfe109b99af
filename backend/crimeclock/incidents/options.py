"""What a user may tell the reader."""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self
from zoneinfo import ZoneInfo, available_timezones

from crimeclock.errors import InputError
from crimeclock.incidents.reporting.questions import Question
from crimeclock.incidents.reporting.report import ImportReport
from crimeclock.incidents.values.words import words_of

AS_WRITTEN = "as-written"
FROM_UTC = "from-utc"
DATE_ORDERS = ("dmy", "mdy", "ymd")

START_ROLES = ("datetime", "date", "time", "year", "month", "day", "hour", "minute", "ampm")
END_ROLES = ("end_date", "end_time")
PLACE_ROLES = ("lon", "lat", "point")
LABEL_ROLES = ("category", "id", "count", "district")
STREET_ROLES = ("place", "cross_street")
ROLES = START_ROLES + END_ROLES + PLACE_ROLES + LABEL_ROLES + STREET_ROLES

_CARRIED = ("crs", "timezone", "date_order")
_SYNONYMS = {
    **dict.fromkeys(("x", "longitude", "lng", "long", "easting"), "lon"),
    **dict.fromkeys(("y", "latitude", "northing"), "lat"),
    **dict.fromkeys(("end", "end_datetime"), "end_date"),
    **dict.fromkeys(("incident", "incident_id"), "id"),
    **dict.fromkeys(("street", "address", "block", "intersection"), "place"),
    "timestamp": "datetime",
    "type": "category",
}


@dataclass(frozen=True)
class ReadOptions:
    crs: str | None = None
    timezone: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # role: name, or "" for none
    date_order: str | None = None
    encoding: str | None = None
    aoristic: bool = True
    drop_suspicious: bool = False
    seed: int = 0
    keep: tuple[str, ...] = ()  # columns to store for filters, beyond those of repeated codes
    omit: tuple[str, ...] = ()  # columns not to store
    filtered_by: tuple[str, ...] = ()  # as `keep`, for names that the file may not have
    like: ImportReport | None = None  # of an earlier file of the same data set
    one_of_several: bool = False  # a column that is named here may be another file's

    def __post_init__(self) -> None:
        columns = {_role(role): name for role, name in self.columns.items()}
        object.__setattr__(self, "columns", columns)
        if self.timezone is not None:
            object.__setattr__(self, "timezone", _zone_name(self.timezone))
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"The date order {self.date_order!r} is unknown. Use dmy, mdy or ymd.")
        if self.seed < 0:
            raise InputError(f"The seed is {self.seed}. Give a whole number from 0 up.")
        if self.encoding is not None:
            check_encoding(self.encoding)

    def for_header(self, names: Iterable[str]) -> Self:
        """A file with an earlier one's times and coordinates is read as that one was."""
        known = {"", *map(words_of, names)}
        columns = dict(self.columns)
        changes: dict[str, Any] = {}
        if self.one_of_several:
            columns = {role: name for role, name in columns.items() if words_of(name) in known}
            for option in ("keep", "omit"):
                changes[option] = tuple(n for n in getattr(self, option) if words_of(n) in known)
        wanted = (name for name in self.filtered_by if words_of(name) in known)
        changes["keep"] = (*changes.get("keep", self.keep), *wanted)
        if self.like and self.like.columns:
            earlier = self.like.options.get("columns", {}) | self.like.columns
            groups = [START_ROLES + END_ROLES, PLACE_ROLES, STREET_ROLES]
            found = []
            for group in (*groups, *((role,) for role in LABEL_ROLES)):
                own = {role: earlier[role] for role in group if role in earlier}
                found.append(all(words_of(name) in known for name in own.values()))
                if found[-1] and not columns.keys() & set(group):
                    columns |= own
            if found[0] and found[1]:
                carried = {k: v for k, v in self.like.options.items() if k in _CARRIED}
                changes |= {k: v for k, v in carried.items() if not getattr(self, k)}
        return replace(self, columns=columns, **changes)

    def to_carry(self) -> dict[str, Any]:
        """What `for_header` needs to read a later file in the same way."""
        given = {name: getattr(self, name) for name in _CARRIED if getattr(self, name)}
        return given | {"columns": {role: "" for role, name in self.columns.items() if not name}}

    def earlier_choices(self) -> dict[str, bool | str]:
        """For each column of an earlier file: why it was not stored, or if it is free text."""
        if self.like is None:
            return {}
        choices: dict[str, bool | str] = {**self.like.unstored, **self.like.stored}
        return choices | {a: choices[n] for a, n in self.like.other_names.items() if n in choices}


def _role(text: str) -> str:
    role = text.strip().lower().replace("-", "_")
    role = _SYNONYMS.get(role, role)
    if role not in ROLES:
        raise InputError(f"There is no column role {text!r}. Use one of: {', '.join(ROLES)}.")
    return role


def _zone_name(text: str) -> str:
    folded = text.strip().casefold()
    if folded in (AS_WRITTEN, FROM_UTC):
        return folded
    try:
        return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        for name in available_timezones():
            if name.casefold() == folded.replace(" ", "_"):
                return name
    raise Question(
        f"The time zone {text!r} is unknown.",
        "timezone",
        f"Give --timezone a name such as America/Chicago, or {AS_WRITTEN}.",
    )


def check_encoding(name: str) -> None:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise Question(
            f"The encoding {name!r} is unknown.",
            "encoding",
            "Give --encoding a name such as utf-8 or cp1252.",
        ) from None
