"""Bringing a fit up to date: its choices and its grid, on newer data."""

from datetime import date, timedelta
from typing import Any

from crimeclock.city.streets import Streets
from crimeclock.conditions import Condition
from crimeclock.days import covered_days, runs_of
from crimeclock.errors import InputError
from crimeclock.spec import FitSpec, make_spec
from crimeclock.study.study import Study

_MOST_DAYS_LOST = 7  # a file's first and last days are judged anew as it grows
_MAY_CHANGE = ("start", "end", "holdout", "test_from", "seed", "max_rounds", "sensitive")


def updated_spec(old: FitSpec, **changes: Any) -> FitSpec:
    """The old choices, but running to the data's last day unless `changes` give an end."""
    spec = make_spec(**dict(old) | {"end": None} | changes)
    for name in changes:
        if name not in _MAY_CHANGE and _folded(getattr(spec, name)) != _folded(getattr(old, name)):
            raise InputError(
                f"An update keeps the old fit's choices, and '{name.replace('_', ' ')}' differs. "
                "Leave it out, or make a new fit. The dates, the test and the seed may change."
            )
    return spec


def kept_streets(old: Study | None) -> Streets | None:
    """The lines that an older fit's blocks were made from."""
    return old.blocks.blocks.lines if old and old.blocks else None


def _folded(choice: Any) -> Any:
    """Categories and conditions are matched whatever their case."""
    if isinstance(choice, tuple) and all(isinstance(name, str | Condition) for name in choice):
        return sorted(str(name).casefold() for name in choice)
    return choice


def check_history_kept(study: Study, old: Study) -> None:
    """Refuse an update that lacks days of the old fit, other than those that its dates exclude."""
    spec, (first, last) = study.spec, old.period
    last = min(last, spec.end or last, spec.test_from - timedelta(1) if spec.test_from else last)
    span = first, last = max(first, spec.start or first), last
    if first > last:
        return
    begins, ends = study.period
    # Days may be newly judged missing in the very same rows, so gaps count only with rows lost.
    gaps = study.gaps if _incidents(study) < _incidents(old) else ()
    absent = (date.min, begins - timedelta(1)), (ends + timedelta(1), date.max), *gaps
    lost = covered_days(span, old.gaps) & ~covered_days(span, absent)
    if lost.sum() > _MOST_DAYS_LOST:
        since, until = max(runs_of(lost, first), key=lambda run: run[1] - run[0])
        choice, day = (
            ("end", ends) if since > ends else ("start", max(begins, until + timedelta(1)))
        )
        raise InputError(
            f"The old fit has {lost.sum():,} days that these incidents lack, such as {since} to "
            f"{until}, and the update would lose them. Give all the files, not only the newest.",
            terminal=f"To leave those days out, give --{choice} {day}.",
        )


def _incidents(study: Study) -> float:
    return study.events + (study.test.counts.sum() if study.test else 0)


def update_notes(study: Study, old: Study) -> tuple[str, ...]:
    """Where the newer data are not simply the older and some more."""
    (first, last), (old_first, old_last) = study.period, old.period
    notes = []
    if first > max(old_first, study.spec.start or old_first):
        notes.append(
            f"These incidents begin on {first}, and those of the fit that was brought up to date "
            f"on {old_first}. The earlier days are not used: to keep them, give their files too."
        )
    if last <= old_last:
        notes.append(
            f"No newer day was fitted: this fit ends on {last}, and the one that was brought up "
            f"to date on {old_last}."
        )
    return tuple(notes)
