"""Something true to look at in the seconds before a model has its first draws."""

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from crimeclock.results.fit import Fit
from crimeclock.results.notes import data_note
from crimeclock.study.study import Study
from crimeclock.surface import GridSurface

NOTE = "This is a first sketch, from smoothed counts. The model's own map is on its way."
_DRAWS = 40
_BLUR_KM, _BLUR_HOURS = 0.25, 1.0
_LIKENESS = 3.0  # gamma shape: how closely a cell is expected to follow its surroundings
_EVEN_SHARE = 0.02


def sketch(study: Study) -> Fit:
    """Each cell's count, shrunk towards its surroundings', times the region's smoothed week."""
    grid, counts = study.grid, study.counts.sum(axis=(1, 2))
    counts, area = counts + study.lacks.training_untimed, grid.area * study.lacks.seen

    def blurred(values: np.ndarray) -> np.ndarray:
        raster = np.zeros(grid.shape)
        raster[grid.row, grid.column] = values
        return gaussian_filter(raster, _BLUR_KM / grid.side, mode="constant")[grid.row, grid.column]

    def round_the_week(values: np.ndarray) -> np.ndarray:
        slots = _BLUR_HOURS / study.clock.slot_hours
        return gaussian_filter1d(values.T.ravel() * 1.0, slots, mode="wrap").reshape(7, -1).T

    around = blurred(counts) / blurred(area) + _EVEN_SHARE * counts.sum() / area.sum()
    rng = np.random.default_rng(study.spec.seed)
    density = rng.gamma(_LIKENESS + counts, 1 / (_LIKENESS / around + area), (_DRAWS, grid.size))
    density *= counts.sum() / (density @ area).mean()
    week = round_the_week(study.counts.sum(axis=0)) + _EVEN_SHARE
    week /= round_the_week(study.exposure) + _EVEN_SHARE
    week *= study.counted
    week /= (week * study.exposure).sum()
    surface = GridSurface(density[:, :, None], np.broadcast_to(week, (_DRAWS, *week.shape)))
    return Fit(
        study, surface, {}, provisional=True, notes=(data_note(study), NOTE, *study.cautions)
    )
