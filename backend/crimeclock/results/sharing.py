"""A fit of a sensitive crime type, as it may be passed on."""

from dataclasses import replace
from typing import TypeVar

from crimeclock.results.contents import Contents
from crimeclock.study import discretion
from crimeclock.study.cautions import caution_notes
from crimeclock.study.study import Study

Whole = TypeVar("Whole", bound=Contents)


def marked(fit: Whole, sensitive: bool) -> Whole:
    """For a mark that was made after the fit."""
    if (study := discretion.marked(fit.study, sensitive)) is fit.study:
        return fit
    gone = set(caution_notes(fit.study)) - set(caution_notes(study))
    return replace(fit, study=study, notes=tuple(note for note in fit.notes if note not in gone))


def without_counts(fit: Whole) -> Whole:
    """The calendar goes too, as its weekly maps show where each week's incidents were."""
    if fit.study.withheld is not None:
        return fit
    return replace(fit, study=discretion.without_counts(fit.study), calendar=None, learnt={})


def file_in_words(study: Study) -> str:
    """What `Fit.share` gives away."""
    if study.sensitive:
        return "The fit, without its counts (NetCDF)"
    return f"The fit, with its counts by cell{', date' * bool(study.daily)} and time (NetCDF)"
