"""Rows whose coordinates are damaged in a way that the sound rows show how to undo."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.places.world import is_habitable

SWAPPED = "Longitude and latitude were the wrong way round in {}, and were exchanged."
UNSIGNED = "A coordinate had the wrong sign in {}, which was put right."
SCALED = "Coordinates had lost their decimal mark in {}, and it was put back."

_DEGREES_ACROSS = (0.4, 1.5, 8)  # a town, a region, a country
_SHARE_ACROSS = (0.05, 0.3)  # the same, of a projected coordinate's size
_TRIED_PLACES = 1000
_LEAST_ROWS = 3  # fewer are strays
_EXPLAINED = 0.8


@dataclass
class _Home:
    """Where the sound rows lie. Each array has the two axes first."""

    centre: FloatArray  # [2, 1]
    reach: FloatArray  # rows this near the centre are left as they are
    low: FloatArray
    high: FloatArray
    share: float

    def holds(self, xy: FloatArray | tuple[FloatArray, FloatArray]) -> BoolArray:
        east, north = (np.abs(xy[at] - self.centre[at]) <= self.reach[at] for at in (0, 1))
        return east & north

    def mended(self, xy: FloatArray) -> tuple[FloatArray, dict[str, BoolArray]]:
        """Each row that one reading brings home, and the rows that needed each repair."""
        away, result = ~self.holds(xy), xy.copy()
        repairs = {kind: np.zeros(len(away), bool) for kind in (SWAPPED, UNSIGNED, SCALED)}
        # An axis that comes near zero says nothing of a number's sign or size.
        clear = np.abs(self.centre) > 1.5 * (self.high - self.low) / 2
        for swapped in (False, True):
            given = xy[::-1] if swapped else xy
            with np.errstate(all="ignore"):
                powers = np.where(clear, np.round(np.log10(np.abs(self.centre / given))), 0)
                signs = np.where(clear, np.sign(self.centre * given), 1)
                read = signs * given * 10.0**powers
            fits = away & np.all((read >= self.low) & (read <= self.high), axis=0)
            result[:, fits], away = read[:, fits], away & ~fits
            repairs[SWAPPED] |= fits & swapped
            repairs[UNSIGNED] |= fits & np.any(signs < 0, axis=0)
            repairs[SCALED] |= fits & np.any(powers != 0, axis=0)
        return result, repairs

    def merit(self) -> tuple[float, ...]:
        """Degrees lose their mark and their minus sign, and gain neither."""
        x, y = self.centre[:, 0]
        degrees = max(abs(x), abs(y)) <= 180
        negatives = int(np.sum(self.centre < 0)) if self.share >= 0.15 else -1
        return degrees, degrees and is_habitable(x, y), negatives, self.share


def mend_rows(
    x: FloatArray, y: FloatArray, kept: BoolArray
) -> tuple[FloatArray, FloatArray, dict[str, int]]:
    """The axes, and the rows that needed each kind of repair. Works in degrees or projected."""
    rows = np.flatnonzero(kept)
    rows = rows[:: 1 + len(rows) // (4 * _TRIED_PLACES)]
    distinct = pd.unique(x[rows] + 1j * y[rows])
    distinct = distinct[:: 1 + len(distinct) // _TRIED_PLACES]
    places = np.array([distinct.real, distinct.imag])
    for level in range(len(_DEGREES_ACROSS)):
        homes = [home for home in _homes(places, level) if _explains(home, places)]
        if homes:
            home = homes[0] if len(homes) == 1 else max(homes, key=_Home.merit)
            break
    else:
        return x, y, {}
    away = np.flatnonzero(kept & ~home.holds((x, y)))
    if len(away) < _LEAST_ROWS:
        return x, y, {}
    xy = np.array([x, y])
    xy[:, away], repairs = home.mended(xy[:, away])
    counts = {kind: int(rows.sum()) for kind, rows in repairs.items() if rows.any()}
    repaired = np.any(list(repairs.values()), axis=0)
    elsewhere = len(pd.unique(x[away] + 1j * y[away]))
    if repaired.sum() < max(_LEAST_ROWS, 0.3 * elsewhere):
        return x, y, {}
    return xy[0], xy[1], counts


def _homes(places: FloatArray, level: int) -> Iterator[_Home]:
    """The largest clusters of places."""
    rest = places
    while rest.shape[1] >= max(_LEAST_ROWS, 0.03 * places.shape[1]):
        tried = rest[:, :: 1 + rest.shape[1] // 30, None]
        degrees = np.abs(tried).max(axis=0) <= 180
        shares = _SHARE_ACROSS[min(level, 1)] * np.abs(tried)
        reaches = np.where(degrees, _DEGREES_ACROSS[level], shares)
        near = np.all(np.abs(rest[:, None] - tried) <= reaches, axis=0)
        best = int(near.sum(axis=1).argmax())
        core, rest = rest[:, near[best]], rest[:, ~near[best]]
        if core.shape[1] < max(_LEAST_ROWS, 0.03 * places.shape[1]):
            return
        low, centre, high = np.quantile(core, [0.01, 0.5, 0.99], axis=1, keepdims=True)
        margin = (high - low) * (0.5 + 5 / core.shape[1])
        share = core.shape[1] / places.shape[1]
        yield _Home(centre, reaches[:, best], low - margin, high + margin, share)


def _explains(home: _Home, places: FloatArray) -> bool:
    if home.holds(places).mean() >= _EXPLAINED:
        return True
    return bool(home.holds(home.mended(places)[0]).mean() >= _EXPLAINED)
