"""Where one point lies from another, in words."""

import math

from crimeclock.arrays import FloatArray

_WINDS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_SAME_KM = 0.025


def bearing(offset: FloatArray, origin: str) -> str:
    """Such as "400 m north-east of Union Square". `offset` is km east and north."""
    east, north = offset
    if (km := math.hypot(east, north)) < _SAME_KM:
        return f"at {origin}"
    wind = _WINDS[round(math.atan2(north, east) / (math.pi / 4)) % 8]
    return f"{_distance(km, 50 if km < 1 else 100)} {wind} of {origin}"


def legs(offset: FloatArray, origin: str) -> str:
    """Such as "1.2 km north, 400 m east of Union Square", which tells any two cells apart."""
    east, north = offset
    ways = (north, "north" if north > 0 else "south"), (east, "east" if east > 0 else "west")
    steps = [f"{_distance(abs(km), 10)} {way}" for km, way in ways if abs(km) >= 0.005]
    return f"{', '.join(steps)} of {origin}" if steps else f"at {origin}"


def _distance(km: float, step_metres: int) -> str:
    metres = round(km * 1000 / step_metres) * step_metres
    return f"{metres} m" if metres < 1000 else f"{metres / 1000:g} km"
