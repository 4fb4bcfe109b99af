"""The account of one import: how the file was read, what was left out, and what looks odd."""

from pydantic import BaseModel, ConfigDict

from crimeclock.incidents.reporting.questions import counted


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


class SuspiciousPoint(_Frozen):
    """One spot with so many rows that it may be a police station or a default address."""

    lon: float
    lat: float
    rows: int
    share: float
    row: int = 0  # the first at it, in the file


class ImportReport(_Frozen):
    rows: int
    dropped: tuple[Dropped, ...] = ()
    columns: dict[str, str] = {}  # role: the file's column
    notes: tuple[str, ...] = ()  # choices made in reading
    warnings: tuple[str, ...] = ()  # what may bias a fit
    suspicious_points: tuple[SuspiciousPoint, ...] = ()
    repeated_ids: int = 0  # rows whose incident id an earlier row has

    @property
    def kept(self) -> int:
        return self.rows - sum(group.rows for group in self.dropped)


def repeats_note(repeats: int, columns: dict[str, str]) -> tuple[str, ...]:
    if not repeats:
        return ()
    return (
        f"{columns['id']!r} repeats an earlier id in {counted(repeats)}. By default, the rows of "
        "one incident count once within a crime type.",
    )
