"""What the map draws, worked out for every position of the slider at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.results.fit import Fit
from crimeclock.study.clock import Clock
from crimeclock.study.districts import District, district_names_at
from crimeclock.study.study import Study
from crimeclock_frontend.shell.maps import describe_scene, pack

WIDEST_SCALE = 1000  # from the palest colour to the darkest


def describe_fit(fit: Fit, districts: Sequence[District]) -> dict[str, Any]:
    """All that the page needs of a fit, but for the rates themselves."""
    study, grid = fit.study, fit.study.grid
    outline = grid.outline()
    districts = [each for each in districts if each.geometry.intersection(outline).area > 0]
    counts = by_time(observed(study)).ravel()
    nonzero = np.flatnonzero(counts)
    every_few = fit.mean_rate.ravel()[:: 1 if grid.size < 1000 else 11]
    low, threshold, high = np.quantile(every_few, [0.05, 0.95, 0.9995])
    return {
        "scene": describe_scene(
            "Map of the fit",
            grid=grid,
            outline=outline,
            districts=districts,
            landmarks=fit.spec.landmarks,
        ),
        "notes": notes(fit),
        "period": [day.isoformat() for day in study.period],
        "labels": study.clock.labels,
        "slotHours": study.clock.slot_hours,
        "area": pack(grid.area),
        "cellDistricts": district_names_at(districts, grid.lonlat),
        "observedAt": pack(nonzero, "<i4"),
        "observed": pack(counts[nonzero], "<i4"),
        "rateRange": [float(max(low, high / WIDEST_SCALE)), float(high)],
        "threshold": float(f"{threshold:.1g}"),
    }


def notes(fit: Fit) -> list[str]:
    """The small print under the map, and on a picture of it."""
    early = ["Provisional: the fit is still running."] if fit.provisional else []
    return early + list(fit.notes)


def observed(study: Study) -> IntArray:
    """[N, M, 7] all the incidents of the fitted period, those thinned out for testing too."""
    return study.counts + study.test.counts if study.test and study.spec.holdout else study.counts


def by_time(values: np.ndarray) -> np.ndarray:
    """[N, M, 7] as [7 M, N]: a row for each slot of the week, in order."""
    return values.transpose(2, 1, 0).reshape(-1, len(values))


def sliding_windows(clock: Clock, span: int, weekdays: Sequence[int]) -> BoolArray:
    """[M, M, 7]: the window of `span` slots that begins at each slot."""
    hours = span * clock.slot_hours
    return np.stack([clock.window(start, start + hours, weekdays) for start in clock.starts])


def spread(fit: Fit, windows: BoolArray, threshold: float) -> FloatArray:
    """[2, F, N]: in each window, the rate's sd over its mean, and its chance of passing `threshold`.

    Draws are taken one at a time, so the memory does not grow with their number.
    """
    surface = fit.surface
    weights = windows / windows.sum(axis=(1, 2), keepdims=True)
    total, squares, above = np.zeros((3, len(windows), fit.study.grid.size))
    for draw, weekly in enumerate(surface.weekly):
        rate = np.einsum("ftw,tw->ft", weights, weekly) @ surface.field(draw).T
        total += rate
        above += rate > threshold
        squares += np.square(rate, out=rate)
    relative_variance = surface.draws * squares / total**2 - 1
    return np.stack([np.sqrt(relative_variance.clip(0)), above / surface.draws])
