"""A crime type that a user has named, with any dates and districts that it was kept with."""

from datetime import date

from crimeclock.crime_type import CrimeType


class Group(CrimeType):
    start: date | None = None
    end: date | None = None  # inclusive
    districts: tuple[str, ...] = ()

    @property
    def scoped(self) -> bool:
        return bool(self.start or self.end or self.districts)

    @property
    def description(self) -> str:
        """In words. Groups with one description count the same rows."""
        scope = " + ".join(sorted(self.districts)), dates_in_words(self.start, self.end)
        return ", ".join(filter(None, [self.definition, *scope]))


def dates_in_words(start: date | None, end: date | None) -> str:
    if start and end:
        return f"{start} to {end}"
    return f"from {start}" if start else f"to {end}" if end else ""
