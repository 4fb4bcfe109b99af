"""The clock that a crime type's records allow, and the moment at which each row is counted."""

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray
from crimeclock.city.moments import at_moments, has_hour, lots
from crimeclock.days import DAY
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.models import MODELS
from crimeclock.spec import FitSpec
from crimeclock.study.clock import Clock

_LEAST_TIMED, _LEAST_TIMED_SHARE = 10, 0.02
_WHOLE_DAYS = Clock(DAY, 0)


def clock_for(
    spec: FitSpec, incidents: Incidents, events: pd.DataFrame, like: Clock | None
) -> Clock:
    """`events` are the crime type's at any hour. `like` lends its slots."""
    minutes = like.slot_minutes if like else spec.slot_minutes
    if minutes == DAY or _have_no_hours(events, spec.aoristic):
        lack = f"{incidents.name} has no time of day for {spec.crime_type}"
        if not spec.record.has_calendar:
            able = next(name for name, model in MODELS.items() if model.has_calendar)
            raise InputError(
                f"{lack}, and the {spec.model} model needs some. The {able} model can do without.",
                terminal=f"Give --model {able}.",
            )
        if spec.hours or (like and like.has_hours):
            raise InputError(f"{lack}. Make a new fit, of whole days.")
        return _WHOLE_DAYS
    resolution = incidents.resolution_minutes
    if minutes is None:
        minutes = 60 if incidents.breaks.whole_hours else max(30, resolution)
    if minutes % resolution or round(spec.day_start * 60) % resolution:
        raise InputError(
            f"{incidents.name} gives times only to the hour, so slots must be whole hours that "
            "begin on the hour. Use slots of 60 minutes."
        )
    return Clock(minutes, spec.day_start, spec.evening)


def _have_no_hours(events: pd.DataFrame, aoristic: bool) -> bool:
    """Also where a publisher pads one category's dates with midnight."""
    seconds = events["time"].to_numpy()[has_hour(events, aoristic)].view(np.int64)
    if len(seconds) < max(_LEAST_TIMED, _LEAST_TIMED_SHARE * len(events)):
        return len(events) >= _LEAST_TIMED
    return bool(np.mean((seconds + 60) % (60 * DAY) <= 120) >= 0.9)


def on_the_clock(table: pd.DataFrame, spec: FitSpec, clock: Clock) -> pd.DataFrame:
    """The table as a fit counts it: a row that is `timed` goes in the slot of its `time`."""
    if not clock.has_hours:
        return table.assign(timed=True)
    table = at_moments(table, spec.aoristic)
    timed: BoolArray = table["timed"].to_numpy()
    if not spec.hours or timed.all() or not timed.any():
        return table
    # Some rows with no hour fell in the hours chosen, so each borrows one from its category.
    times, kind = table["time"].to_numpy().copy(), table["category"].cat.codes.to_numpy()
    days, lot = times.astype("datetime64[D]"), lots(table[["time", "lon", "lat"]])
    for code in np.unique(kind[~timed]):
        takers, own = ~timed & (kind == code), timed & (kind == code)
        hours = np.sort((times - days)[own if own.sum() >= _LEAST_TIMED else timed])
        times[takers] = days[takers] + hours[(lot[takers] * len(hours)).astype(int)]
    return table.assign(time=times, timed=True)
