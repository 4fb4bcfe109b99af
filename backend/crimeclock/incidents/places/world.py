"""What is at a point of the globe, from the map of time zones."""

_INHABITED_LATITUDES = (-60, 79)


def zone_at(lon: float, lat: float) -> str:
    from tzfpy import get_tz

    return get_tz(lon, lat) or "Etc/UTC"


def is_habitable(lon: float, lat: float) -> bool:
    """False off the globe, near the poles and on the open sea."""
    south, north = _INHABITED_LATITUDES
    return abs(lon) <= 180 and south < lat < north and not zone_at(lon, lat).startswith("Etc/")


def describe(lon: float, lat: float) -> str:
    return f"{abs(lat):.4f}° {'NS'[lat < 0]}, {abs(lon):.4f}° {'EW'[lon < 0]}"
