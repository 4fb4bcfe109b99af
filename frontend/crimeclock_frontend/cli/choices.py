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
        _called(name, marks, "--rho", "--landmark")["rho"] = rho
    return marks


def layers(sources: list[str], radii: list[str]) -> list[dict[str, Any]]:
    found = [dict(layer(text)) for text in sources]
    for text in radii:
        name, metres = named("--layer-radius", "LAYER=METRES", text)
        _called(name, found, "--layer-radius", "--layer")["radius"] = metres
    return found


def _called(name: str, among: list[dict[str, Any]], option: str, source: str) -> dict[str, Any]:
    for one in among:
        if one["name"] == name:
            return one
    raise InputError(f"{option} names {name!r}, but no {source} has that name.")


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
