"""A later period's counts as a fit's calendar forecasts them, in place of its typical week's."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from crimeclock.answers.calendar_notes import calendar_of
from crimeclock.answers.dated import paths
from crimeclock.arrays import FloatArray
from crimeclock.forecasting.counts import Window
from crimeclock.scoring.sets import Sets
from crimeclock.study.study import HeldOut

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit


def can_forecast(fit: "Fit", test: HeldOut) -> bool:
    return fit.calendar is not None and test.period[0] > fit.study.period[1]


def forecast_draws(
    fit: "Fit", test: HeldOut, typical: FloatArray
) -> tuple[FloatArray, list[Window]]:
    """[N, windows, D] expected counts from the typical week's, and each window's forecast."""
    study, calendar, (start, end) = fit.study, calendar_of(fit), test.period
    lead, days = (start - study.period[1]).days - 1, (end - start).days + 1
    covered = (
        test.share * test.hours.sum() / study.clock.observed_hours(start, end)[study.counted].sum()
    )
    rates, rng = covered * paths(fit, start, days), np.random.default_rng([fit.spec.seed, 4])
    in_hours = typical / typical.sum(axis=1, keepdims=True)
    shares = calendar.shares(lead, days)[:, None, None] * in_hours
    draws, windows = np.empty_like(typical), []
    for place, by_cell in enumerate(shares.mean(axis=2).T):
        part, count = float(by_cell.sum()), typical.shape[2]
        windows.append(window := calendar.window(rates * part, by_cell / part, lead, rng, part))
        totals = rng.permutation(np.quantile(window.means, (np.arange(count) + 0.5) / count))
        draws[:, place] = shares[:, place] / part * totals
    return draws, windows


@dataclass(frozen=True, eq=False)
class AreaNoise:
    """How far each set of cells may stray from its share of the region's count."""

    windows: list[Window]
    shares: FloatArray  # [N, windows] on the cells that are scored
    cell_size: float  # their area, over that of the fit's own

    def variances(self, sets: Sets) -> FloatArray:
        """[K, Q, windows] of a factor on the mean."""
        share = sets.totals(self.shares).clip(1e-12, 1)
        size = np.maximum(share**2 / (sets.totals(self.shares**2) + 1e-300) * self.cell_size, 1)
        each = zip(self.windows, share.T, size.T, strict=True)
        return np.transpose([window.area_variance(*area) for window, *area in each]).clip(1e-9, 50)
