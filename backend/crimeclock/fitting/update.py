"""Bringing a fit up to date: its choices and its grid, on newer data."""

from typing import Any

from crimeclock.city.streets import Streets
from crimeclock.conditions import Condition
from crimeclock.errors import InputError
from crimeclock.spec import FitSpec, make_spec
from crimeclock.study.study import Study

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
