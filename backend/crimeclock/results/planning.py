"""The places and hours of a shift with the most expected incidents."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """One cell of a plan. Counts are for one shift."""

    rank: int  # from 1
    cell: int
    lon: float
    lat: float
    area_km2: float
    expected: float
    low: float  # the 90% interval of the expected count
    high: float
    chance_top: float  # of truly being in the top set
    peak_hours: str  # the shift's busiest two hours here, as "22:00-00:00"


@dataclass(frozen=True)
class Plan:
    crime_type: str
    shift: str  # "Friday 18:00-02:00"
    places: tuple[Place, ...]
    expected: float  # in all the places together, in one shift
    low: float
    high: float
    incident_share: float  # of the whole region's expected incidents in the shift
    area_km2: float
    area_share: float
    notes: tuple[str, ...]
