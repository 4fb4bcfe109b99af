"""The account of one import: how the file was read, what was left out, and what looks odd."""

import zlib
from collections.abc import Iterable
from datetime import date
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator

from crimeclock.incidents.reporting.questions import counted

ANOTHER_CITY = "If it is another city's file, import it as a data set of its own."

_DATASF_BY_REPORT = {
    "id": "incident_id",
    "category": "incident_category",
    "datetime": "incident_datetime",
    "district": "police_district",
}
_SUPPLEMENTS = (
    "These rows from DataSF are numbered by report ('incident_id'), so a supplement counts as "
    "another incident and rates are too high: by about 16% for robbery. Download the year again, "
    "or export it with 'incident_number', and refit."
)


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class Example(_Frozen):
    row: int  # counted from 1, below the header
    values: str  # the time or the place, as the file has it

    def __str__(self) -> str:
        return f"row {self.row:,}: {self.values}" if self.values else f"row {self.row:,}"


class Dropped(_Frozen):
    reason: str
    rows: int
    examples: tuple[Example, ...]
    marks: tuple[int, ...] = ()  # a checksum of each row, by which it is known in another file


class SuspiciousPoint(_Frozen):
    """One spot with so many rows that it may be a police station or a default address."""

    lon: float
    lat: float
    rows: int
    share: float
    row: int = 0  # the first at it, in the file
    name: str = ""  # the commonest place of its rows
    categories: dict[str, int] = {}  # rows in each of its commonest
    left_out: bool = False


class Lines(_Frozen):
    """A text file's lines. The total is the sum of the other three and the report's rows."""

    total: int
    heading: int  # the header and whatever is above it
    empty: int  # or repeats of the header
    continued: int  # those that carry on a field of the line before


class Alternative(_Frozen):
    """Another reading that fits the file, and the options that choose it."""

    text: str  # as it stands among the warnings or the notes
    action: str  # in a few words, such as "Use 'Call Time'"
    columns: dict[str, str] = {}  # role: name, or "" for none
    timezone: str | None = None
    timezone_now: str | None = None  # the option that confirms the present reading
    by_hour: tuple[int, ...] = ()  # the rows in each hour, in that other time zone


class Addition(_Frozen):
    """What one of several files brought. Its rows are new, repeated or corrected."""

    name: str
    period: tuple[date, date]
    new: int
    repeated: int = 0
    corrected: int = 0
    withdrawn: int = 0  # earlier rows that it no longer has, and that were removed
    digest: str = ""  # of its own rows, by which it is known if it comes again
    by_id: bool = False  # rows were recognised by their ids, not by time, place and category
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class ImportReport(_Frozen):
    rows: int
    dropped: tuple[Dropped, ...] = ()
    incomplete: tuple[Dropped, ...] = ()  # rows that count, though they lack a time or a place
    columns: dict[str, str] = {}  # role: the file's column
    notes: tuple[str, ...] = ()  # choices made in reading
    warnings: tuple[str, ...] = ()  # what may bias a fit
    suspicious_points: tuple[SuspiciousPoint, ...] = ()
    repeated_ids: int = 0  # rows whose incident id an earlier row has
    lines: Lines | None = None  # of one text file
    alternatives: tuple[Alternative, ...] = ()
    options: dict[str, Any] = {}  # those with which a later file is to be read
    stored: dict[str, bool] = {}  # the other columns that were kept: whether each is free text
    unstored: dict[str, str] = {}  # and those that were not: why
    other_names: dict[str, str] = {}  # a later file's name for a column: the first file's
    renamed: dict[str, str] = {}  # a category that was joined to another: that one
    files: tuple[Addition, ...] = ()  # oldest first, where there are several

    @model_validator(mode="before")
    @classmethod
    def _warn_of_supplements(cls, values: Any) -> Any:
        """Here, and not in the reader, so that it reaches data sets that are already stored."""
        warnings = values.get("warnings", ()) if isinstance(values, dict) else (_SUPPLEMENTS,)
        if (
            _SUPPLEMENTS in warnings
            or not _DATASF_BY_REPORT.items() <= values.get("columns", {}).items()
        ):
            return values
        return values | {"warnings": (_SUPPLEMENTS, *warnings)}

    @property
    def kept(self) -> int:
        return self.rows - sum(group.rows for group in self.dropped)

    def dropping(self, *groups: Dropped) -> Self:
        """With more rows left out, under one entry for each reason."""
        found = {group.reason: group for group in self.dropped}
        for group in groups:
            if earlier := found.get(group.reason):
                both = {"rows": earlier.rows + group.rows, "marks": earlier.marks + group.marks}
                group = earlier.model_copy(update=both)
            found[group.reason] = group
        return self.model_copy(update={"dropped": tuple(g for g in found.values() if g.rows)})


def marks_of(*columns: Iterable[object]) -> tuple[int, ...]:
    return tuple(zlib.crc32(repr(row).encode()) for row in zip(*columns, strict=True))


def repeats_note(repeats: int, columns: dict[str, str]) -> tuple[str, ...]:
    if not repeats:
        return ()
    return (
        f"{columns.get('id', 'The id')!r} repeats an earlier id in {counted(repeats)}. By default, "
        "the rows of one incident count once within a crime type.",
    )
