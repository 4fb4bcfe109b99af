"""What a reader must be told about a forecast or an alarm, and when there can be none."""

from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import covered_days, gaps_within
from crimeclock.errors import InputError
from crimeclock.forecasting.calendar import Calendar
from crimeclock.forecasting.history import LEAST_DAYS
from crimeclock.incidents.coverage.breaks import RENAME_OPTION
from crimeclock.models import MODELS
from crimeclock.models.calendar import PLUGGED_IN
from crimeclock.results.notes import POLICE_INITIATED, data_note
from crimeclock.study.study import NO_COUNTS, Study

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

FEEDBACK = "More patrols there would raise the count, and the next forecast with it."
_SHORT, _CLEARLY_SHORT = 0.9, 0.75  # shares of a day's reports; the second is worth a note
_NOTABLE_DELAY = 0.05
RECENT_WEEKS = 12  # shown on This week, so a gap in them gets a note


def no_calendar(fit: "Fit") -> str | None:
    """Why the fit cannot speak of dates, and how to get one that can. None if it can."""
    if fit.calendar:
        return None
    able = " or ".join(name for name, model in MODELS.items() if model.has_calendar)
    if not fit.spec.record.has_calendar:
        return (
            f"The {fit.spec.model} model has no calendar: it knows only a typical week. "
            f"Fit the {able} model to get forecasts and changes."
        )
    if fit.study.withheld:
        return NO_COUNTS
    if fit.study.daily is None:
        return (
            "This fit has no calendar, because an older crimeclock made it. "
            f"Fit the {able} model again to get forecasts and changes."
        )
    if (days := days_known(fit.study)) < LEAST_DAYS:
        return (
            f"This fit has no calendar: {days} days are too little history to forecast from. "
            f"Fit at least {LEAST_DAYS} days, and two years if you have them."
        )
    return "The calendar is not ready yet. Wait until the fit has finished warming up."


def calendar_of(fit: "Fit") -> Calendar:
    if fit.calendar is None:
        raise InputError(str(no_calendar(fit)))
    return fit.calendar


def days_known(study: Study) -> int:
    return int(recorded_days(study).sum())


def source_notes(study: Study) -> tuple[str, ...]:
    """What the incidents are. Offences that police initiate get a second sentence."""
    note = data_note(study)
    return (note, FEEDBACK) if POLICE_INITIATED in note else (note,)


def standing_notes(fit: "Fit") -> tuple[str, ...]:
    """For every forecast and every scan of this fit."""
    notes = [*source_notes(fit.study), *history_notes(days_known(fit.study))]
    if not silent_since(fit.study) and (first := short_since(fit)):
        notes.append(
            f"The days from {first} on look short of reports, as the end of an export often is. "
            "That is allowed for, and not taken as a fall."
        )
    if share := usual_delay(fit.study):
        notes.append(
            f"By the file's report dates, about {share:.0%} of the last week's incidents are not "
            "yet reported. What is expected of the last days allows for that."
        )
    recent = fit.study.period[1] - timedelta(7 * RECENT_WEEKS - 1)
    notes += [
        f"The records miss {start} to {end}. Those days are left out, not taken as quiet."
        for start, end in gaps_within(fit.study.period, fit.study.gaps)
        if end >= recent
    ]
    notes += [
        f"The records miss {name} from {start} to {end}. Nothing is expected there on those "
        "days, and forecasts take it to be as busy as before."
        for name, days, _ in fit.study.lacks.blanks
        for start, end in gaps_within(fit.study.period, [days])
        if end >= recent
    ]
    notes += [note for note in fit.notes if RENAME_OPTION in note]
    if fit.provisional:
        notes.append("The fit is still running, so these figures will change.")
    elif not fit.converged:
        notes.append("The fit has not converged, so take these figures as rough.")
    return tuple(notes)


def history_notes(days: int) -> tuple[str, ...]:
    if days >= 730:
        return ()
    length = f"{days // 7} weeks" if days < 180 else f"{round(days / 30.44)} months"
    return (
        f"With only {length} of history, the season cannot be told from the trend, so the "
        "ranges are wider. Two years would settle it.",
    )


def short_since(fit: "Fit") -> date | None:
    """The first of the last days that seem to lack more reports than their dates explain."""
    if since := silent_since(fit.study):
        return since
    reported = np.median(calendar_of(fit).reported, axis=0)
    if fit.study.arrived is not None:
        reported = reported / fit.study.arrived[0]
    days = int(np.count_nonzero(reported < _SHORT))
    return fit.study.period[1] - timedelta(days - 1) if reported[-1] < _CLEARLY_SHORT else None


def usual_delay(study: Study) -> float:
    """The share of the last week that is still to come, if it is measured and worth a word."""
    share = 0.0 if study.arrived is None else 1 - float(study.arrived[0, -7:].mean())
    return share if share >= _NOTABLE_DELAY else 0.0


def silent_since(study: Study) -> date | None:
    """The first of the last days, if those are missing."""
    return next((first for first, last in study.gaps if first <= study.period[1] <= last), None)


def recorded_days(study: Study) -> BoolArray:
    return covered_days(study.period, study.gaps)


def recorded_by_day(study: Study) -> IntArray:
    """[T] in the region, with a place or without."""
    assert study.daily
    return (study.daily + study.lacks.borrowed).by_day(len(recorded_days(study)))


def plugged_in(fit: "Fit") -> tuple[str, ...]:
    """What the calendar estimates once or fixes, where the rest of the model is sampled."""
    return PLUGGED_IN if fit.calendar else ()
