"""Landmarks suggested by where incidents are densest."""

import numpy as np
from numpy.typing import ArrayLike

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.projection import Projection
from crimeclock.spec import Landmark

_BINS = 128
_BANDWIDTH = 2.5  # in bins: about a fiftieth of the city's width
_SEPARATION = 12  # in bins, so that two landmarks do not describe one hot spot
_MIN_INCIDENTS = 30
_MIN_PROMINENCE = 1.8  # times the density round a typical incident, at a wider scale


def suggest_landmarks(lon: ArrayLike, lat: ArrayLike, count: int = 2) -> tuple[Landmark, ...]:
    """Up to `count` well separated peaks of the density, highest first; none if it is flat."""
    lon, lat = np.asarray(lon, float), np.asarray(lat, float)
    if lon.size < _MIN_INCIDENTS:
        return ()
    projection = Projection.around(float(np.median(lon)), float(np.median(lat)))
    # No one address may make a peak: it is more often a police station than a hot spot.
    spots, rows = np.unique(lon + 1j * lat, return_counts=True)
    weights = np.minimum(rows, np.quantile(rows, 0.99))
    points = projection.to_km(spots.real, spots.imag)
    low, high = np.quantile(points, [0.002, 0.998], axis=0)
    half = 0.55 * max(float((high - low).max()), 0.5)
    east, north = (np.linspace(mid - half, mid + half, _BINS + 1) for mid in (low + high) / 2)
    counts = np.histogram2d(points[:, 0], points[:, 1], (east, north), weights=weights)[0]

    density = _smooth(counts, _BANDWIDTH)
    typical = np.average(_smooth(counts, 4 * _BANDWIDTH), weights=counts)
    noise = np.sqrt(typical * np.mean(weights**2) / np.mean(weights) / (4 * np.pi)) / _BANDWIDTH
    candidates = np.argwhere(_is_peak(density) & (density > _MIN_PROMINENCE * typical + 4 * noise))
    chosen: list[IntArray] = []
    for peak in sorted(candidates, key=lambda at: -density[tuple(at)]):
        if all(np.hypot(*(peak - other)) >= _SEPARATION for other in chosen):
            chosen.append(peak)

    corner, step = np.array([east[0], north[0]]), east[1] - east[0]
    places = [projection.to_degrees(corner + (peak + 0.5) * step) for peak in chosen[:count]]
    return tuple(
        Landmark(name=f"Peak {rank}", lon=round(float(x), 5), lat=round(float(y), 5))
        for rank, (x, y) in enumerate(places, 1)
    )


def _smooth(counts: FloatArray, bandwidth: float) -> FloatArray:
    lags = np.subtract.outer(np.arange(_BINS), np.arange(_BINS)) / bandwidth
    kernel = np.exp(-(lags**2) / 2) / (np.sqrt(2 * np.pi) * bandwidth)
    return kernel @ counts @ kernel


def _is_peak(density: FloatArray) -> np.ndarray:
    neighbours = np.lib.stride_tricks.sliding_window_view(np.pad(density, 1), (3, 3))
    return density >= neighbours.max(axis=(2, 3))
