"""What a user may tell the reader."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, available_timezones

from crimeclock.errors import InputError
from crimeclock.incidents.reporting.questions import Question

AS_WRITTEN = "as-written"
FROM_UTC = "from-utc"
DATE_ORDERS = ("dmy", "mdy", "ymd")

START_ROLES = ("datetime", "date", "time", "year", "month", "day", "hour", "minute", "ampm")
END_ROLES = ("end_date", "end_time")
PLACE_ROLES = ("lon", "lat", "point")
LABEL_ROLES = ("category", "id", "district")
ROLES = START_ROLES + END_ROLES + PLACE_ROLES + LABEL_ROLES

_SYNONYMS = {
    **dict.fromkeys(("x", "longitude", "lng", "long", "easting"), "lon"),
    **dict.fromkeys(("y", "latitude", "northing"), "lat"),
    **dict.fromkeys(("end", "end_datetime"), "end_date"),
    **dict.fromkeys(("incident", "incident_id"), "id"),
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
    aoristic: bool = False
    drop_suspicious: bool = False
    seed: int = 0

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
            _check_encoding(self.encoding)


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


def _check_encoding(name: str) -> None:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise Question(
            f"The encoding {name!r} is unknown.",
            "encoding",
            "Give --encoding a name such as utf-8 or cp1252.",
        ) from None
