"""What analysts use without a model, tuned on the training counts alone.

Tuning maximises the log density of each training incident when its cell, slot and weekday is
left out. Leaving out the whole bin keeps the repeated rows of one incident from predicting
each other.
"""

from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import circular_lags
from crimeclock.scoring.forecast import Forecast, window_slots
from crimeclock.study.grid import Grid
from crimeclock.study.study import HeldOut, Study

_BANDWIDTHS = np.geomspace(0.2, 12.8, 25)  # cell sides; the first leaves a cell's count in it
_HOURS = np.geomspace(0.25, 32, 15)  # 1 / sqrt(concentration) of the von Mises kernel
_BETWEEN = np.geomspace(0.84, 1 / 0.84, 5)  # a second, finer search round the best of those
_EVEN_SHARES = np.geomspace(1e-4, 0.9, 24)  # a floor, so that no incident is impossible


class _Bins:
    """The bins that hold training incidents."""

    def __init__(self, study: Study) -> None:
        self.cell, self.slot, weekday = np.nonzero(study.counts)
        self.count = study.counts[self.cell, self.slot, weekday].astype(float)
        self._others = np.maximum(study.counts.sum() - self.count, 1)

    def best_floor(self, predicted: FloatArray, even: FloatArray | float) -> tuple[float, float]:
        """The best log score and share of an even spread, given each bin's left-out count."""
        chance = np.maximum(predicted, 0) / self._others

        def score(share: float) -> float:
            return float(self.count @ np.log((1 - share) * chance + share * even))

        # The score is concave in the share, so the climb can stop at its first fall.
        best = score(_EVEN_SHARES[0]), float(_EVEN_SHARES[0])
        for share in _EVEN_SHARES[1:]:
            if (value := score(share)) < best[0]:
                break
            best = value, float(share)
        return best


def counts_forecast(study: Study, test: HeldOut) -> Forecast:
    """Each cell's total times the whole region's daily profile."""
    bins, hours = _Bins(study), _even_hours(study)
    even = study.grid.area / study.grid.area.sum()
    by_cell, by_slot = study.counts.sum(axis=(1, 2)), study.counts.sum(axis=(0, 2))
    _, in_space = bins.best_floor(by_cell[bins.cell] - bins.count, even[bins.cell])
    _, in_time = bins.best_floor(by_slot[bins.slot] - bins.count, hours[bins.slot])
    density = np.outer(
        (1 - in_space) * by_cell / study.counts.sum() + in_space * even,
        (1 - in_time) * by_slot / study.counts.sum() + in_time * hours,
    )
    return _forecast("counts", density, study, test, {"even_share": in_space})


class _Trial(NamedTuple):
    score: float
    even_share: float
    bandwidth: float  # cell sides
    hours: float


def kde_forecast(study: Study, test: HeldOut) -> Forecast:
    """A Gaussian kernel in space times a von Mises kernel on the clock, corrected at the edge."""
    grid = study.grid
    rough = best_kernel(study, _BANDWIDTHS, _HOURS)
    best = best_kernel(study, rough.bandwidth * _BETWEEN, rough.hours * _BETWEEN)
    smooth = smooth_in_space(study.counts.sum(axis=2), grid, best.bandwidth)[0]
    density = (1 - best.even_share) * smooth @ _ring(study, best.hours) / study.counts.sum()
    density += best.even_share * np.outer(grid.area / grid.area.sum(), _even_hours(study))
    # Smoothing leaks incidents from busy hours into quiet ones. A map drawn for each shift would
    # not, so each window gets back its own total.
    windows = window_slots(study)
    totals = study.counts.sum(axis=(0, 2)) @ windows + 0.5
    density *= windows @ (totals / totals.sum() / np.maximum(density.sum(axis=0) @ windows, 1e-12))
    settings = {
        "bandwidth_m": best.bandwidth * grid.side * 1000,
        "bandwidth_hours": best.hours,
        "even_share": best.even_share,
    }
    return _forecast("kde", density, study, test, settings)


def best_kernel(study: Study, bandwidths: FloatArray, hours: FloatArray) -> _Trial:
    """The pair with the best left-out score. The bandwidths are in rising order."""
    grid, bins = study.grid, _Bins(study)
    counts = study.counts.sum(axis=2)
    even = grid.area[bins.cell] / grid.area.sum() * _even_hours(study)[bins.slot]
    rings = {width: _ring(study, width) for width in hours.tolist()}
    occupied, row = np.unique(bins.cell, return_inverse=True)
    trials = []
    for bandwidth in bandwidths.tolist():
        smooth, stays = smooth_in_space(counts, grid, bandwidth)
        for width, ring in rings.items():
            own = bins.count * stays[bins.cell] * ring[bins.slot, bins.slot]
            left_out = (smooth[occupied] @ ring)[row, bins.slot] - own
            trials.append(_Trial(*bins.best_floor(left_out, even), bandwidth, width))
        if max(trials).bandwidth < bandwidth / 1.9:
            break  # far past the best
    return max(trials)


def _even_hours(study: Study) -> FloatArray:
    """[M] shares of a day that is flat over the slots counted."""
    slots = study.counted.any(axis=1)
    return slots / slots.sum()


def _ring(study: Study, hours: float) -> FloatArray:
    """[M, M] as `von_mises`, onto the slots counted alone."""
    weights = von_mises(study.clock.slots, hours) * _even_hours(study)
    return weights / weights.sum(axis=1, keepdims=True).clip(1e-300)


def von_mises(slots: int, hours: float) -> FloatArray:
    """[M, M] weights whose rows sum to one."""
    weights = np.exp((np.cos(circular_lags(slots)) - 1) / (hours * np.pi / 12) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def smooth_in_space(
    counts: np.ndarray, grid: Grid, bandwidth: float
) -> tuple[FloatArray, FloatArray]:
    """[N, M] counts shared out by kernel times area, and the [N] share that each cell keeps.

    The bandwidth is in cell sides. A Gaussian splits by axis, so no N x N matrix is formed.
    """
    gaps = (np.subtract.outer(np.arange(length), np.arange(length)) for length in grid.shape)
    # Weights beyond ten bandwidths are nil in effect, and subnormal ones are slow.
    north, east = (np.exp(-np.minimum((gap / bandwidth) ** 2, 100) / 2) for gap in gaps)

    def blur(values: FloatArray) -> FloatArray:
        raster = np.zeros((values.shape[1], *grid.shape))
        raster[:, grid.row, grid.column] = values.T
        return (north @ raster @ east)[:, grid.row, grid.column].T

    area = grid.area[:, None]
    reach = blur(area)
    return area * blur(counts / reach), (area / reach)[:, 0]


def _forecast(
    name: str, density: FloatArray, study: Study, test: HeldOut, settings: dict[str, float]
) -> Forecast:
    exposure = study.exposure.sum() * study.share_in_counts
    mean = density * study.counts.sum() * (test.hours.sum() * test.share / exposure)
    return Forecast(name, mean, (mean @ window_slots(study))[..., None], settings=settings)
