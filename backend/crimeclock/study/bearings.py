"""Where one point lies from another, in words."""

import math

from crimeclock.arrays import FloatArray
from crimeclock.units import US, Units

_WINDS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_SAME_KM = 0.025


def bearing(offset: FloatArray, origin: str, units: Units) -> str:
    """Such as "400 m north-east of Union Square". `offset` is km east and north."""
    east, north = offset
    if (km := math.hypot(east, north)) < _SAME_KM:
        return f"at {origin}"
    metres = round(km * 20) * 50 if km < 1 else round(km * 10) * 100
    wind = _WINDS[round(math.atan2(north, east) / (math.pi / 4)) % 8]
    return f"{units.length(metres, 1 if units is US and km < 0.3 else 2)} {wind} of {origin}"


def legs(offset: FloatArray, origin: str, units: Units) -> str:
    """Such as "1.2 km north, 400 m east of Union Square", which tells any two cells apart."""
    east, north = offset
    ways = (north, "north" if north > 0 else "south"), (east, "east" if east > 0 else "west")
    steps = [
        f"{units.length(round(abs(km) * 100) * 10)} {way}" for km, way in ways if abs(km) >= 0.005
    ]
    return f"{', '.join(steps)} of {origin}" if steps else f"at {origin}"
