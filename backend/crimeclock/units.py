"""Lengths and areas as people read them. Files, options and JSON are always metric."""

import os
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from tzfpy import get_tz

from crimeclock.errors import InputError

SETTING = "CRIMECLOCK_UNITS"


@dataclass(frozen=True)
class Units:
    short: str
    short_metres: float
    long: str
    long_metres: float
    square: str

    @property
    def square_km2(self) -> float:
        return (self.long_metres / 1000) ** 2

    def length(self, metres: float, digits: int = 3) -> str:
        """To so many significant digits: "656 ft", or with two, "660 ft"."""
        if float(f"{metres / self.short_metres:.{digits}g}") < (1000 if self is METRIC else 2000):
            return f"{_rounded(metres / self.short_metres, digits, 0)} {self.short}"
        return f"{_rounded(metres / self.long_metres, digits, 2)} {self.long}"

    def area(self, km2: float, digits: int = 3) -> str:
        return f"{_rounded(km2 / self.square_km2, digits, 4)} {self.square}"


METRIC = Units("m", 1, "km", 1000, "km²")
US = Units("ft", 0.3048, "mi", 1609.344, "sq mi")
_NAMED = {"metric": METRIC, "us": US}


def units_at(lon: float, lat: float) -> Units:
    """Feet and miles in the United States, unless the setting says otherwise."""
    if name := os.environ.get(SETTING):
        if name.lower() not in _NAMED:
            raise InputError(f"{SETTING} is {name!r}. Set it to metric or us, or leave it out.")
        return _NAMED[name.lower()]
    return US if get_tz(lon, lat) in _zones_of_the_us() else METRIC


@cache
def _zones_of_the_us() -> frozenset[str]:
    lines = (files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8").splitlines()
    return frozenset(line.split("\t")[2] for line in lines if line.startswith("US\t"))


def _rounded(value: float, digits: int, decimals: int) -> str:
    text = f"{float(f'{value:.{digits}g}'):,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
