"""The text of `fit`'s options, turned into FitSpec's values."""

from pathlib import Path
from typing import Any

from crimeclock.errors import InputError


def named(option: str, form: str, text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not (name.strip() and equals and value.strip()):
        raise InputError(f"{option} takes {form}, not {text!r}.")
    return name.strip(), value.strip()


def landmark(text: str) -> dict[str, Any]:
    form = "NAME=LON,LAT or NAME=LON,LAT,METRES, such as 'Union Square=-122.408,37.784'"
    name, place = named("--landmark", form, text)
    try:
        lon, lat, *radius = map(float, place.split(","))
        (metres,) = radius if radius else (None,)
    except ValueError:
        raise InputError(f"--landmark takes {form}, not {text!r}.") from None
    if abs(lat) > 90 >= abs(lon):
        raise InputError(f"The landmark {name!r} has latitude {lat:g}. Give longitude first.")
    return {"name": name, "lon": lon, "lat": lat, "radius": metres}


def landmarks(places: list[str], correlations: list[str]) -> list[dict[str, Any]]:
    marks = [landmark(text) for text in places]
    for text in correlations:
        name, rho = named("--rho", "LANDMARK=NUMBER", text)
        if not (matches := [mark for mark in marks if mark["name"] == name]):
            raise InputError(f"--rho names {name!r}, but no --landmark has that name.")
        matches[0]["rho"] = rho
    return marks


def hours(option: str, text: str) -> tuple[float, float]:
    start, dash, end = text.replace(",", "-").partition("-")
    if not dash:
        raise InputError(f"{option} takes two hours, such as 18-2 or 18:30-02:00, not {text!r}.")
    return hour(option, start), hour(option, end)


def hour(option: str, text: str) -> float:
    whole, _, minutes = text.partition(":")
    try:
        if (
            0 <= int(minutes or 0) < 60
            and 0 <= (value := float(whole) + int(minutes or 0) / 60) <= 24
        ):
            return value
    except ValueError:
        pass
    raise InputError(f"{option} takes hours of the clock, such as 2 or 18:30, not {text!r}.")


def layer(text: str) -> Any:
    from crimeclock.study.layers import read_layer

    name, source = named("--layer", "NAME=FILE, or NAME=FILE:FIELD for shapes with a value", text)
    path, colon, field = source.rpartition(":")
    if Path(source).exists() or not colon:
        return read_layer(name, Path(source))
    return read_layer(name, Path(path), field)
