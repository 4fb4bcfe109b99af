"""The weekly round in one answer: how the last weeks went, what is unusual, what to expect."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from crimeclock.answers.calendar_notes import recorded_days
from crimeclock.answers.changes import Changes, scan, with_rows
from crimeclock.answers.forecast import Forecast, forecast, weeks
from crimeclock.city.city import City
from crimeclock.city.districts import District, districts_meeting, districts_named
from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.study.recorded import query_of
from crimeclock.study.streets import Streets


@dataclass(frozen=True, eq=False)
class Review:
    weeks: pd.DataFrame  # as `weeks` gives them
    coming: Forecast  # the seven days after the data
    changes: Changes | None
    no_changes: str = ""  # why the last days could not be scanned
    within: District | None = None  # the one district that all this is about

    @property
    def notes(self) -> tuple[str, ...]:
        scanned = self.changes.notes if self.changes else ()
        return tuple(dict.fromkeys((*scanned, *self.coming.notes)))

    def with_rows(
        self,
        fit: Fit,
        city: City,
        districts: Sequence[District] = (),
        streets: Streets | None = None,
    ) -> "Review":
        """With every recorded figure counted from the fit's rows, which no worker sees."""
        table, study = self.weeks.copy(), fit.study
        days = city.cases(query_of(study, self.within))["time"].dt.normalize()
        known = recorded_days(study)
        for at, first, last in table.loc[~table["future"], ["from", "to"]].itertuples():
            if known[(first - study.period[0]).days :][:7].any():
                table.loc[at, "recorded"] = days.between(*pd.to_datetime([first, last])).sum()
        found = self.changes and with_rows(self.changes, fit, city, districts, streets, self.within)
        return replace(self, weeks=table, changes=found)

    def passed_on(self) -> "Review":
        return replace(self, changes=self.changes and self.changes.passed_on())


def review(
    fit: Fit,
    districts: Sequence[District] = (),
    streets: Streets | None = None,
    district: str | None = None,
) -> Review:
    """Of the region, or of one `district`. It is all that needs no rows: see `with_rows`."""
    districts = districts_meeting(districts, fit.study.grid.outline())
    within = districts_named(districts, [district])[0] if district else None
    table = weeks(fit, cover=fit.shares_of(within) if within else None)
    coming = forecast(fit, area=within, districts=() if within else districts)
    try:
        found = scan(fit, districts=districts, streets=streets, within=within)
    except InputError as error:  # a short history may allow a forecast, and yet no scan
        return Review(table, coming, None, str(error), within)
    return Review(table, coming, found, within=within)
