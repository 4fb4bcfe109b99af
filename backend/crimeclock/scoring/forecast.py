"""What a fit or a baseline expects of the test incidents."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.scoring.comparison import windows_counted
from crimeclock.scoring.dated import AreaNoise, can_forecast, forecast_draws
from crimeclock.scoring.regrid import Regridding, same_cells
from crimeclock.scoring.weekday import WeekdayGains, weekday_gains
from crimeclock.study.grid import Grid
from crimeclock.study.study import HeldOut, Study
from crimeclock.surface import differs_by_weekday, in_draws, mean_rate, window_rates

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

# A new draw falls between the 10th and the 190th of 199 with probability exactly 0.9.
DRAWS = 199


@dataclass(frozen=True, eq=False)
class Forecast:
    """Expected test counts, summed over weekdays. Draws are kept by window, never by slot."""

    model: str
    mean: FloatArray  # [N, M]
    draws: FloatArray  # [N, windows, DRAWS], or [N, windows, 1] where there is no posterior
    converged: bool = True
    settings: dict[str, float] = field(default_factory=dict)
    weekdays: WeekdayGains = field(default_factory=WeekdayGains)  # none, for a baseline
    noise: AreaNoise | None = None  # where the draws are of a calendar's forecast


def window_slots(study: Study) -> FloatArray:
    """[M, windows]: 1 where a slot is in a window."""
    spans = windows_counted(study).values()
    return np.stack([study.clock.window(*hours)[:, 0] for hours in spans], 1).astype(float)


def fit_forecast(fit: "Fit", grid: Grid, test: HeldOut) -> Forecast:
    """On `grid`, which covers the fit's region. The mean uses every stored draw."""
    surface, area = fit.surface, fit.study.grid.area[:, None]
    windows = window_slots(fit.study)
    exposure = test.hours * test.share
    # In single precision, rounding would rank the cells and slots that a model holds equal.
    mean = mean_rate(surface, recorded=True, precision=np.float64) * exposure * area[..., None]
    chosen = np.arange(DRAWS) * surface.draws // DRAWS
    by_window = window_rates(in_draws(surface, chosen), windows.T[..., None] * exposure, True)
    draws = np.stack([(rates.T * area).astype(np.float32) for rates in by_window], axis=2)
    dated = None
    if can_forecast(fit, test):
        draws, dated = forecast_draws(fit, test, draws)
        mean *= sum(window.expected for window in dated) / mean.sum()
    if not same_cells(fit.study.grid, grid):
        move = Regridding(fit.study.grid, grid)
        mean, draws = move(mean), move(draws)
    weekdays = weekday_gains(mean, test)
    if not differs_by_weekday(surface):  # nil in every draw, and all but nil in their mean
        weekdays = WeekdayGains(in_all=weekdays.in_all)
    noise = None
    if dated:
        shares = draws.mean(axis=2, dtype=float)
        noise = AreaNoise(
            dated, shares / shares.sum(axis=0), (grid.side / fit.study.grid.side) ** 2
        )
    return Forecast(fit.spec.model, mean.sum(axis=2), draws, fit.converged, {}, weekdays, noise)
