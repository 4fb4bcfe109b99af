"""A way of writing times or places that changes midway.

Most changes show as a run of days on which one kind of value is gone: afternoons, minutes, exact
places, or places in the city. Those rows then count without their time, or without their place.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.incidents.coverage.breaks import in_words
from crimeclock.incidents.coverage.silence import runs_without
from crimeclock.incidents.incidents import has_place
from crimeclock.incidents.places.spots import km_from, spot_numbers
from crimeclock.incidents.places.world import zone_at
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.times.reading import is_dummy
from crimeclock.incidents.times.serials import DAY
from crimeclock.incidents.times.zone_evidence import misfit

_HOUR = 3600
_SEARCHED = 100_000  # rows
_FAR, _LEAST_KM = 8, 5.0  # times the usual distance from the centre
_LEAST_EXACT = 0.25  # of the places, for a map to be made from those alone
_SHIFT_EVIDENCE = 40.0  # a fall in the G statistic of two eras' hours
_CHANCE = 50.0  # what that statistic may be by chance


def written_alike(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The table without what cannot be trusted, and a warning for each change."""
    warnings = []
    for mend in (_withheld_times, _other_clocks, _other_zone, _other_places):
        for mended, warning in mend(table):
            table = mended
            warnings.append(warning)
    return table, warnings


def _seconds(table: pd.DataFrame) -> IntArray:
    return table["time"].to_numpy().view(np.int64)


def _some(rows: BoolArray) -> IntArray:
    chosen = np.flatnonzero(rows)
    return chosen[:: 1 + len(chosen) // _SEARCHED]


def _on(table: pd.DataFrame, run: tuple[int, int]) -> tuple[BoolArray, str]:
    day, (first, last) = _seconds(table) // DAY, np.array(run, "datetime64[D]").tolist()
    return (day >= run[0]) & (day <= run[1]), in_words((first, last))


def _withheld_times(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    """Publishers that withhold a place often write midnight for the time."""
    rows = ~has_place(table) & table["timed"].to_numpy()
    kind = table["category"].cat.codes.to_numpy()
    midnight = rows & (_seconds(table) % DAY == 0)
    padded, unplaced = (np.bincount(kind[x], minlength=kind.max() + 1) for x in (midnight, rows))
    if (lost := midnight & (2 * padded > unplaced + 5)[kind]).any():
        yield (
            table.assign(timed=table["timed"] & ~lost, window=table["window"].mask(lost, 0)),
            f"In {counted(lost.sum())} with no place the time is 00:00. They count without a time.",
        )


def _other_clocks(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    day, clock = np.divmod(_seconds(table)[_some(table["timed"].to_numpy())], DAY)
    padded = [
        run
        for run in runs_without((clock + 60) % _HOUR > 120, day)
        if is_dummy(clock[(day >= run[0]) & (day <= run[1])].astype(float))
    ]
    found = dict.fromkeys(padded, "are all one time of day")
    others = ~np.any([(day >= a) & (day <= b) for a, b in padded] or [day != day], axis=0)
    for run in runs_without(clock[others] >= 13 * _HOUR, day[others]):
        found[run] = "never pass 12:59, as if AM and PM were lost"
    for run, fault in found.items():
        rows, days = _on(table, run)
        table = table.assign(
            time=table["time"].mask(rows, table["time"].dt.floor("D")),
            timed=table["timed"] & ~rows,
            window=table["window"].mask(rows, 0),
        )
        yield table, f"The times {days} {fault}. Those rows count without a time."


def _other_zone(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    """Two eras whose days have one shape, as far apart as the place is from UTC."""
    timed = table["timed"].to_numpy()
    seconds = np.sort(_seconds(table)[_some(timed)])
    if (split := _turning_day(seconds)) is None:
        return
    eras = [seconds < split * DAY, seconds >= split * DAY]
    hours = [np.bincount(seconds[era] // _HOUR % 24, minlength=24) for era in eras]
    apart = _g_statistic(*hours)
    if min(_g_statistic(np.roll(hours[0], by), hours[1]) for by in range(1, 24)) > apart / 2:
        return  # the map of zones is slow to load
    zone = zone_at(float(table["lon"].median()), float(table["lat"].median()))
    for utc, local in (eras, eras[::-1]):
        converted = _moved(seconds[utc], zone, to_local=True)
        left = _g_statistic(
            *(np.bincount(x // _HOUR % 24, minlength=24) for x in (converted, seconds[local]))
        )
        if apart - left < _SHIFT_EVIDENCE or left > _CHANCE + apart / 4:
            continue
        # Either one era is still in UTC, or the other was local and has been converted.
        by_shape = [misfit(seconds[era].astype(float), False) for era in (local, utc)]
        is_far = np.abs(converted - seconds[utc]).mean() > 2.5 * _HOUR
        to_local = by_shape[0] <= by_shape[1] if is_far else local.sum() >= utc.sum()
        is_later = (utc if to_local else local)[-1]
        rows = timed & ((_seconds(table) >= split * DAY) == is_later)
        times = _seconds(table).copy()
        times[rows] = _moved(times[rows], zone, to_local)
        day: date = np.datetime64(split, "D").item()
        fault = "are in UTC" if to_local else "are marked as UTC but are local already"
        yield (
            table.assign(time=times.view("datetime64[s]")),
            f"The time zone changes midway: times {'from' if is_later else 'before'} about {day} "
            f"{fault}. All are now on the clock of {zone}.",
        )
        return


def _turning_day(seconds: IntArray) -> int | None:
    """The day that best divides sorted times into two daily rhythms, if any does clearly."""
    day = seconds // DAY
    if not len(cuts := np.flatnonzero(np.diff(day)) + 1):
        return None
    waves = np.exp(2j * np.pi * np.outer(seconds % DAY / DAY, (1, 2)))
    drift = (np.abs((waves - waves.mean(axis=0)).cumsum(axis=0)[cuts - 1]) ** 2).sum(axis=1)
    scores = 2 * drift / (cuts * (1 - cuts / len(seconds)))
    if scores.max() < _SHIFT_EVIDENCE / 2:
        return None
    # The whole shapes on either side place the day more exactly.
    cut, hour = cuts[scores.argmax()], seconds // _HOUR % 24
    before, after = (np.bincount(x, minlength=24) + 1.0 for x in (hour[:cut], hour[cut:]))
    odds = np.log(before / before.sum() / (after / after.sum()))[hour].cumsum()
    return int(day[cuts[odds[cuts - 1].argmax()]])


def _g_statistic(one: IntArray, other: IntArray) -> float:
    counts = np.array([one, other]) + 1e-9
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    return float(2 * (counts * np.log(counts / expected)).sum())


def _moved(seconds: IntArray, zone: str, to_local: bool) -> IntArray:
    instants = pd.DatetimeIndex(seconds.view("datetime64[s]"), tz="UTC")
    offset = instants.tz_convert(zone).tz_localize(None).to_numpy().view(np.int64) - seconds
    return seconds + offset if to_local else seconds - offset


def _other_places(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    rows = _some(has_place(table))
    lon, lat = (table[axis].to_numpy()[rows] for axis in ("lon", "lat"))
    day, found = _seconds(table)[rows] // DAY, dict[tuple[int, int], str]()
    east, north = (float(np.quantile(axis, 0.5, method="lower")) for axis in (lon, lat))
    km = km_from((east, north), lon, lat)
    for run in runs_without(km <= max(_FAR * float(np.quantile(km, 0.4)), _LEAST_KM), day):
        away = float(np.median(km[(day >= run[0]) & (day <= run[1])]))
        found[run] = f"lie {away:,.0f} km from the others, as if in another coordinate system"
    spots = spot_numbers(lon, lat)
    crowded = np.bincount(spots)[spots] >= max(5, len(spots) / 1000)
    exact = ~(crowded | (_is_round(lon) & _is_round(lat)))
    for run in runs_without(exact, day) if exact.mean() >= _LEAST_EXACT else ():
        found.setdefault(run, "are rounded, or moved to a few points")
    for run, fault in found.items():
        lost, days = _on(table, run)
        table = table.assign(lon=table["lon"].mask(lost), lat=table["lat"].mask(lost))
        yield table, f"The places {days} {fault}. Those rows count in totals, but not on maps."


def _is_round(degrees: FloatArray) -> BoolArray:
    """To two decimals, which is about a kilometre."""
    return np.abs(100 * degrees - np.round(100 * degrees)) < 1e-6
