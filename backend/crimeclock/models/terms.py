"""The form of a model's glossary: each parameter in plain words, in a group."""

from dataclasses import dataclass

PATTERN, PLACES, LEVEL = "The hidden pattern", "Landmarks and covariates", "Level and evenings"
RHYTHM, ROUNDING, WEEKDAYS, OTHER = "Rhythm", "Rounded times", "Day by day", "Other"
CALENDAR = "Trend and season"
GROUPS = (PATTERN, PLACES, LEVEL, RHYTHM, CALENDAR, ROUNDING, OTHER, WEEKDAYS)

RATE = "incidents per km² per hour"


@dataclass(frozen=True)
class Term:
    group: str
    label: str  # "{}" stands for what the parameter has in brackets
    unit: str


PULL = Term(PLACES, "Pull of {}", "added to the log rate; above 0 attracts incidents")
