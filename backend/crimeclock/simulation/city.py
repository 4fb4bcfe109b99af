"""A simulated San Francisco: three years on a made-up map of land uses, each with its own week."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.areas import rows_inside
from crimeclock.city.events import within
from crimeclock.incidents import Incidents
from crimeclock.models.landmarks import kernel
from crimeclock.simulation import geography
from crimeclock.simulation.geography import CLUSTER, DISTRICTS, LANDMARKS, OUTLINE, YEARS, Feature
from crimeclock.simulation.habits import CATEGORIES, PREMISES, STEP_MINUTES, calendar, timetable
from crimeclock.simulation.points import DECIMALS, within_cells
from crimeclock.simulation.streets import addresses
from crimeclock.spec import Landmark
from crimeclock.study.grid import Grid, build_grid

NAME = "Simulated San Francisco"
_BLOCK = 150  # metres
_KNOT_SPACING = 0.8  # km between the values of a category's own smooth field
_FIELD_SD, _BLOCK_NOISE = 0.5, 0.45  # on the log scale
_LANDMARK_REACH = 0.6  # km
_START = np.datetime64(YEARS[0], "m")


@dataclass(frozen=True)
class _Ground:
    grid: Grid
    uses: dict[str, FloatArray]  # [N] how much of each use a block holds
    pulls: FloatArray  # [N, landmarks]
    blend: FloatArray  # [N, knots]


def simulated_city(seed: int = 0) -> tuple[Incidents, shapely.Polygon, tuple[Landmark, ...]]:
    """Incidents under SFPD's category names, the outline in degrees, and landmarks.

    The nightlife quarter is busy on Friday and Saturday nights, and the school on weekday
    afternoons. There are seasons, the last summer has `geography.OPERATION`, and the last
    fortnight holds `geography.CLUSTER`.
    """
    rng = np.random.default_rng(seed)
    ground = _ground()
    tables = [_incidents(name, ground, rng) for name in CATEGORIES]
    table = pd.concat([*tables, _cluster(ground.grid, rng)], ignore_index=True)
    table = table.sort_values("time", kind="stable", ignore_index=True)
    points = table[["x", "y"]].to_numpy()
    table[["lon", "lat"]] = ground.grid.projection.to_degrees(points).round(DECIMALS)
    table["district"] = _districts(points, ground.grid)
    table["place"] = addresses(points)
    table["Weapon"] = _weapons(table["category"].to_numpy(), rng)
    table = table[~_prevented(table, rng)].drop(columns=["x", "y"])
    coded = "Premises", "Weapon"
    city = Incidents.from_table(table, name=NAME, simulated=True, period=YEARS, coded=coded)
    return city, OUTLINE, LANDMARKS


def _ground() -> _Ground:
    grid = build_grid(OUTLINE, _BLOCK)
    marks = grid.projection.to_km([m.lon for m in LANDMARKS], [m.lat for m in LANDMARKS])
    pulls = kernel((grid.centres[:, None] - marks) / _LANDMARK_REACH, np.zeros(len(marks)))
    knots = build_grid(OUTLINE, _KNOT_SPACING * 1000).centres
    gaps = sum(np.subtract.outer(grid.centres[:, axis], knots[:, axis]) ** 2 for axis in (0, 1))
    blend = np.exp(-2 * gaps / _KNOT_SPACING**2)
    return _Ground(grid, _land_uses(grid), pulls, blend / blend.sum(axis=1, keepdims=True))


def _land_uses(grid: Grid) -> dict[str, FloatArray]:
    points = shapely.points(grid.centres)

    def near(features: list[Feature], power: int = 2) -> FloatArray:
        total = np.zeros(grid.size)
        for path, reach, strength in features:
            line = shapely.linestrings(grid.projection.to_km(*np.array([path[0], *path]).T))
            total += strength * np.exp(-((shapely.distance(points, line) / reach) ** power))
        return total

    built = grid.area * (1 - 0.96 * near(geography.PARKS, power=6).clip(max=1))
    return {
        "homes": built * (0.1 + near(geography.HOMES)),
        "shops": built * near(geography.HIGH_STREETS),
        "bars": built * near(geography.BARS),
        "nightlife": built * near(geography.NIGHTLIFE_QUARTER),
        "school": built * near(geography.SCHOOL),
        "corners": built * near(geography.CORNERS),
    }


def _incidents(name: str, ground: _Ground, rng: np.random.Generator) -> pd.DataFrame:
    """A Poisson pattern for each land use, in which the place and the time are independent."""
    category, grid = CATEGORIES[name], ground.grid
    field = ground.blend @ rng.normal(0, _FIELD_SD, ground.blend.shape[1])
    draw = np.exp(ground.pulls @ category.beta + field + rng.normal(0, _BLOCK_NOISE, grid.size))
    days, tables = calendar(category, rng), []
    for use, habit in category.habits.items():
        where, when = ground.uses[use] * draw, timetable(category, habit, days)
        count = rng.poisson(category.events * habit.share)
        cells = rng.choice(grid.size, count, p=where / where.sum())
        steps = rng.choice(len(when), count, p=when / when.sum())
        minutes = steps * STEP_MINUTES + rng.integers(STEP_MINUTES, size=count)
        tables.append(_rows(within_cells(grid, cells, rng), minutes, name, PREMISES[use]))
    return pd.concat(tables)


def _cluster(grid: Grid, rng: np.random.Generator) -> pd.DataFrame:
    """Evening incidents, spread evenly over a small circle and over their days."""
    size = CLUSTER.incidents
    turn, reach = rng.uniform(0, 2 * np.pi, size), CLUSTER.radius * np.sqrt(rng.uniform(size=size))
    points = grid.projection.to_km([CLUSTER.lon], [CLUSTER.lat])
    points = points + reach[:, None] * np.c_[np.cos(turn), np.sin(turn)]
    first, last = ((day - YEARS[0]).days for day in CLUSTER.period)
    days = np.linspace(first, last, size).round()
    minutes = days.astype(int) * 1440 + rng.integers(17 * 60, 24 * 60, size=size)
    return _rows(points, minutes, CLUSTER.category, PREMISES["corners"])


def _prevented(table: pd.DataFrame, rng: np.random.Generator) -> BoolArray:
    patrols = geography.OPERATION
    watched = rows_inside(patrols.area, table) & within(table, patrols.period)
    watched &= (table["category"] == patrols.category).to_numpy()
    return watched & (rng.random(len(table)) < patrols.prevented)


def _rows(points: FloatArray, minutes: np.ndarray, category: str, premises: str) -> pd.DataFrame:
    times, (x, y) = (_START + minutes).astype("datetime64[s]"), points.T
    return pd.DataFrame({"time": times, "x": x, "y": y, "category": category, "Premises": premises})


def _weapons(categories: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    weapons = np.empty(len(categories), object)
    for name, category in CATEGORIES.items():
        rows, shares = categories == name, category.weapons
        weapons[rows] = rng.choice(list(shares), rows.sum(), p=list(shares.values()))
    return weapons


def _districts(points: FloatArray, grid: Grid) -> np.ndarray:
    seats = grid.projection.to_km(*np.array(list(DISTRICTS.values())).T)
    return np.array(list(DISTRICTS))[np.linalg.norm(points[:, None] - seats, axis=2).argmin(axis=1)]
