"""The weekly round in one answer: how the last weeks went, what is unusual, what to expect."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from crimeclock.answers.changes import Changes, changes
from crimeclock.answers.forecast import Forecast, forecast, weeks
from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.study.districts import District, districts_meeting
from crimeclock.study.streets import Streets


@dataclass(frozen=True, eq=False)
class Review:
    weeks: pd.DataFrame  # as `weeks` gives them
    coming: Forecast  # the seven days after the data
    changes: Changes | None
    no_changes: str = ""  # why the last days could not be scanned

    @property
    def notes(self) -> tuple[str, ...]:
        scanned = self.changes.notes if self.changes else ()
        return tuple(dict.fromkeys((*scanned, *self.coming.notes)))


def review(fit: Fit, districts: Sequence[District] = (), streets: Streets | None = None) -> Review:
    districts = districts_meeting(districts, fit.study.grid.outline())
    table, coming = weeks(fit), forecast(fit, districts=districts)
    try:
        return Review(table, coming, changes(fit, districts=districts, streets=streets))
    except InputError as error:  # a short history may allow a forecast, and yet no scan
        return Review(table, coming, None, str(error))
