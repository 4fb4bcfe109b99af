"""A simulated San Francisco: the separable model laid over a made-up map of land use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from crimeclock.arrays import FloatArray
from crimeclock.incidents import Incidents
from crimeclock.models.landmarks import kernel
from crimeclock.models.paper.maths.covariance import Covariance, Theta
from crimeclock.models.paper.maths.field import draw_field
from crimeclock.simulation import geography
from crimeclock.simulation.geography import DISTRICTS, LANDMARKS, OUTLINE, YEAR, Feature
from crimeclock.simulation.points import expected_total, scatter
from crimeclock.spec import Landmark
from crimeclock.study.clock import Clock
from crimeclock.study.grid import Grid, build_grid

NAME = "Simulated San Francisco"
_BLOCK = 150  # metres
_FIELD_SPACING = 800  # metres
_FIELD = Theta(sigma2=0.3, phi_s=0.7, phi_t=0.4)
_LANDMARK_REACH = 0.6  # km
_BLOCK_NOISE = 0.45  # on the log scale


@dataclass(frozen=True)
class Category:
    events: int
    uses: dict[str, tuple[float, float, float]]  # land use: share, peak hour, how sharp a peak
    lull: float  # how quiet it gets before dawn
    beta: tuple[float, float]  # the pull of each landmark
    mu: tuple[float, ...]  # relative, from Monday
    delta: tuple[float, ...]  # the evening's lift, from Monday


_CATEGORIES = {
    "ASSAULT": Category(
        events=9800,
        uses={"homes": (0.4, 19, 0.3), "shops": (0.34, 15, 0.7), "bars": (0.26, 0.7, 2.6)},
        lull=1.1,
        beta=(1.0, 0.5),
        mu=(0.97, 0.95, 0.97, 0.97, 1.02, 1.08, 1.1),
        delta=(-0.1, -0.1, -0.05, 0.0, 0.45, 0.6, 0.0),
    ),
    "BURGLARY": Category(
        events=6000,
        uses={"homes": (0.74, 12, 0.8), "shops": (0.26, 19, 0.6)},
        lull=0.6,
        beta=(0.7, 0.0),
        mu=(1.05, 1.05, 1.05, 1.05, 1.25, 0.8, 0.7),
        delta=(0.0, 0.0, 0.0, 0.05, 0.15, 0.2, 0.1),
    ),
    "ROBBERY": Category(
        events=3900,
        uses={"homes": (0.28, 21, 0.7), "shops": (0.56, 19, 0.7), "bars": (0.16, 1, 2.2)},
        lull=0.8,
        beta=(1.0, 0.6),
        mu=(1.0, 1.0, 1.0, 1.0, 1.1, 1.0, 0.95),
        delta=(0.0, 0.0, 0.0, 0.05, 0.25, 0.3, 0.05),
    ),
    "DRUG/NARCOTIC": Category(
        events=6200,
        uses={"homes": (0.12, 20, 0.6), "shops": (0.2, 17, 0.8), "corners": (0.68, 14.5, 1.2)},
        lull=1.3,
        beta=(0.9, 0.9),
        mu=(0.95, 1.2, 1.4, 1.15, 1.0, 0.75, 0.62),
        delta=(0.0, -0.05, -0.1, 0.0, 0.1, 0.15, 0.0),
    ),
}


def simulated_city(seed: int = 0) -> tuple[Incidents, shapely.Polygon, tuple[Landmark, ...]]:
    """A year of incidents under SFPD's category names, the outline in degrees, and landmarks."""
    rng = np.random.default_rng(seed)
    grid, clock = build_grid(OUTLINE, _BLOCK), Clock()
    uses = _land_uses(grid)
    knots = build_grid(OUTLINE, _FIELD_SPACING).centres
    blend = _blending(grid.centres, knots)
    marks = grid.projection.to_km([m.lon for m in LANDMARKS], [m.lat for m in LANDMARKS])
    pulls = kernel((grid.centres[:, None] - marks) / _LANDMARK_REACH, np.zeros(len(marks)))

    tables = []
    for name, category in _CATEGORIES.items():
        field = blend @ draw_field(Covariance(), _FIELD, knots, clock.slots, rng)
        place = pulls @ category.beta + rng.normal(0, _BLOCK_NOISE, grid.size)
        daily = _daily_pattern(category, uses, clock) * np.exp(place[:, None] + field)
        kappa = category.mu * (1 + np.outer(clock.evening, category.delta))
        rate = daily[..., None] * kappa
        rate *= category.events / expected_total(rate, grid, clock, YEAR)
        tables.append(scatter(rate, grid, clock, YEAR, rng).assign(category=name))

    table = pd.concat(tables).sort_values("time", kind="stable")
    table["district"] = _districts(table, grid)
    return Incidents.from_table(table, name=NAME, simulated=True, period=YEAR), OUTLINE, LANDMARKS


def _land_uses(grid: Grid) -> dict[str, FloatArray]:
    """[N] density of each use: over the area, it sums to one."""
    points = shapely.points(grid.centres)

    def near(features: list[Feature], power: int = 2) -> FloatArray:
        total = np.zeros(grid.size)
        for path, reach, strength in features:
            line = shapely.linestrings(grid.projection.to_km(*np.array([path[0], *path]).T))
            total += strength * np.exp(-((shapely.distance(points, line) / reach) ** power))
        return total

    built = grid.area * (1 - 0.96 * near(geography.PARKS, power=6).clip(max=1))
    uses = {
        "homes": built * (0.1 + near(geography.HOMES)),
        "shops": built * near(geography.HIGH_STREETS),
        "bars": built * near(geography.NIGHTLIFE),
        "corners": built * near(geography.CORNERS),
    }
    return {name: use / use.sum() / grid.area for name, use in uses.items()}


def _daily_pattern(category: Category, uses: dict[str, FloatArray], clock: Clock) -> FloatArray:
    """[N, M]: each land use keeps hours of its own."""

    def bump(hour: float, sharpness: float) -> FloatArray:
        return np.exp(sharpness * (np.cos((clock.starts + 0.25 - hour) * np.pi / 12) - 1))

    awake = np.exp(-category.lull * bump(5, 4))
    rhythms = {use: awake * bump(*peak) for use, (_, *peak) in category.uses.items()}
    shares = {use: share / rhythms[use].sum() for use, (share, *_) in category.uses.items()}
    return np.sum([np.outer(uses[use], shares[use] * rhythms[use]) for use in rhythms], axis=0)


def _blending(centres: FloatArray, knots: FloatArray) -> FloatArray:
    """[N, knots] weights that spread a coarse field smoothly."""
    gaps = sum(np.subtract.outer(centres[:, axis], knots[:, axis]) ** 2 for axis in (0, 1))
    weights = np.exp(-2 * gaps / (_FIELD_SPACING / 1000) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def _districts(table: pd.DataFrame, grid: Grid) -> np.ndarray:
    seats = grid.projection.to_km(*np.array(list(DISTRICTS.values())).T)
    places = grid.projection.to_km(table["lon"], table["lat"])
    return np.array(list(DISTRICTS))[np.linalg.norm(places[:, None] - seats, axis=2).argmin(axis=1)]
