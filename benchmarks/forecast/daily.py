"""Every busy crime type's daily counts, and forecasts of the region's week from them alone."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from benchmarks.forecast.series import CITIES
from crimeclock import read_incidents
from crimeclock.backtesting.scores import ranked_probability_score
from crimeclock.day_counts import DayCounts
from crimeclock.forecasting.counts import Counts
from crimeclock.forecasting.history import History
from crimeclock.street.calendar.totals.chain import warm_up
from crimeclock.street.calendar.totals.other_types import as_exported
from crimeclock.street.calendar.totals.updating import updated

YEAR = 364
LEAST_INCIDENTS = 900  # in the year before the test year


@dataclass(frozen=True)
class Series:
    city: str
    name: str
    first_day: int
    counts: np.ndarray
    others: np.ndarray
    test: int  # the test year's first day

    def alone(self):
        """As if its file had no other crime type."""
        return replace(self, others=0 * self.others)

    def before(self, day, rng):
        own, others = (_in_one_cell(x[:day]) for x in (self.counts, self.others))
        no_map = dict.fromkeys(["row", "column", "area", "side", "covariates", "details"])
        return as_exported(History(own, others, np.ones(day, bool), self.first_day, **no_map), rng)

    def scales(self, day, rng):
        return warm_up(self.before(day, rng), rng, lambda: None)[1].run(160, rng, lambda: None)[0]

    def scored(self, day, log_scales, weeks_ahead, rng):
        draws = updated(self.before(day, rng), log_scales, rng)
        rates = draws.ahead(self.first_day + day - 1, 7 * max(weeks_ahead), rng)
        for weeks in weeks_ahead:
            week = slice(7 * weeks - 7, 7 * weeks)
            recorded, means = self.counts[day:][week].sum(), draws.summed(rates[:, week], rng)
            low, high = Counts(0, drawn := rng.poisson(means)).range
            yield {
                "city": self.city,
                "name": self.name,
                "ahead": weeks,
                "held": low <= recorded <= high,
                "ratio": means.mean() / max(recorded, 1),
                "rps": ranked_probability_score(drawn, recorded),
            }


def _in_one_cell(counts):
    days = np.flatnonzero(counts)
    return DayCounts(days, 0 * days, counts[days], counts[days])


def busy_series(data):
    for city, (file, *_, test) in CITIES.items():
        incidents = read_incidents(data / f"years/{file}.parquet")
        first, table = incidents.period[0], incidents.table
        table = table.drop_duplicates(["incident", "category"])
        days = (table["time"] - pd.Timestamp(first)).dt.days
        everything, before = np.bincount(days), (test - first).days
        for name, some in days.groupby(table["category"], observed=True):
            counts = np.bincount(some, minlength=len(everything))
            if counts[before - YEAR : before].sum() >= LEAST_INCIDENTS:
                yield Series(city, name, first.toordinal(), counts, everything - counts, before)
